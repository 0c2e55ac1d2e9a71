// SPDX-License-Identifier: GPL-2.0-or-later
#include "array.h"
#include "rebuild.h"
#include "reconcile.h"

#define SHEET_CELLS 1024

/* Under a rate limit, a step is no more than this share of a second's worth. */
#define STEPS_PER_SECOND 8

/* In order of urgency. */
enum chore {
	SUSPECTS,
	REBUILD,
	FIRST_SYNC,
	SCRUB,
	NOTHING
};

struct step {
	enum chore chore;
	enum rs_action action;
	struct rs_span rows;
	struct rs_member *member; /* to rebuild */
};

static bool any_suspect(const struct rs_array *array, struct rs_span rows)
{
	return unlikely(READ_ONCE(array->bitmap.nr_suspect)) &&
	       rs_bitmap_any_suspect(&array->bitmap, rows);
}

bool rs_sync_is_consistent(const struct rs_array *array, struct rs_span rows)
{
	return rows.end <= READ_ONCE(array->roster.synced_rows) && !any_suspect(array, rows);
}

bool rs_sync_trusts_parity(const struct rs_array *array, struct rs_span rows)
{
	return !any_suspect(array, rows) || READ_ONCE(array->sync.forced);
}

static u64 region_end(const struct rs_array *array, u64 region)
{
	return min((region + 1) << array->bitmap.shift, array->rows);
}

bool rs_sync_is_blocked(const struct rs_array *array)
{
	const struct rs_bitmap *bitmap = &array->bitmap;

	return array->geo.level == RS_LEVEL_5 && bitmap->nr_suspect && !array->sync.forced &&
	       rs_roster_lacking(&array->roster, region_end(array, find_last_bit(bitmap->suspect,
										 bitmap->regions)));
}

static struct step suspect_step(const struct rs_array *array)
{
	const struct rs_roster *roster = &array->roster;
	const u64 region = find_first_bit(array->bitmap.suspect, array->bitmap.regions);
	struct rs_span rows = { max(region << array->bitmap.shift, array->sync.suspect_row),
				region_end(array, region) };

	/* A member takes part in all of a step, or in none of it. */
	for (u64 rest = roster->incomplete & ~roster->absent; rest;) {
		const u64 valid_rows = roster->members[rs_pop_member(&rest)]->valid_rows;

		if (valid_rows > rows.start)
			rows.end = min(rows.end, valid_rows);
	}
	return (struct step){ SUSPECTS, RS_RESYNC, rows };
}

static struct step rebuild_step(const struct rs_array *array, u64 members)
{
	struct step step = { REBUILD, RS_REBUILD, { RS_ALL_ROWS, array->rows } };

	while (members) {
		struct rs_member *member = array->roster.members[rs_pop_member(&members)];

		if (member->valid_rows < step.rows.start) {
			step.rows.start = member->valid_rows;
			step.member = member;
		}
	}
	return step;
}

static struct step next_step(const struct rs_array *array)
{
	const struct rs_roster *roster = &array->roster;
	const struct rs_scrub *scrub = &array->sync.scrub;
	const struct step nothing = { NOTHING, RS_IDLE };

	if (roster->failed || array->sync.stalled || rs_sync_is_blocked(array))
		return nothing;

	if (array->writable) {
		if (array->bitmap.nr_suspect)
			return suspect_step(array);
		if (roster->incomplete & ~roster->absent)
			return rebuild_step(array, roster->incomplete & ~roster->absent);
		if (roster->synced_rows != RS_ALL_ROWS &&
		    !(array->geo.level == RS_LEVEL_5 && roster->absent))
			return (struct step){ FIRST_SYNC,
					      RS_RESYNC,
					      { roster->synced_rows, array->rows } };
	}
	if (scrub->state == RS_SCRUB_RUNNING)
		return (struct step){ SCRUB, scrub->action, { scrub->row, array->rows } };
	return nothing;
}

bool rs_sync_is_idle(const struct rs_array *array)
{
	return next_step(array).chore == NOTHING;
}

