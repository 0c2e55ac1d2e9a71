// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/module.h>
#include <linux/slab.h>

#include "../compat.h"
#include "cache.h"
#include "enclosure.h"
#include "faults.h"
#include "io.h"
#include "message.h"
#include "table.h"
#include "target.h"
#include "worker.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

#define RESERVED_IOS 16

/* Also undoes a construction that got only part of the way. */
static void disk_dtr(struct dm_target *ti)
{
	struct rs_disk *disk = ti->private;

	if (disk->enclosure) {
		rs_faults_remove(disk, RS_ANY_FAULT, false);
		rs_enclosure_leave(disk);
	}
	if (disk->workqueue)
		destroy_workqueue(disk->workqueue);
	rs_cache_destroy(disk->cache);
	if (disk->scratch)
		__free_page(disk->scratch);
	bioset_exit(&disk->bios);
	if (disk->dev)
		dm_put_device(ti, disk->dev);
	mutex_destroy(&disk->faults_mutex);
	kfree(disk);
}

static int open_device(struct rs_disk *disk, const char *path)
{
	struct dm_target *ti = disk->ti;
	int err = dm_get_device(ti, path, dm_table_get_mode(ti->table), &disk->dev);

	if (err) {
		ti->error = "Cannot open the device";
		return err;
	}
	disk->block_sectors = bdev_logical_block_size(disk->dev->bdev) >> SECTOR_SHIFT;
	if (disk->block_sectors > PAGE_SECTORS)
		ti->error = "The device's logical blocks are larger than a page";
	else if (disk->offset + ti->len > bdev_nr_sectors(disk->dev->bdev))
		ti->error = "The device is too small";
	else if (disk->cache_bytes && (disk->offset + ti->len) >> (BITS_PER_LONG - 1))
		ti->error = "The device is too large for a cache on this machine";
	else
		return 0;
	return -EINVAL;
}

static int create_pools(struct rs_disk *disk)
{
	disk->scratch = alloc_page(GFP_KERNEL);
	disk->workqueue =
		alloc_workqueue("raidsim-disk", WQ_MEM_RECLAIM | WQ_HIGHPRI | WQ_PERCPU, 1);
	if (disk->cache_bytes)
		disk->cache = rs_cache_create(disk->dev->bdev, disk->cache_bytes);
	if (!disk->scratch || !disk->workqueue || (disk->cache_bytes && !disk->cache) ||
	    bioset_init(&disk->bios, RESERVED_IOS, offsetof(struct rs_disk_io, clone), 0)) {
		disk->ti->error = "Cannot allocate the disk's pools";
		return -ENOMEM;
	}
	return 0;
}

static int construct(struct rs_disk *disk, struct dm_arg_set *args)
{
	const char *path = dm_shift_arg(args);
	const char *shelf_name;
	int err;

	err = rs_disk_table_read_options(disk, args, &shelf_name);
	if (err)
		return err;
	if (disk->modelled)
		rs_drive_init(&disk->drive, &disk->model, disk->seed, disk->slot);
	err = open_device(disk, path);
	if (err)
		return err;
	err = create_pools(disk);
	if (err)
		return err;
	err = rs_enclosure_join(disk, shelf_name);
	if (err)
		return err;
	return rs_disk_table_read_faults(disk, args);
}

static int disk_ctr(struct dm_target *ti, unsigned int argc, char **argv)
{
	struct dm_arg_set args = { .argc = argc, .argv = argv };
	struct rs_disk *disk;
	int err;

	if (argc < 2) {
		ti->error = "Expected a device and an offset";
		return -EINVAL;
	}
	disk = kzalloc(sizeof(*disk), GFP_KERNEL);
	if (!disk) {
		ti->error = "Cannot allocate the disk";
		return -ENOMEM;
	}
	ti->private = disk;
	disk->ti = ti;
	disk->devt = disk_devt(dm_disk(dm_table_get_md(ti->table)));
	disk->powered = true;
	INIT_WORK(&disk->work, rs_disk_work);
	mutex_init(&disk->faults_mutex);
	INIT_LIST_HEAD(&disk->faults);
	INIT_LIST_HEAD(&disk->ios);
	INIT_LIST_HEAD(&disk->deferred);

	err = construct(disk, &args);
	if (err) {
		disk_dtr(ti);
		return err;
	}
	ti->num_flush_bios = 1;
	ti->num_discard_bios = 1;
	ti->num_write_zeroes_bios = 1;
	/* The cache, and faults that may come later, must see flushes over any device. */
	ti->flush_supported = true;
	return 0;
}

