// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/module.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include "../compat.h"
#include "control.h"
#include "target.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

#define RESERVED_IOS 16
#define MAX_DESTAGES (4 * RS_MODEL_MAX_WRITE_SEGMENTS)
/* The cache takes a write's data on arrival, while the model may still have no room for it. */
#define STALLED_WRITE_BYTES SZ_64M

static bool model_can_lose_writes(const struct rs_disk_table *table)
{
	return rs_model_loses_writes(&table->model) && !table->cache_off;
}

static u64 cache_bytes(const struct rs_disk_table *table)
{
	if (table->cache_bytes || !model_can_lose_writes(table))
		return table->cache_bytes;
	return (table->model.write_cache_sectors << SECTOR_SHIFT) + STALLED_WRITE_BYTES;
}

/* Also undoes a construction that got only part of the way. */
static void disk_dtr(struct dm_target *ti)
{
	struct rs_disk *disk = ti->private;

	if (disk->bay.enclosure) {
		rs_disk_io_clear_faults(disk, RS_ANY_FAULT, false);
		rs_enclosure_leave(&disk->bay, &disk->work);
	}
	if (disk->workqueue)
		destroy_workqueue(disk->workqueue);
	kvfree(disk->destage_ring);
	rs_cache_destroy(disk->cache);
	if (disk->scratch)
		__free_page(disk->scratch);
	bioset_exit(&disk->bios);
	if (disk->dev)
		dm_put_device(ti, disk->dev);
	mutex_destroy(&disk->faults.mutex);
	kvfree(disk);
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
	else if (disk->table.offset + ti->len > bdev_nr_sectors(disk->dev->bdev))
		ti->error = "The device is too small";
	else if (cache_bytes(&disk->table) && (disk->table.offset + ti->len) >> (BITS_PER_LONG - 1))
		ti->error = "The device is too large for a cache on this machine";
	else
		return 0;
	return -EINVAL;
}

/* kfifo_alloc() would need many contiguous pages. */
static int create_destage_ring(struct rs_disk *disk)
{
	const size_t bytes = MAX_DESTAGES * sizeof(*disk->destage_ring);

	disk->destage_ring = kvmalloc(bytes, GFP_KERNEL);
	if (!disk->destage_ring)
		return -ENOMEM;
	return kfifo_init(&disk->destaged, disk->destage_ring, bytes);
}

static int create_pools(struct rs_disk *disk)
{
	disk->scratch = alloc_page(GFP_KERNEL);
	disk->workqueue =
		alloc_workqueue("raidsim-disk", WQ_MEM_RECLAIM | WQ_HIGHPRI | WQ_PERCPU, 1);
	if (cache_bytes(&disk->table))
		disk->cache = rs_cache_create(disk->dev->bdev, cache_bytes(&disk->table));
	disk->destages = model_can_lose_writes(&disk->table);
	if (!disk->scratch || !disk->workqueue || (cache_bytes(&disk->table) && !disk->cache) ||
	    (disk->destages && create_destage_ring(disk)) ||
	    bioset_init(&disk->bios, RESERVED_IOS, offsetof(struct rs_disk_io, clone), 0)) {
		disk->ti->error = "Cannot allocate the disk's pools";
		return -ENOMEM;
	}
	return 0;
}

static int refuse(struct rs_disk *disk, const char *reason, const char *culprit)
{
	/* ti->error must outlive the arguments, so it cannot quote them. */
	if (*culprit)
		DMERR("table refused at '%s'", culprit);
	disk->ti->error = (char *)reason;
	return -EINVAL;
}

static int join_shelf(struct rs_disk *disk)
{
	int err;

	disk->bay.table = disk->ti->table;
	disk->bay.devt = disk_devt(dm_disk(dm_table_get_md(disk->ti->table)));
	disk->bay.slot = disk->table.slot;
	if (disk->table.modelled)
		rs_drive_init(&disk->bay.drive, &disk->table.model, disk->table.seed,
			      disk->bay.slot);
	disk->bay.drive.destaged = rs_disk_io_destaged;
	err = rs_enclosure_join(&disk->bay, disk->table.shelf, rs_disk_io_timer);
	if (err)
		disk->ti->error = err == -EBUSY ? "Another disk has that slot of the shelf" :
						  "Cannot allocate the shelf";
	return err;
}

