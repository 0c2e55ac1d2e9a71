// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/ioprio.h>

#include "io.h"
#include "payload.h"
#include "trace.h"

#define LATE_NS (50 * RS_US)

static bool lost_power(const struct rs_disk_io *io)
{
	return !io->disk->bay.powered || io->power_cuts != io->disk->bay.power_cuts;
}

static void finish(struct rs_disk_io *io, struct list_head *done)
{
	if (lost_power(io))
		io->status = BLK_STS_IOERR;
	list_move_tail(&io->disk_node, done);
}

static void damage_read(const struct rs_disk_io *io)
{
	for (u32 i = 0; i < io->verdict.nr_damaged; i++) {
		const struct rs_damage *damage = &io->verdict.damage[i];
		struct bvec_iter from = io->bio->bi_iter, to;
		u8 byte;

		bio_advance_iter(io->bio, &from, damage->offset);
		to = from;
		rs_payload_get(io->bio, &from, &byte, 1);
		byte = (byte & damage->keep) ^ damage->flip;
		rs_payload_put(io->bio, &to, &byte, 1);
	}
}

void rs_disk_io_unlock(struct rs_enclosure *enclosure, unsigned long flags, struct list_head *done)
	__releases(&enclosure->lock)
{
	struct rs_disk_io *io, *next;

	rs_enclosure_set_timer(enclosure);
	spin_unlock_irqrestore(&enclosure->lock, flags);
	list_for_each_entry_safe(io, next, done, disk_node) {
		struct bio *bio = io->bio;

		if (!io->status && bio_op(bio) == REQ_OP_READ)
			damage_read(io);
		bio->bi_status = io->status;
		bio_put(&io->clone);
		bio_endio(bio);
	}
}

static void hold(struct rs_disk_io *io, enum rs_disk_io_state state, u64 until_ns)
{
	io->state = state;
	timerqueue_init(&io->hold);
	io->hold.expires = ns_to_ktime(min_t(u64, until_ns, KTIME_MAX));
	timerqueue_add(&io->disk->bay.enclosure->held, &io->hold);
}

static void defer(struct rs_disk_io *io)
{
	list_add_tail(&io->work_node, &io->disk->deferred);
	queue_work(io->disk->workqueue, &io->disk->work);
}

static void hold_over(struct timerqueue_node *node, struct list_head *done)
{
	struct rs_disk_io *io = container_of(node, struct rs_disk_io, hold);

	timerqueue_del(&io->disk->bay.enclosure->held, node);
	if (io->state == RS_IO_DELAYED) {
		finish(io, done);
		return;
	}
	io->disk->nr_hung--;
	io->state = RS_IO_RELEASED;
	defer(io);
}

static void account(const struct rs_disk_io *io, u64 now_ns)
{
	struct rs_disk_counters *counters = &io->disk->counters;
	const struct rs_drive_access *access = &io->access;
	u64 late_ns = now_ns - access->done_ns;

	counters->accesses++;
	counters->busy_ns += access->busy_ns;
	counters->outcomes[access->cache]++;
	counters->too_slow += io->below_ns > access->done_ns;
	counters->late += late_ns > LATE_NS;
	counters->late_sum_ns += late_ns;
	counters->late_max_ns = max(counters->late_max_ns, late_ns);
	trace_raidsim_disk_access(io->disk->bay.devt, access, late_ns);
}

static void end_branch(struct rs_disk_io *io, u64 now_ns, struct list_head *done)
{
	u64 due_ns = io->below_ns;

	if (--io->branches)
		return;
	if (io->modelled) {
		account(io, now_ns);
		due_ns = max(due_ns, io->access.done_ns);
	} else {
		due_ns += div_u64((io->below_ns - io->start_ns) * io->verdict.extra_percent, 100);
	}
	due_ns += io->verdict.delay_ns;
	if (due_ns > now_ns && !io->hurried)
		hold(io, RS_IO_DELAYED, due_ns);
	else
		finish(io, done);
}

void rs_disk_io_destaged(struct rs_drive *drive, u64 sector, u32 sectors)
{
	struct rs_disk *disk = container_of(drive, struct rs_disk, bay.drive);
	const struct rs_destage destage = { ktime_get_ns(), sector, sectors };

	disk->counters.destages++;
	trace_raidsim_disk_destage(disk->bay.devt, sector, sectors);
	if (!disk->destages)
		return;
	if (!kfifo_put(&disk->destaged, destage))
		disk->destages_missed = true;
	queue_work(disk->workqueue, &disk->work);
}