enum rs_action rs_sync_progress(const struct rs_array *array, u64 *done_rows)
{
	const struct step step = next_step(array);

	*done_rows = step.chore == NOTHING ? array->rows : step.rows.start;
	return step.chore == NOTHING ? array->sync.last_action : step.action;
}

void rs_sync_review(struct rs_array *array)
{
	struct rs_sync *sync = &array->sync;

	lockdep_assert_held(&array->state_lock);
	if (sync->scrub.state == RS_SCRUB_RUNNING && array->roster.incomplete)
		sync->scrub.state = RS_SCRUB_ABORTED;
	if (array->running)
		mod_delayed_work(array->wq[RS_WQ_SYNC], &sync->work, 0);
}

static void wake_worker(struct work_struct *work)
{
	complete(&container_of(work, struct rs_sync, granted)->locked);
}

static void lock_rows(struct rs_array *array, struct rs_span rows)
{
	const struct rs_geometry *geo = &array->geo;
	struct rs_sync *sync = &array->sync;

	/* Mirrors lock array sectors. */
	if (geo->level != RS_LEVEL_5 && geo->columns > 1) {
		rows.start = rows.start / geo->unit_sectors * geo->stripe_sectors;
		rows.end = DIV_ROUND_UP(rows.end, geo->unit_sectors) * geo->stripe_sectors;
	}
	sync->lock.span = rows;
	if (!rs_lock_acquire(array, &sync->lock))
		while (!wait_for_completion_timeout(&sync->locked, 10 * HZ))
			;
}

static void record_scrub(struct rs_array *array, const struct step *step, u64 mismatches)
{
	struct rs_scrub *scrub = &array->sync.scrub;

	/* It may have been stopped, and even started again. */
	if (scrub->state != RS_SCRUB_RUNNING || scrub->row != step->rows.start ||
	    scrub->action != step->action)
		return;
	scrub->mismatches += mismatches;
	scrub->row = step->rows.end;
	if (scrub->row == array->rows)
		scrub->state = RS_SCRUB_DONE;
}

static void record(struct rs_array *array, const struct step *step, u64 mismatches)
{
	const u64 region = step->rows.start >> array->bitmap.shift;
	const u64 end = step->rows.end;

	/* What the step wrote may be in a cache, and the next commit flushes it. */
	array->metadata.advanced |= step->action != RS_CHECK;

	switch (step->chore) {
	case SUSPECTS:
		array->sync.suspect_row = end;
		if (end == region_end(array, region))
			rs_bitmap_acquit(&array->bitmap, region);
		if (!array->bitmap.nr_suspect)
			rs_roster_refresh(array, "resynced");
		break;
	case REBUILD:
		rs_roster_advance(array, step->member, end);
		break;
	case FIRST_SYNC:
		array->roster.ledger.synced_rows = end == array->rows ? RS_ALL_ROWS : end;
		WRITE_ONCE(array->roster.synced_rows, array->roster.ledger.synced_rows);
		if (end == array->rows)
			rs_roster_refresh(array, "synced");
		break;
	default:
		record_scrub(array, step, mismatches);
	}
}

static void take_step(struct rs_array *array, struct step *step, u64 lacking)
{
	struct rs_sync *sync = &array->sync;
	enum rs_step_result result;
	u64 mismatches = 0;

	if (step->action != RS_CHECK)
		rs_metadata_before_write(array);

	lock_rows(array, step->rows);
	if (step->chore == REBUILD)
		result = rs_rebuild(sync, step->member, &step->rows);
	else
		result = rs_reconcile(&sync->sheet, step->action, lacking, step->rows, &mismatches);

	spin_lock_irq(&array->state_lock);
	if (step->chore != REBUILD && lacking != rs_roster_lacking(&array->roster, step->rows.end))
		result = RS_STEP_OVERTAKEN;
	if (result == RS_STEP_DONE)
		record(array, step, mismatches);
	sync->stalled = result == RS_STEP_STALLED && !array->roster.failed;
	spin_unlock_irq(&array->state_lock);
	rs_lock_release(array, &sync->lock);

	if (result == RS_STEP_STALLED)
		DMERR("%s: too many sectors cannot be read; giving up at sector %llu of the members",
		      rs_array_name(array), step->rows.start);
}

