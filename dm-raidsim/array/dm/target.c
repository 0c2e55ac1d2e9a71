// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/blkdev.h>
#include <linux/module.h>
#include <linux/sched/mm.h>
#include <linux/slab.h>

#include "array.h"
#include "array/io/map.h"
#include "compat.h"
#include "target.h"

#define CREATE_TRACE_POINTS
#include "array/base/trace.h"

/* Discards become zeroes, which a device that cannot unmap would have to write out. */
static bool all_can_unmap_zeroes(const struct rs_array *array)
{
	for (u32 i = 0; i < array->members.nr_devices; i++) {
		struct block_device *bdev = array->members.devices[i].dev->bdev;

		if (!bdev_write_zeroes_sectors(bdev) || !bdev_max_discard_sectors(bdev))
			return false;
	}
	return true;
}

/* Device-mapper itself withdraws what a member does not support, except where it is forced. */
static void advertise(struct dm_target *ti, const struct rs_array *array)
{
	ti->per_io_data_size = sizeof(struct rs_request) + rs_queue_jobs_bytes(&array->base);
	ti->num_flush_bios = 1;
	ti->limit_swap_bios = array->base.geo.level != RS_LEVEL_0;
	ti->num_write_zeroes_bios = !array->base.geo.parities;
	ti->discards_supported = array->base.geo.level != RS_LEVEL_0 && all_can_unmap_zeroes(array);
	ti->num_discard_bios = array->base.geo.level == RS_LEVEL_0 || ti->discards_supported;
}

static void raidsim_dtr(struct dm_target *ti)
{
	rs_array_free(ti->private);
}

/* A filesystem that was mounted on another target's table does not keep its pages stable. */
static void copy_if_unstable(struct dm_target *ti, struct rs_table *table)
{
	struct gendisk *disk = dm_disk(dm_table_get_md(ti->table));

	if (table->geo.level == RS_LEVEL_0 || table->value[RS_OPT_WRITE_COPY] ||
	    !disk_openers(disk) || !get_capacity(disk) || bdev_stable_writes(disk->part0))
		return;
	DMINFO("%s: write_copy is on, as the device was opened without stable writes",
	       dm_table_device_name(ti->table));
	table->value[RS_OPT_WRITE_COPY] = true;
	table->given |= BIT(RS_OPT_WRITE_COPY);
}

/* core/raid/table.h has the grammar. */
static int raidsim_ctr(struct dm_target *ti, unsigned int argc, char **argv)
{
	struct rs_table *table = kmalloc(sizeof(*table), GFP_KERNEL);
	const char *refusal;
	int error = -EINVAL;

	if (!table) {
		ti->error = "Cannot allocate the table";
		return -ENOMEM;
	}

	refusal = rs_table_parse(table, argc, (const char *const *)argv);
	if (!refusal && table->geo.parities > 1 && !raid6_can_xor_syndrome())
		refusal =
			"Level 6 needs RAID 6 routines that can update parity, and this CPU's cannot";
	if (refusal) {
		ti->error = (char *)refusal;
	} else {
		copy_if_unstable(ti, table);
		error = rs_array_create(ti, table);
	}
	if (!error)
		advertise(ti, ti->private);
	kfree(table);
	return error;
}

static int raidsim_map(struct dm_target *ti, struct bio *bio)
{
	struct rs_array *array = ti->private;

	return rs_io_map(&array->io, bio);
}

/* Even with write_copy on: a filesystem asks only when it is mounted, and a reload may follow. */
static bool needs_stable_writes(const struct rs_array *array)
{
	return array->base.geo.level != RS_LEVEL_0;
}

static void raidsim_resume(struct dm_target *ti)
{
	/* Reclaim must not write to the device that is waiting for this. */
	const unsigned int noio = memalloc_noio_save();
	struct rs_array *array = ti->private;

	rs_assembly_start(&array->assembly);
	if (needs_stable_writes(array))
		rs_disk_require_stable_writes(dm_disk(dm_table_get_md(ti->table)));
	rs_metadata_resume(&array->meta);
	memalloc_noio_restore(noio);
}

static void raidsim_postsuspend(struct dm_target *ti)
{
	struct rs_array *array = ti->private;

	rs_sync_suspend(&array->sync);
	rs_log_suspend(&array->log);
	rs_metadata_suspend(&array->meta);
	rs_stripe_cache_empty(&array->base.cache);
}

static int raidsim_iterate_devices(struct dm_target *ti, iterate_devices_callout_fn fn, void *data)
{
	const struct rs_array *array = ti->private;
	int result = 0;

	for (u32 i = 0; i < array->members.nr_devices && !result; i++)
		result = fn(ti, array->members.devices[i].dev, array->base.data_sector,
			    array->base.rows, data);
	return result;
}

static void raidsim_io_hints(struct dm_target *ti, struct queue_limits *limits)
{
	const struct rs_array *array = ti->private;
	const struct rs_geometry *geo = &array->base.geo;
	const u32 block_bytes = array->base.block_bytes;
	const u32 stripe_bytes = geo->stripe_sectors << SECTOR_SHIFT;

	limits->logical_block_size = block_bytes;
	limits->physical_block_size = max(limits->physical_block_size, block_bytes);
	limits->dma_alignment |= SECTOR_SIZE - 1;
	if (geo->level != RS_LEVEL_1) {
		limits->io_min = geo->unit_sectors << SECTOR_SHIFT;
		limits->io_opt = stripe_bytes;
	}
	if (needs_stable_writes(array))
		rs_limits_require_stable_writes(limits);

	if (ti->discards_supported) {
		limits->max_hw_discard_sectors = array->base.max_request_sectors;
		limits->max_discard_sectors = array->base.max_request_sectors;
		limits->discard_granularity = geo->parities ? stripe_bytes : block_bytes;
		limits->discard_alignment = 0;
	}
}

static struct target_type raidsim_target = {
	.name = "raidsim",
	.version = { 1, 0, 0 },
	.module = THIS_MODULE,
	.ctr = raidsim_ctr,
	.dtr = raidsim_dtr,
	.map = raidsim_map,
	.end_io = rs_io_end,
	.resume = raidsim_resume,
	.postsuspend = raidsim_postsuspend,
	.status = rs_status,
	.message = rs_message,
	.iterate_devices = raidsim_iterate_devices,
	.io_hints = raidsim_io_hints,
};

int rs_array_register(void)
{
	int error = rs_registry_init();

	if (error)
		return error;
	error = dm_register_target(&raidsim_target);
	if (error)
		rs_registry_exit();
	return error;
}

void rs_array_unregister(void)
{
	dm_unregister_target(&raidsim_target);
	rs_registry_exit();
}
