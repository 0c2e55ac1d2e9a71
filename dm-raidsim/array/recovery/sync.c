// SPDX-License-Identifier: GPL-2.0-or-later
#include "repair.h"
#include "sync.h"

#define BUFFER_BLOCKS 1024

/* Under a rate limit, a step is no more than this share of a second's worth. */
#define STEPS_PER_SECOND 8

#define MAX_PAUSE_NS (200 * NSEC_PER_MSEC)

/* In order of urgency. */
enum duty {
	SUSPECTS,
	REBUILD,
	REPLACE,
	FIRST_SYNC,
	SCRUB,
	NOTHING
};

struct step {
	enum duty duty;
	enum rs_action action;
	struct rs_span rows;
	struct rs_member *member; /* to rebuild */
	struct rs_member *partner; /* level 6: rebuilt in the same pass */
	bool skips; /* it has these rows already */
};

static u64 region_end(const struct rs_sync *sync, u64 region)
{
	return min((region + 1) << sync->meta->bitmap.shift, sync->base->rows);
}

bool rs_sync_is_blocked(const struct rs_sync *sync)
{
	const struct rs_bitmap *bitmap = &sync->meta->bitmap;

	return sync->base->geo.parities && bitmap->nr_suspect &&
	       !rs_bitmap_trusts_suspects(bitmap) &&
	       rs_members_lacking(sync->members, region_end(sync, find_last_bit(bitmap->suspect,
										bitmap->regions)));
}

static struct step suspect_step(const struct rs_sync *sync)
{
	const struct rs_members *members = sync->members;
	const u64 region = find_first_bit(sync->meta->bitmap.suspect, sync->meta->bitmap.regions);
	struct rs_span rows = { max(region << sync->meta->bitmap.shift, sync->suspect_row),
				region_end(sync, region) };

	/* A member takes part in all of a step, or in none of it. */
	for (u64 rest = members->incomplete & ~members->absent; rest;) {
		const u64 valid_rows = members->by_role[rs_pop_member(&rest)]->valid_rows;

		if (valid_rows > rows.start)
			rows.end = min(rows.end, valid_rows);
	}
	return (struct step){ SUSPECTS, RS_RESYNC, rows };
}

/* Cuts the step at the end of the regions that its member lacks, or of those that it has. */
static void catch_up(const struct rs_sync *sync, struct step *step)
{
	const struct rs_bitmap *bitmap = &sync->meta->bitmap;
	const u64 region = step->rows.start >> bitmap->shift;

	step->skips = !test_bit(region, bitmap->behind);
	step->rows.end = region_end(
		sync,
		step->skips ? find_next_bit(bitmap->behind, bitmap->regions, region) - 1 : region);
}

/* The member that is behind draws level with the other, and then they go on together. */
static void join_rebuilds(const struct rs_sync *sync, struct step *step, u32 index)
{
	const u64 catching_up = sync->members->record.catching_up;
	struct rs_member *other = sync->members->by_role[index];

	if (!(catching_up & BIT_ULL(index)) != !(catching_up & BIT_ULL(step->member->index)))
		return;
	if (other->valid_rows == step->rows.start)
		step->partner = other;
	else
		step->rows.end = min(step->rows.end, other->valid_rows);
}

static struct step rebuild_step(const struct rs_sync *sync, u64 mask)
{
	struct step step = { REBUILD, RS_REBUILD, { RS_ALL_ROWS, sync->base->rows } };

	for (u64 rest = mask; rest;) {
		struct rs_member *member = sync->members->by_role[rs_pop_member(&rest)];

		if (member->valid_rows < step.rows.start) {
			step.rows.start = member->valid_rows;
			step.member = member;
		}
	}
	if (sync->members->record.catching_up & BIT_ULL(step.member->index))
		catch_up(sync, &step);
	mask &= ~BIT_ULL(step.member->index);
	if (sync->base->geo.parities && mask)
		join_rebuilds(sync, &step, __ffs64(mask));
	return step;
}