static void disk_presuspend(struct dm_target *ti)
{
	struct rs_disk *disk = ti->private;
	unsigned long flags;
	LIST_HEAD(done);

	spin_lock_irqsave(&disk->enclosure->lock, flags);
	disk->draining = true;
	rs_disk_io_drain(disk, &done);
	rs_enclosure_unlock(disk->enclosure, flags, &done);
}

static void disk_postsuspend(struct dm_target *ti)
{
	struct rs_disk *disk = ti->private;
	int err;

	spin_lock_irq(&disk->enclosure->lock);
	rs_shelf_attach(&disk->enclosure->shelf, disk->slot, NULL);
	spin_unlock_irq(&disk->enclosure->lock);

	/* The next table knows nothing of this cache.  A power cut has its way first. */
	flush_work(&disk->work);
	if (!disk->cache || !rs_cache_used_bytes(disk->cache))
		return;
	err = rs_cache_flush(disk->cache);
	if (err)
		DMERR("%s: cannot write the cache back: error %d", disk->dev->name, err);
}

static void disk_resume(struct dm_target *ti)
{
	struct rs_disk *disk = ti->private;

	spin_lock_irq(&disk->enclosure->lock);
	if (!disk->started)
		rs_faults_arm(disk, ktime_get_ns());
	if (disk->modelled)
		rs_shelf_attach(&disk->enclosure->shelf, disk->slot, &disk->drive);
	/* Requests that came during the suspend did not wait for a link either. */
	rs_faults_empty_links(disk);
	disk->started = true;
	disk->draining = false;
	rs_disk_update_plain(disk);
	spin_unlock_irq(&disk->enclosure->lock);
}

static void write_info(struct rs_disk *disk, char *result, unsigned int maxlen)
{
	const struct rs_disk_counters *counters = &disk->counters;
	unsigned int sz = 0;

	spin_lock_irq(&disk->enclosure->lock);
	DMEMIT("power=%s faults=%u hits=%llu hung=%u cached_bytes=%llu",
	       disk->powered ? "on" : "off", disk->nr_faults, rs_faults_hits(disk), disk->nr_hung,
	       disk->cache ? rs_cache_used_bytes(disk->cache) : 0);
	DMEMIT(" accesses=%llu busy_ns=%llu too_slow=%llu", counters->accesses, counters->busy_ns,
	       counters->too_slow);
	DMEMIT(" late=%llu late_mean_ns=%llu late_max_ns=%llu", counters->late,
	       div64_u64(counters->late_sum_ns, counters->accesses ?: 1), counters->late_max_ns);
	spin_unlock_irq(&disk->enclosure->lock);
}

static void disk_status(struct dm_target *ti, status_type_t type, unsigned int flags, char *result,
			unsigned int maxlen)
{
	if (type == STATUSTYPE_INFO)
		write_info(ti->private, result, maxlen);
	else if (type == STATUSTYPE_TABLE)
		rs_disk_table_write(ti->private, result, maxlen);
	else
		*result = '\0';
}

static int disk_iterate_devices(struct dm_target *ti, iterate_devices_callout_fn fn, void *data)
{
	struct rs_disk *disk = ti->private;

	return fn(ti, disk->dev, disk->offset, ti->len, data);
}

static struct target_type disk_target = {
	.name = "raidsim-disk",
	.version = { 1, 0, 0 },
	.features = DM_TARGET_NOWAIT,
	.module = THIS_MODULE,
	.ctr = disk_ctr,
	.dtr = disk_dtr,
	.map = rs_disk_io_map,
	.presuspend = disk_presuspend,
	.presuspend_undo = disk_resume,
	.postsuspend = disk_postsuspend,
	.resume = disk_resume,
	.status = disk_status,
	.message = rs_disk_message,
	.iterate_devices = disk_iterate_devices,
};

int rs_disk_register(void)
{
	return dm_register_target(&disk_target);
}

void rs_disk_unregister(void)
{
	dm_unregister_target(&disk_target);
}
