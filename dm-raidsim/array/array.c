// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/slab.h>

#include "array.h"
#include "batch.h"
#include "compat.h"
#include "piece.h"
#include "queue.h"

/* A request may have this much for each column.  Level 0 locks nothing, and takes more. */
#define REQUEST_ROWS 8192
#define LEVEL_0_REQUEST_STRIPES 1024

#define RESERVED_BIOS 16
#define RESERVED_PIECES 4
#define REPAIR_SHEET_CELLS 256

static const struct {
	const char *name;
	bool ordered;
} workqueues[RS_WORKQUEUES] = {
	[RS_WQ_SYNC] = { "sync", true },       [RS_WQ_BATCH] = { "batch", false },
	[RS_WQ_STARVED] = { "starved", true }, [RS_WQ_REPAIR] = { "repair", true },
	[RS_WQ_META] = { "meta", true },       [RS_WQ_PIECE] = { "piece", false },
	[RS_WQ_QUEUE] = { "queue", false },
};

static int create_workqueues(struct rs_array *array)
{
	for (u32 i = 0; i < RS_WORKQUEUES; i++) {
		const char *name = workqueues[i].name;

		if (workqueues[i].ordered)
			array->wq[i] = alloc_ordered_workqueue("raidsim-%s", WQ_MEM_RECLAIM, name);
		else
			array->wq[i] =
				alloc_workqueue("raidsim-%s", WQ_MEM_RECLAIM | WQ_UNBOUND, 0, name);
		if (!array->wq[i])
			return -ENOMEM;
	}
	return 0;
}

static u32 max_request_sectors(const struct rs_geometry *geo)
{
	u64 stripes = max_t(u32, REQUEST_ROWS / geo->unit_sectors, 1);

	if (geo->level == RS_LEVEL_0)
		stripes = LEVEL_0_REQUEST_STRIPES;
	return min_t(u64, stripes * geo->stripe_sectors, U32_MAX);
}

static void describe(struct rs_array *array, struct dm_target *ti, const struct rs_table *table)
{
	array->ti = ti;
	array->geo = table->geo;
	array->rows = rs_member_rows(&array->geo, ti->len);
	array->max_request_sectors = max_request_sectors(&array->geo);
	array->devt = disk_devt(dm_disk(dm_table_get_md(ti->table)));
	array->writable = dm_table_get_mode(ti->table) & BLK_OPEN_WRITE;
	array->persistent = !table->value[RS_OPT_VOLATILE];
	array->data_sector = array->persistent ? RS_DATA_SECTOR : 0;
	array->format = table->value[RS_OPT_FORMAT];
	array->assume_clean = table->value[RS_OPT_ASSUME_CLEAN];
	array->force = table->value[RS_OPT_FORCE];
	array->balance.policy = table->value[RS_OPT_READ_POLICY];
	memcpy(array->settings, table->value, sizeof(array->settings));
	array->settings_given = table->given;
}

/* What only an array with redundancy needs. */
static int equip_for_redundancy(struct rs_array *array)
{
	const struct rs_geometry *geo = &array->geo;
	u64 longest_lock = (u64)array->max_request_sectors + geo->stripe_sectors;

	if (geo->level == RS_LEVEL_5)
		longest_lock /= geo->columns;
	rs_locks_init(&array->locks, longest_lock);

	if (geo->level == RS_LEVEL_5 && rs_setting(array, RS_OPT_READ_THROUGH)) {
		array->sink = alloc_page(GFP_KERNEL);
		if (!array->sink)
			return -ENOMEM;
	}
	if (mempool_init_kmalloc_pool(&array->pieces, RESERVED_PIECES, rs_piece_bytes(array)) ||
	    rs_pages_reserve(&array->pages, 2 * geo->members) ||
	    rs_sheet_init(&array->repair_sheet, array, REPAIR_SHEET_CELLS, RS_FOR_REPAIR))
		return -ENOMEM;
	return rs_batches_init(array);
}

static int equip(struct rs_array *array)
{
	if (rs_pages_init(&array->pages) || create_workqueues(array) ||
	    bioset_init(&array->bios, RESERVED_BIOS, offsetof(struct rs_access, bio),
			BIOSET_NEED_BVECS | BIOSET_NEED_RESCUER) ||
	    rs_stats_init(&array->stats, array->geo.members) || rs_queues_init(array) ||
	    rs_bitmap_init(array))
		return -ENOMEM;
	return array->geo.level == RS_LEVEL_0 ? 0 : equip_for_redundancy(array);
}

struct rs_array *rs_array_new(struct dm_target *ti, const struct rs_table *table)
{
	struct rs_array *array = kvzalloc(sizeof(*array), GFP_KERNEL);

	if (!array)
		return NULL;

	describe(array, ti, table);
	mutex_init(&array->stats_mutex);
	spin_lock_init(&array->state_lock);
	INIT_LIST_HEAD(&array->registered);
	rs_metadata_init(array);
	rs_sync_init(&array->sync);

	if (equip(array)) {
		rs_array_free(array);
		return NULL;
	}
	return array;
}

void rs_array_free(struct rs_array *array)
{
	/* The work that ended the last request may still be on its way out. */
	for (u32 i = 0; i < RS_WORKQUEUES; i++)
		if (array->wq[i])
			destroy_workqueue(array->wq[i]);

	kvfree(array->admission);
	rs_roster_close(array);
	free_percpu(array->batches);
	rs_sheet_destroy(&array->repair_sheet);
	mempool_exit(&array->pieces);
	if (array->sink)
		__free_page(array->sink);
	rs_bitmap_destroy(&array->bitmap);
	kfree(array->queues);
	rs_stats_destroy(&array->stats);
	bioset_exit(&array->bios);
	rs_pages_destroy(&array->pages);
	mutex_destroy(&array->stats_mutex);
	kvfree(array);
}