static struct step next_step(const struct rs_sync *sync)
{
	const struct rs_members *members = sync->members;
	const struct rs_scrub *scrub = &sync->scrub;
	const struct step nothing = { NOTHING, RS_IDLE };

	if (members->failed || sync->members->stalled || rs_sync_is_blocked(sync))
		return nothing;

	if (sync->base->writable) {
		if (sync->meta->bitmap.nr_suspect)
			return suspect_step(sync);
		if (members->incomplete & ~members->absent)
			return rebuild_step(sync, members->incomplete & ~members->absent);
		if (members->joining)
			return (struct step){ REPLACE,
					      RS_REBUILD,
					      { members->record.copied_rows, sync->base->rows },
					      members->joining };
		if (members->synced_rows != RS_ALL_ROWS &&
		    !(sync->base->geo.parities && members->absent))
			return (struct step){ FIRST_SYNC,
					      RS_RESYNC,
					      { members->synced_rows, sync->base->rows } };
	}
	if (scrub->state == RS_SCRUB_RUNNING)
		return (struct step){ SCRUB, scrub->action, { scrub->row, sync->base->rows } };
	return nothing;
}

bool rs_sync_is_idle(const struct rs_sync *sync)
{
	return next_step(sync).duty == NOTHING;
}

enum rs_action rs_sync_progress(const struct rs_sync *sync, u64 *done_rows)
{
	const struct step step = next_step(sync);

	*done_rows = step.duty == NOTHING ? sync->base->rows : step.rows.start;
	return step.duty == NOTHING ? sync->last_action : step.action;
}

u64 rs_sync_speed(const struct rs_sync *sync, u64 done_rows)
{
	const u64 elapsed_ms = (ktime_get_ns() - sync->began_ns) / NSEC_PER_MSEC + 1;

	if (sync->last_action == RS_IDLE || done_rows < sync->began_row)
		return 0;
	return (done_rows - sync->began_row) * MSEC_PER_SEC / elapsed_ms;
}

void rs_sync_review(struct rs_sync *sync)
{
	lockdep_assert_held(&sync->members->lock);
	if (sync->scrub.state == RS_SCRUB_RUNNING && sync->members->incomplete)
		sync->scrub.state = RS_SCRUB_ABORTED;
	if (sync->members->running)
		mod_delayed_work(sync->base->wq[RS_WQ_SYNC], &sync->work, 0);
}

static void wake_worker(struct work_struct *work)
{
	complete(&container_of(work, struct rs_sync, waiter.work)->locked);
}

static void sleep_until_woken(struct rs_sync *sync)
{
	while (!wait_for_completion_timeout(&sync->locked, 10 * HZ))
		;
}

static void lock_rows(struct rs_sync *sync, struct rs_span rows)
{
	const struct rs_geometry *geo = &sync->base->geo;

	/* Mirrors lock array sectors. */
	if (!geo->parities && geo->columns > 1) {
		rows.start = rows.start / geo->unit_sectors * geo->stripe_sectors;
		rows.end = DIV_ROUND_UP(rows.end, geo->unit_sectors) * geo->stripe_sectors;
	}
	sync->lock.range.span = rows;
	if (!rs_lock_acquire(&sync->base->locks, &sync->lock))
		sleep_until_woken(sync);
}

static void record_scrub(struct rs_sync *sync, const struct step *step)
{
	struct rs_scrub *scrub = &sync->scrub;

	/* It may have been stopped, and even started again. */
	if (scrub->state != RS_SCRUB_RUNNING || scrub->row != step->rows.start ||
	    scrub->action != step->action)
		return;
	scrub->found.blocks += sync->found.blocks;
	scrub->found.overflowed |= sync->found.overflowed;
	for (u32 i = 0; i < sync->found.nr_ranges; i++)
		rs_mismatches_add(&scrub->found, sync->found.ranges[i].member,
				  sync->found.ranges[i].rows);
	scrub->row = step->rows.end;
	if (scrub->row == sync->base->rows)
		scrub->state = RS_SCRUB_DONE;
}