static void advance_model(struct rs_enclosure *enclosure, u64 now_ns, struct list_head *done)
{
	struct rs_drive_access *access;

	while ((access = rs_shelf_advance(&enclosure->shelf, now_ns)))
		end_branch(container_of(access, struct rs_disk_io, access), now_ns, done);
}

enum hrtimer_restart rs_disk_io_timer(struct hrtimer *timer)
{
	struct rs_enclosure *enclosure = container_of(timer, struct rs_enclosure, timer);
	struct timerqueue_node *held;
	unsigned long flags;
	LIST_HEAD(done);
	u64 now_ns;

	spin_lock_irqsave(&enclosure->lock, flags);
	enclosure->timer_ns = RS_NEVER;
	now_ns = ktime_get_ns();
	advance_model(enclosure, now_ns, &done);
	while ((held = timerqueue_getnext(&enclosure->held)) &&
	       ktime_to_ns(held->expires) <= now_ns)
		hold_over(held, &done);
	rs_disk_io_unlock(enclosure, flags, &done);
	return HRTIMER_NORESTART;
}

void rs_disk_io_below_done(struct rs_disk_io *io, blk_status_t status)
{
	struct rs_enclosure *enclosure = io->disk->bay.enclosure;
	unsigned long flags;
	LIST_HEAD(done);

	spin_lock_irqsave(&enclosure->lock, flags);
	io->status = status;
	io->below_ns = ktime_get_ns();
	end_branch(io, io->below_ns, &done);
	rs_disk_io_unlock(enclosure, flags, &done);
}

static void clone_ended(struct bio *clone)
{
	rs_disk_io_below_done(container_of(clone, struct rs_disk_io, clone), clone->bi_status);
}

/* Lets go of the requests that fault @id, or RS_ANY_FAULT, holds back. */
static void release(struct rs_disk *disk, u32 id, struct list_head *done)
{
	struct rs_disk_io *io, *next;

	if (id == RS_ANY_FAULT)
		rs_faults_empty_links(&disk->faults);
	list_for_each_entry_safe(io, next, &disk->ios, disk_node) {
		if (id != RS_ANY_FAULT && id != io->holder)
			continue;
		if (io->state == RS_IO_RUNNING) {
			io->hurried = true;
			/* The drive reads this only when it starts on the access. */
			io->access.extra_percent = 0;
		} else if (io->state != RS_IO_RELEASED) {
			hold_over(&io->hold, done);
		}
	}
}

void rs_disk_io_drain(struct rs_disk *disk, struct list_head *done)
{
	struct rs_shelf *shelf = &disk->bay.enclosure->shelf;
	u64 now_ns = ktime_get_ns();
	struct rs_drive_access *access;

	release(disk, RS_ANY_FAULT, done);
	if (shelf->drives[disk->bay.slot] != &disk->bay.drive)
		return;
	while ((access = rs_shelf_evict(shelf, disk->bay.slot))) {
		struct rs_disk_io *io = container_of(access, struct rs_disk_io, access);

		io->modelled = false;
		end_branch(io, now_ns, done);
	}
}

unsigned int rs_disk_io_clear_faults(struct rs_disk *disk, u32 id, bool hangs_only)
{
	unsigned long flags;
	unsigned int count;
	LIST_HEAD(removed);
	LIST_HEAD(done);

	mutex_lock(&disk->faults.mutex);
	spin_lock_irqsave(&disk->bay.enclosure->lock, flags);
	count = rs_faults_remove(&disk->faults, id, hangs_only, &removed);
	/* No later write can tell the drive so while a flush waits for the destages. */
	if (rs_faults_any_slow(&removed))
		disk->bay.drive.buffer.destage.extra_percent = 0;
	release(disk, id, &done);
	rs_disk_io_unlock(disk->bay.enclosure, flags, &done);
	mutex_unlock(&disk->faults.mutex);
	rs_faults_free(&removed);
	return count;
}