static int add_faults(struct rs_disk *disk, struct rs_words *words)
{
	disk->faults.lock = &disk->bay.enclosure->lock;
	disk->faults.devt = disk->bay.devt;
	disk->faults.disk_sectors = disk->ti->len;
	disk->faults.block_sectors = disk->block_sectors;
	disk->faults.slot = disk->bay.slot;
	disk->faults.seed = disk->table.seed;
	while (words->count) {
		struct rs_fault fault;
		const char *error = rs_disk_table_next_fault(&fault, words);
		int id;

		if (error)
			return refuse(disk, error, words->culprit);
		id = rs_faults_add(&disk->faults, &fault, &error);
		if (id < 0) {
			disk->ti->error = (char *)error;
			return id;
		}
	}
	return 0;
}

static int construct(struct rs_disk *disk, unsigned int argc, char **argv)
{
	struct rs_words words = { .count = argc, .next = argv };
	const char *error = rs_disk_table_parse(&disk->table, disk->ti->len, &words);
	int err;

	if (error)
		return refuse(disk, error, words.culprit);
	err = open_device(disk, argv[0]) ?: create_pools(disk);
	err = err ?: join_shelf(disk);
	return err ?: add_faults(disk, &words);
}

static int disk_ctr(struct dm_target *ti, unsigned int argc, char **argv)
{
	struct rs_disk *disk = kvzalloc(sizeof(*disk), GFP_KERNEL);
	int err;

	if (!disk) {
		ti->error = "Cannot allocate the disk";
		return -ENOMEM;
	}
	ti->private = disk;
	disk->ti = ti;
	INIT_WORK(&disk->work, rs_disk_work);
	mutex_init(&disk->faults.mutex);
	INIT_LIST_HEAD(&disk->faults.list);
	INIT_LIST_HEAD(&disk->ios);
	INIT_LIST_HEAD(&disk->deferred);

	err = construct(disk, argc, argv);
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

	spin_lock_irqsave(&disk->bay.enclosure->lock, flags);
	disk->draining = true;
	rs_disk_io_drain(disk, &done);
	rs_disk_io_unlock(disk->bay.enclosure, flags, &done);
}

static void disk_postsuspend(struct dm_target *ti)
{
	struct rs_disk *disk = ti->private;
	int err;

	spin_lock_irq(&disk->bay.enclosure->lock);
	rs_shelf_attach(&disk->bay.enclosure->shelf, disk->bay.slot, NULL);
	spin_unlock_irq(&disk->bay.enclosure->lock);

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

	spin_lock_irq(&disk->bay.enclosure->lock);
	if (!disk->bay.started)
		rs_faults_arm(&disk->faults, ktime_get_ns());
	if (disk->table.modelled)
		rs_shelf_attach(&disk->bay.enclosure->shelf, disk->bay.slot, &disk->bay.drive);
	/* Requests that came during the suspend did not wait for a link either. */
	rs_faults_empty_links(&disk->faults);
	disk->bay.started = true;
	disk->draining = false;
	spin_unlock_irq(&disk->bay.enclosure->lock);
}

/* The drain made the model forget what it had yet to destage. */
static void disk_presuspend_undo(struct dm_target *ti)
{
	struct rs_disk *disk = ti->private;

	disk_resume(ti);
	spin_lock_irq(&disk->bay.enclosure->lock);
	disk->destages_missed = disk->destages;
	spin_unlock_irq(&disk->bay.enclosure->lock);
	queue_work(disk->workqueue, &disk->work);
}

static int disk_iterate_devices(struct dm_target *ti, iterate_devices_callout_fn fn, void *data)
{
	struct rs_disk *disk = ti->private;

	return fn(ti, disk->dev, disk->table.offset, ti->len, data);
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
	.presuspend_undo = disk_presuspend_undo,
	.postsuspend = disk_postsuspend,
	.resume = disk_resume,
	.status = rs_disk_status,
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