static void record(struct rs_sync *sync, const struct step *step)
{
	const u64 region = step->rows.start >> sync->meta->bitmap.shift;
	const u64 end = step->rows.end;

	/* What the step wrote may be in a cache, and the next commit flushes it. */
	sync->members->advanced |= step->action != RS_CHECK;

	switch (step->duty) {
	case SUSPECTS:
		sync->suspect_row = end;
		if (end == region_end(sync, region))
			rs_bitmap_resynced(&sync->meta->bitmap, region);
		sync->members->suspect = sync->meta->bitmap.nr_suspect;
		if (!sync->members->suspect)
			rs_members_refresh(sync->members, "resynced");
		break;
	case REBUILD:
		rs_members_advance(sync->members, step->member, end);
		if (step->partner)
			rs_members_advance(sync->members, step->partner, end);
		break;
	case REPLACE:
		rs_members_copied(sync->members, step->member, end);
		break;
	case FIRST_SYNC:
		sync->members->record.states.synced_rows =
			end == sync->base->rows ? RS_ALL_ROWS : end;
		WRITE_ONCE(sync->members->synced_rows, sync->members->record.states.synced_rows);
		if (end == sync->base->rows)
			rs_members_refresh(sync->members, "synced");
		break;
	default:
		record_scrub(sync, step);
	}
}

static void take_step(struct rs_sync *sync, struct step *step, u64 lacking)
{
	enum rs_step_result result;

	if (step->action != RS_CHECK)
		rs_metadata_before_write(sync->meta);
	/* A device must not be overwritten while its old superblock vouches for it. */
	if (READ_ONCE(sync->members->commit_needed))
		rs_metadata_checkpoint(sync->meta);

	memset(&sync->found, 0, offsetof(struct rs_mismatches, ranges));
	lock_rows(sync, step->rows);
	/* A replay must not undo what this step puts right. */
	if (step->action != RS_CHECK && sync->log->id &&
	    !rs_log_may_bypass(sync->log, step->rows, &sync->waiter))
		sleep_until_woken(sync);
	if (step->member)
		result = rs_rebuild(&sync->buffer, step->member, step->partner, &step->rows,
				    &sync->losing);
	else
		result = rs_scrub_rows(&sync->buffer, step->action, lacking, step->rows,
				       &sync->found);

	/* A new device that cannot flush must be found out while the old one is still there. */
	if (step->duty == REPLACE && step->rows.end == sync->base->rows)
		rs_repair_probe(&sync->buffer);

	spin_lock_irq(&sync->members->lock);
	if (!step->member && lacking != rs_members_lacking(sync->members, step->rows.end))
		result = RS_STEP_OVERTAKEN;
	if (result == RS_STEP_DONE)
		record(sync, step);
	sync->members->stalled = result == RS_STEP_STALLED && !sync->members->failed;
	spin_unlock_irq(&sync->members->lock);
	rs_lock_release(&sync->base->locks, &sync->lock);

	if (result == RS_STEP_STALLED)
		DMERR("%s: too many sectors cannot be read; giving up at sector %llu of the members",
		      rs_name(sync->base), step->rows.start);
}

/* Returns the jiffies for which sync_rate holds the step back, or else cuts it to size. */
static unsigned long pace(struct rs_sync *sync, struct rs_span *rows)
{
	const u64 rate = rs_setting(sync->base, RS_OPT_SYNC_RATE);
	const u64 now_ns = ktime_get_ns();
	u64 due_ns, share;

	if (!rate)
		return 0;

	due_ns = sync->paced_ns + sync->paced_bytes * NSEC_PER_SEC / rate;
	if (now_ns < due_ns)
		return nsecs_to_jiffies(due_ns - now_ns) + 1;

	/* Make up for a timer that was late, but not for a slow member. */
	sync->paced_ns = max(due_ns, now_ns - min_t(u64, now_ns, 2 * TICK_NSEC));
	share = max_t(u64, (rate / STEPS_PER_SECOND) >> SECTOR_SHIFT, RS_BLOCK_ROWS);
	rows->end = min(rows->end, round_down(rows->start + share, RS_BLOCK_ROWS));
	sync->paced_bytes = rs_span_bytes(*rows);
	return 0;
}

