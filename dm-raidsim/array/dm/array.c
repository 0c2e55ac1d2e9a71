// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/slab.h>

#include "array.h"
#include "array/io/map.h"

static void members_changed(struct rs_members *members)
{
	struct rs_array *array = container_of(members, struct rs_array, members);

	rs_metadata_review(&array->meta);
	rs_sync_review(&array->sync);
}

static int init_parts(struct rs_array *array, struct dm_target *ti, const struct rs_table *table)
{
	struct rs_members *members = &array->members;

	spin_lock_init(&members->lock);
	members->base = &array->base;
	members->changed = members_changed;
	if (rs_base_init(&array->base, ti, table) || rs_accesses_init(members) ||
	    rs_metadata_init(&array->meta, members) ||
	    rs_io_init(&array->io, &array->meta, &array->log)) {
		ti->error = "Cannot allocate the array";
		return -ENOMEM;
	}
	rs_log_init(&array->log, &array->meta);
	rs_sync_init(&array->sync, &array->meta, &array->log);
	return rs_members_open(members, table) ?:
		       rs_assembly_check(&array->assembly, &array->sync, &array->log, table);
}

int rs_array_create(struct dm_target *ti, const struct rs_table *table)
{
	struct rs_array *array = kvzalloc(sizeof(*array), GFP_KERNEL);
	int error;

	if (!array) {
		ti->error = "Cannot allocate the array";
		return -ENOMEM;
	}
	ti->private = array;
	error = init_parts(array, ti, table);
	if (error)
		rs_array_free(array);
	return error;
}

void rs_array_free(struct rs_array *array)
{
	rs_accesses_drain(&array->members);
	rs_assembly_destroy(&array->assembly);
	/* The work that ended the last request may still be on its way out. */
	rs_base_stop(&array->base);

	rs_io_destroy(&array->io);
	rs_log_destroy(&array->log);
	rs_bitmap_destroy(&array->meta.bitmap);
	rs_accesses_destroy(&array->members);
	rs_members_close(&array->members);
	rs_stripe_cache_destroy(&array->base.cache);
	rs_stats_destroy(&array->base.stats);
	kvfree(array);
}