void rs_disk_io_cut_power(struct rs_disk *disk, const struct rs_power_cut *cut,
			  struct list_head *done)
{
	struct rs_disk *other;

	list_for_each_entry(other, &disk->bay.enclosure->bays, bay.node) {
		if (!rs_enclosure_switch(&disk->bay, cut->whole_shelf, &other->bay, false))
			continue;
		/* Nothing has entered the cache since a cut that is still pending. */
		if (other->cache && !other->bay.cut_pending) {
			other->bay.cut = *cut;
			other->bay.cut_pending = true;
			other->cut_ns = ktime_get_ns();
			queue_work(other->workqueue, &other->work);
		}
		other->destages_missed = false;
		rs_disk_io_drain(other, done);
	}
}

static struct rs_command describe(const struct rs_disk_io *io, u64 now_ns)
{
	struct bio *bio = io->bio;
	struct rs_command command = {
		.now_ns = now_ns,
		.sector = bio_sectors(bio) ? bio->bi_iter.bi_sector - io->disk->table.offset : 0,
		.sectors = bio_sectors(bio),
		.op = op_is_write(bio_op(bio)) ? RS_ON_WRITE : RS_ON_READ,
		.flags = (bio->bi_opf & REQ_SYNC ? RS_FLAG_SYNC : 0) |
			 (bio->bi_opf & REQ_META ? RS_FLAG_META : 0) |
			 (bio->bi_opf & REQ_FUA ? RS_FLAG_FUA : 0),
		.has_data = bio_has_data(bio),
	};

	if (bio->bi_opf & REQ_PREFLUSH)
		command.op = RS_ON_FLUSH;
	else if (bio_op(bio) == REQ_OP_DISCARD)
		command.op = RS_ON_DISCARD;
	return command;
}

static enum rs_priority priority_of(const struct bio *bio)
{
	switch (IOPRIO_PRIO_CLASS(bio->bi_ioprio)) {
	case IOPRIO_CLASS_RT:
		return RS_PRIORITY_URGENT;
	case IOPRIO_CLASS_IDLE:
		return RS_PRIORITY_IDLE;
	default:
		return RS_PRIORITY_NORMAL;
	}
}

static bool takes_model_time(const struct rs_disk_io *io, const struct rs_command *command)
{
	const struct rs_disk *disk = io->disk;

	if (!disk->table.modelled || disk->draining || command->op == RS_ON_DISCARD)
		return false;
	/* The model would destage all that this flush must not save. */
	if (command->op == RS_ON_FLUSH && (io->verdict.fail || io->verdict.lose))
		return false;
	return command->sectors ||
	       (command->op == RS_ON_FLUSH && rs_model_times_flushes(&disk->table.model));
}

static bool needs_worker(const struct rs_disk_io *io, const struct rs_command *command)
{
	const struct rs_disk *disk = io->disk;

	if (disk->destages && command->op == RS_ON_READ && command->sectors)
		return rs_cache_overlaps(disk->cache, &io->clone);
	return disk->cache || (io->verdict.nr_damaged && command->op == RS_ON_WRITE);
}

static void submit_to_model(struct rs_disk_io *io, const struct rs_command *command)
{
	io->access = (struct rs_drive_access){
		.sector = io->verdict.sector,
		.sectors = command->sectors,
		.extra_percent = io->verdict.extra_percent,
		.priority = priority_of(io->bio),
		.write = command->op != RS_ON_READ,
		.fua = command->flags & RS_FLAG_FUA || (command->sectors && !command->has_data),
	};
	io->modelled = true;
	io->branches++;
	rs_shelf_submit(&io->disk->bay.enclosure->shelf, io->disk->bay.slot, &io->access,
			command->now_ns);
}

