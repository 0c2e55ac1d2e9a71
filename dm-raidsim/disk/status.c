// SPDX-License-Identifier: GPL-2.0-or-later
#include "control.h"

/* Returns the count of words, even of those that find no room. */
static unsigned int write_words(const struct rs_disk *disk, char *result, unsigned int maxlen)
{
	const struct rs_disk_fault *entry;
	unsigned int sz = 0, count = 0;
	char text[RS_FAULT_TEXT_SIZE];

	if (disk->table.seed != RS_DISK_DEFAULT_SEED) {
		DMEMIT(" seed %llu", disk->table.seed);
		count += 2;
	}
	if (*disk->table.shelf) {
		DMEMIT(" shelf %s %u", disk->table.shelf, disk->bay.slot);
		count += 3;
	}
	if (disk->table.cache_bytes) {
		DMEMIT(" cache %llu", disk->table.cache_bytes);
		count += 2;
	} else if (disk->table.cache_off) {
		DMEMIT(" cache off");
		count += 2;
	}
	for (const struct rs_model_param *param = rs_model_params; param->name; param++) {
		const char *value;

		for (u32 row = 0; (value = rs_model_format(&disk->table.given, param, row, text));
		     row++) {
			DMEMIT(" %s %s", param->name, value);
			count += 2;
		}
	}
	list_for_each_entry(entry, &disk->faults.list, node) {
		count += 1 + rs_fault_format(&entry->rule.fault, text);
		DMEMIT(" fault %s", text);
	}
	return count;
}

static void write_table(struct rs_disk *disk, char *result, unsigned int maxlen)
{
	unsigned int sz = 0, count;

	DMEMIT("%s %llu", disk->dev->name, disk->table.offset);
	mutex_lock(&disk->faults.mutex);
	count = write_words(disk, result, 0);
	if (count) {
		DMEMIT(" %u", count);
		write_words(disk, result + sz, maxlen - sz);
	}
	mutex_unlock(&disk->faults.mutex);
}

static void write_info(struct rs_disk *disk, char *result, unsigned int maxlen)
{
	const struct rs_disk_counters *counters = &disk->counters;
	unsigned int sz = 0;

	spin_lock_irq(&disk->bay.enclosure->lock);
	DMEMIT("power=%s faults=%u hits=%llu hung=%u cached_bytes=%llu",
	       disk->bay.powered ? "on" : "off", disk->faults.count, rs_faults_hits(&disk->faults),
	       disk->nr_hung, disk->cache ? rs_cache_used_bytes(disk->cache) : 0);
	DMEMIT(" accesses=%llu busy_ns=%llu too_slow=%llu", counters->accesses, counters->busy_ns,
	       counters->too_slow);
	DMEMIT(" late=%llu late_mean_ns=%llu late_max_ns=%llu", counters->late,
	       div64_u64(counters->late_sum_ns, counters->accesses ?: 1), counters->late_max_ns);
	DMEMIT(" cache_hits=%llu cache_misses=%llu cache_waits=%llu destages=%llu",
	       counters->outcomes[RS_CACHE_HIT], counters->outcomes[RS_CACHE_MISS],
	       counters->outcomes[RS_CACHE_WAIT], counters->destages);
	spin_unlock_irq(&disk->bay.enclosure->lock);
}

void rs_disk_status(struct dm_target *ti, status_type_t type, unsigned int flags, char *result,
		    unsigned int maxlen)
{
	if (type == STATUSTYPE_INFO)
		write_info(ti->private, result, maxlen);
	else if (type == STATUSTYPE_TABLE)
		write_table(ti->private, result, maxlen);
	else
		*result = '\0';
}
