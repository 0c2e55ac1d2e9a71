// SPDX-License-Identifier: GPL-2.0-or-later
#include "base.h"
#include "compat.h"
#include "core/raid/super.h"

static const struct {
	const char *name;
	bool ordered;
} workqueues[RS_WORKQUEUES] = {
	[RS_WQ_SYNC] = { "sync", true },       [RS_WQ_BATCH] = { "batch", false },
	[RS_WQ_STARVED] = { "starved", true }, [RS_WQ_REPAIR] = { "repair", true },
	[RS_WQ_META] = { "meta", true },       [RS_WQ_PIECE] = { "piece", false },
	[RS_WQ_QUEUE] = { "queue", false },    [RS_WQ_LOG] = { "log", true },
	[RS_WQ_SUBMIT] = { "submit", false },
};

static int create_workqueues(struct rs_base *base)
{
	for (u32 i = 0; i < RS_WORKQUEUES; i++) {
		const char *name = workqueues[i].name;

		if (workqueues[i].ordered)
			base->wq[i] = alloc_ordered_workqueue("raidsim-%s", WQ_MEM_RECLAIM, name);
		else
			base->wq[i] =
				alloc_workqueue("raidsim-%s", WQ_MEM_RECLAIM | WQ_UNBOUND, 0, name);
		if (!base->wq[i])
			return -ENOMEM;
	}
	return 0;
}

int rs_base_init(struct rs_base *base, struct dm_target *ti, const struct rs_table *table)
{
	base->ti = ti;
	base->geo = table->geo;
	base->rows = rs_member_rows(&base->geo, ti->len);
	base->max_request_sectors = rs_max_request_sectors(&base->geo);
	base->devt = disk_devt(dm_disk(dm_table_get_md(ti->table)));
	base->writable = dm_table_get_mode(ti->table) & BLK_OPEN_WRITE;
	base->persistent = !table->value[RS_OPT_VOLATILE];
	base->data_sector = base->persistent ? RS_DATA_SECTOR : 0;
	memcpy(base->settings, table->value, sizeof(base->settings));
	base->settings_given = table->given;

	if (rs_stats_init(&base->stats, base->geo.members) ||
	    rs_stripe_cache_init(&base->cache, table, base->rows) || create_workqueues(base))
		return -ENOMEM;
	rs_locks_init(&base->locks, &base->geo, base->wq[RS_WQ_PIECE]);
	return 0;
}

void rs_base_stop(struct rs_base *base)
{
	for (u32 i = 0; i < RS_WORKQUEUES; i++)
		if (base->wq[i])
			destroy_workqueue(base->wq[i]);
}