/* Returns the jiffies for which sync_rate holds the step back, or else cuts it to size. */
static unsigned long pace(struct rs_array *array, struct rs_span *rows)
{
	const u64 rate = rs_setting(array, RS_OPT_SYNC_RATE);
	struct rs_sync *sync = &array->sync;
	const u64 now_ns = ktime_get_ns();
	u64 due_ns, share;

	if (!rate)
		return 0;

	due_ns = sync->paced_ns + sync->paced_bytes * NSEC_PER_SEC / rate;
	if (now_ns < due_ns)
		return nsecs_to_jiffies(due_ns - now_ns) + 1;

	/* Make up for a timer that was late, but not for a slow member. */
	sync->paced_ns = max(due_ns, now_ns - min_t(u64, now_ns, 2 * TICK_NSEC));
	share = max_t(u64, (rate / STEPS_PER_SECOND) >> SECTOR_SHIFT, RS_CELL_ROWS);
	rows->end = min(rows->end, round_down(rows->start + share, RS_CELL_ROWS));
	sync->paced_bytes = rs_span_bytes(*rows);
	return 0;
}

/* An action is not over until its result is on disk. */
static void end_action(struct rs_array *array)
{
	rs_metadata_checkpoint(array);
	spin_lock_irq(&array->state_lock);
	array->sync.last_action = RS_IDLE;
	rs_metadata_raise_event(array);
	spin_unlock_irq(&array->state_lock);
}

static void go_on(struct rs_array *array, unsigned long delay)
{
	spin_lock_irq(&array->state_lock);
	if (array->running)
		queue_delayed_work(array->wq[RS_WQ_SYNC], &array->sync.work, delay);
	spin_unlock_irq(&array->state_lock);
}

static void sync_work(struct work_struct *work)
{
	struct rs_array *array = container_of(work, struct rs_array, sync.work.work);
	struct rs_sync *sync = &array->sync;
	unsigned long delay = 0;
	struct step step;
	bool ended;
	u64 lacking;

	spin_lock_irq(&array->state_lock);
	step = next_step(array);
	ended = sync->last_action != RS_IDLE && sync->last_action != step.action;
	if (!ended)
		sync->last_action = step.action;
	lacking = rs_roster_lacking(&array->roster, step.rows.start + 1);
	spin_unlock_irq(&array->state_lock);

	if (ended) {
		end_action(array);
	} else if (step.chore == NOTHING) {
		rs_sheet_destroy(&sync->sheet);
		return;
	} else if (!sync->sheet.grid.cells &&
		   rs_sheet_init(&sync->sheet, array, SHEET_CELLS, RS_FOR_SYNC)) {
		rs_sheet_destroy(&sync->sheet);
		delay = HZ;
	} else {
		step.rows = rs_sheet_place(&sync->sheet, step.rows);
		delay = pace(array, &step.rows);
		if (!delay)
			take_step(array, &step, lacking);
	}
	go_on(array, delay);
}

void rs_sync_init(struct rs_sync *sync)
{
	INIT_DELAYED_WORK(&sync->work, sync_work);
	INIT_WORK(&sync->granted, wake_worker);
	init_completion(&sync->locked);
	sync->lock.granted = &sync->granted;
}

void rs_sync_suspend(struct rs_array *array)
{
	spin_lock_irq(&array->state_lock);
	WRITE_ONCE(array->running, false);
	spin_unlock_irq(&array->state_lock);

	cancel_delayed_work_sync(&array->sync.work);
	rs_sheet_destroy(&array->sync.sheet);

	spin_lock_irq(&array->state_lock);
	array->sync.stalled = false;
	spin_unlock_irq(&array->state_lock);
}