/* While there are requests, they have the members to themselves for as long as a step took. */
static unsigned long give_way(struct rs_sync *sync, u64 step_ns)
{
	const u64 activity = rs_stats_activity(&sync->base->stats);
	const unsigned long pause = nsecs_to_jiffies(min_t(u64, step_ns, MAX_PAUSE_NS)) + 1;

	if (activity == sync->activity || !rs_setting(sync->base, RS_OPT_SYNC_YIELD) ||
	    rs_setting(sync->base, RS_OPT_SYNC_RATE))
		return 0;
	sync->activity = activity;
	rs_counter_add(sync->base->stats.mechanisms + RS_SYNC_PAUSE, 1, 0, jiffies_to_nsecs(pause),
		       false);
	return pause;
}

/* An action is not over until its result is on disk. */
static void end_action(struct rs_sync *sync)
{
	rs_metadata_checkpoint(sync->meta);
	spin_lock_irq(&sync->members->lock);
	sync->last_action = RS_IDLE;
	rs_members_raise_event(sync->members);
	spin_unlock_irq(&sync->members->lock);
}

static void go_on(struct rs_sync *sync, unsigned long delay)
{
	spin_lock_irq(&sync->members->lock);
	if (sync->members->running)
		queue_delayed_work(sync->base->wq[RS_WQ_SYNC], &sync->work, delay);
	spin_unlock_irq(&sync->members->lock);
}

static void sync_work(struct work_struct *work)
{
	struct rs_sync *sync = container_of(work, struct rs_sync, work.work);
	unsigned long delay = 0;
	struct step step;
	bool ended;
	u64 lacking;

	spin_lock_irq(&sync->members->lock);
	step = next_step(sync);
	ended = sync->last_action != RS_IDLE && sync->last_action != step.action;
	if (sync->last_action == RS_IDLE || step.rows.start < sync->began_row) {
		sync->began_ns = ktime_get_ns();
		sync->began_row = step.rows.start;
	}
	if (!ended)
		sync->last_action = step.action;
	lacking = rs_members_lacking(sync->members, step.rows.start + 1);
	spin_unlock_irq(&sync->members->lock);

	if (ended) {
		end_action(sync);
	} else if (step.duty == NOTHING) {
		rs_sync_buffer_destroy(&sync->buffer);
		return;
	} else if (step.skips) {
		spin_lock_irq(&sync->members->lock);
		record(sync, &step);
		spin_unlock_irq(&sync->members->lock);
	} else if (!sync->buffer.stripe.blocks &&
		   rs_sync_buffer_init(&sync->buffer, sync->meta, BUFFER_BLOCKS, RS_FOR_SYNC)) {
		rs_sync_buffer_destroy(&sync->buffer);
		delay = HZ;
	} else {
		step.rows = rs_sync_buffer_place(&sync->buffer, step.rows);
		delay = pace(sync, &step.rows);
		if (!delay) {
			const u64 start_ns = ktime_get_ns();

			take_step(sync, &step, lacking);
			delay = give_way(sync, ktime_get_ns() - start_ns);
		}
	}
	go_on(sync, delay);
}

void rs_sync_init(struct rs_sync *sync, struct rs_metadata *meta, struct rs_log *log)
{
	sync->base = meta->base;
	sync->members = meta->members;
	sync->meta = meta;
	sync->log = log;
	INIT_DELAYED_WORK(&sync->work, sync_work);
	INIT_WORK(&sync->waiter.work, wake_worker);
	init_completion(&sync->locked);
	sync->lock.granted = &sync->waiter.work;
}

void rs_sync_suspend(struct rs_sync *sync)
{
	spin_lock_irq(&sync->members->lock);
	WRITE_ONCE(sync->members->running, false);
	spin_unlock_irq(&sync->members->lock);

	cancel_delayed_work_sync(&sync->work);
	rs_sync_buffer_destroy(&sync->buffer);

	spin_lock_irq(&sync->members->lock);
	sync->members->stalled = false;
	spin_unlock_irq(&sync->members->lock);
}