/* Returns true if the caller must submit the clone, once it has dropped the lock. */
static bool start(struct rs_disk_io *io, u64 now_ns, struct list_head *done)
{
	struct rs_command command = describe(io, now_ns);
	struct rs_verdict *verdict = &io->verdict;
	struct rs_disk *disk = io->disk;

	io->state = RS_IO_RUNNING;
	io->start_ns = now_ns;
	io->branches = 1;
	io->hurried = disk->draining;
	if (!lost_power(io)) {
		io->holder = rs_faults_judge(&disk->faults, &command, false, verdict);
		if (verdict->cut_power)
			rs_disk_io_cut_power(disk, &verdict->cut, done);
	}
	if (lost_power(io) || verdict->dead) {
		io->status = BLK_STS_IOERR;
		finish(io, done);
		return false;
	}

	if (takes_model_time(io, &command))
		submit_to_model(io, &command);
	if (verdict->fail || verdict->lose) {
		io->status = verdict->fail ? BLK_STS_IOERR : BLK_STS_OK;
		io->below_ns = now_ns;
		end_branch(io, now_ns, done);
		return false;
	}

	io->clone.bi_iter.bi_sector += verdict->sector - command.sector;
	io->clone.bi_iter.bi_size = verdict->sectors << SECTOR_SHIFT;
	/* The model writes through what its cache cannot hold. */
	if (disk->destages && bio_op(io->bio) == REQ_OP_WRITE &&
	    command.sectors > disk->table.model.write_cache_sectors)
		io->clone.bi_opf |= REQ_FUA;
	if (!needs_worker(io, &command))
		return true;
	defer(io);
	return false;
}

/* Returns true if the request hangs. */
static bool arrive(struct rs_disk_io *io, u64 now_ns)
{
	struct rs_disk *disk = io->disk;
	struct rs_command command;

	io->power_cuts = disk->bay.power_cuts;
	list_add_tail(&io->disk_node, &disk->ios);
	if (!disk->faults.count || !disk->bay.powered || disk->draining)
		return false;
	command = describe(io, now_ns);
	io->holder = rs_faults_judge(&disk->faults, &command, true, &io->verdict);
	if (!io->verdict.hang_until_ns)
		return false;
	disk->nr_hung++;
	hold(io, RS_IO_HUNG, io->verdict.hang_until_ns);
	return true;
}

static void launch(struct rs_disk_io *io, bool is_new)
{
	struct rs_enclosure *enclosure = io->disk->bay.enclosure;
	bool submit = false;
	unsigned long flags;
	LIST_HEAD(done);
	u64 now_ns;

	spin_lock_irqsave(&enclosure->lock, flags);
	now_ns = ktime_get_ns();
	if (!is_new || !arrive(io, now_ns))
		submit = start(io, now_ns, &done);
	/* A buffer looks at a command at once, which is not worth an interrupt. */
	if (io->disk->bay.drive.buffered)
		advance_model(enclosure, now_ns, &done);
	rs_disk_io_unlock(enclosure, flags, &done);
	if (submit)
		submit_bio_noacct(&io->clone);
}

void rs_disk_io_start(struct rs_disk_io *io)
{
	launch(io, false);
}

static int take_over(struct rs_disk *disk, struct bio *bio)
{
	gfp_t gfp = bio->bi_opf & REQ_NOWAIT ? GFP_NOWAIT | __GFP_NOWARN : GFP_NOIO;
	struct bio *clone = bio_alloc_clone(disk->dev->bdev, bio, gfp, &disk->bios);
	struct rs_disk_io *io;

	if (!clone) {
		bio_wouldblock_error(bio);
		return DM_MAPIO_SUBMITTED;
	}
	/* Nobody would poll for the clone, and a retry would meet the faults twice. */
	clone->bi_opf &= ~(REQ_POLLED | REQ_NOWAIT);
	clone->bi_end_io = clone_ended;
	io = container_of(clone, struct rs_disk_io, clone);
	memset(io, 0, offsetof(struct rs_disk_io, clone));
	io->disk = disk;
	io->bio = bio;
	launch(io, true);
	return DM_MAPIO_SUBMITTED;
}

int rs_disk_io_map(struct dm_target *ti, struct bio *bio)
{
	struct rs_disk *disk = ti->private;

	bio_set_dev(bio, disk->dev->bdev);
	if (bio_sectors(bio))
		bio->bi_iter.bi_sector =
			disk->table.offset + dm_target_offset(ti, bio->bi_iter.bi_sector);
	/* A disk serves read-ahead like any read, but dm-zero would refuse it. */
	bio->bi_opf &= ~REQ_RAHEAD;
	if (disk->table.modelled || disk->cache || READ_ONCE(disk->faults.count) ||
	    !READ_ONCE(disk->bay.powered))
		return take_over(disk, bio);
	return DM_MAPIO_REMAPPED;
}
