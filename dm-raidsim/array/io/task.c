// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/blkdev.h>

#include "array/base/trace.h"
#include "task.h"

static void run_next_phase(struct work_struct *work)
{
	struct rs_task *task = container_of(work, struct rs_task, waiter.work);

	task->group.now_ns = 0;
	task->next(task);
}

void rs_task_init(struct rs_task *task, struct rs_io *io, u64 id, u16 ioprio, struct rs_job *jobs)
{
	struct rs_io_group *group = &task->group;

	INIT_WORK(&task->waiter.work, run_next_phase);
	task->io = io;
	task->lock.range.kind = 0;
	group->members = io->members;
	group->jobs = io->members->queues ? jobs : NULL;
	group->id = id;
	group->ioprio = ioprio;
	group->purpose = RS_FOR_REQUEST;
	group->memory = RS_MEMORY_CALLERS;
	group->pre_reads = false;
	group->refused = false;
	group->abandoned = false;
	group->slowest = 0;
	group->now_ns = 0;

	task->outcome = (struct rs_outcome){ .lead_id = id };
	task->lap_ns = trace_raidsim_stripe_done_enabled() ? rs_clock_ns() : 0;
}

static void past_log(struct rs_task *task)
{
	rs_task_lap(task, RS_PHASE_LOG);
	task->guarded(task);
}

static void marked(struct rs_task *task)
{
	rs_task_lap(task, RS_PHASE_BITMAP);
	task->unmarked = false;
	task->bypasses = task->io->log->id;
	task->next = past_log;
	if (!task->bypasses || rs_log_may_bypass(task->io->log, task->rows, &task->waiter))
		task->guarded(task);
}

void rs_task_mark(struct rs_task *task, rs_phase_fn next)
{
	struct rs_metadata *meta = task->io->meta;

	if (likely(!task->unmarked && !task->io->log->id)) {
		next(task);
		return;
	}
	task->guarded = next;
	task->next = marked;
	/* As this task is a writer of its regions, a mark that is there stays. */
	if (rs_bitmap_is_marked(&meta->bitmap, task->rows))
		marked(task);
	else
		rs_metadata_mark(meta, task->rows, &task->waiter);
}

static void locked(struct rs_task *task)
{
	struct rs_io *io = task->io;

	rs_task_lap(task, RS_PHASE_LOCK);
	if (!task->lock.range.shared) {
		rs_metadata_before_write(io->meta);
		task->unmarked = !rs_bitmap_start_write(&io->meta->bitmap, task->rows);
		task->bypasses = false;
	}
	task->guarded(task);
}

void rs_task_enter(struct rs_task *task, struct rs_span sectors, bool write, rs_phase_fn next)
{
	struct rs_io *io = task->io;

	task->rows = rs_touched_rows(&io->base->geo, sectors);
	task->lock.range.span = rs_lock_span(&io->base->geo, sectors);
	task->lock.range.shared = !write;
	task->lock.granted = &task->waiter.work;
	task->guarded = next;
	task->next = locked;
	if (rs_lock_acquire(&io->base->locks, &task->lock))
		locked(task);
}

void rs_task_await_metadata(struct rs_task *task, rs_phase_fn next)
{
	task->next = next;
	if (rs_metadata_is_current(task->io->meta, &task->waiter))
		next(task);
}

static void unlock(struct rs_task *task)
{
	struct rs_io *io = task->io;

	if (!task->lock.range.shared) {
		rs_task_lap(task, RS_PHASE_BITMAP);
		if (unlikely(task->bypasses))
			rs_log_bypassed(io->log, task->rows);
		rs_metadata_after_write(io->meta);
		rs_bitmap_end_write(&io->meta->bitmap, task->rows);
		if (READ_ONCE(io->members->failed))
			task->outcome.error = -EIO;
	}
	rs_lock_release(&io->base->locks, &task->lock);
	task->guarded(task);
}

void rs_task_leave(struct rs_task *task, rs_phase_fn next)
{
	task->guarded = next;
	if (task->lock.range.shared)
		unlock(task);
	else
		rs_task_await_metadata(task, unlock);
}

static noinline void trace_stripes(struct rs_task *task, u64 id, struct rs_span sectors,
				   u64 latency_ns)
{
	const struct rs_io *io = task->io;
	const u64 slowest = task->group.slowest;
	struct rs_outcome outcome = task->outcome;
	s64 excess_ns = -latency_ns;

	outcome.slowest_ns = slowest / RS_MAX_MEMBERS;
	outcome.slowest_member = slowest ? (int)(slowest % RS_MAX_MEMBERS) : -1;

	/* A write that was taken over arrived during the first phases. */
	for (u32 phase = 0; phase < RS_PHASES; phase++)
		excess_ns += outcome.phase_ns[phase];
	for (u32 phase = 0; phase < RS_PHASES && excess_ns > 0; phase++) {
		const u64 cut_ns = min_t(u64, excess_ns, outcome.phase_ns[phase]);

		outcome.phase_ns[phase] -= cut_ns;
		excess_ns -= cut_ns;
	}

	while (sectors.start < sectors.end) {
		const u64 stripe = sectors.start / io->base->geo.stripe_sectors;
		const u64 end = min(sectors.end, (stripe + 1) * io->base->geo.stripe_sectors);

		trace_raidsim_stripe_done(io->base->devt, id, stripe, end - sectors.start,
					  latency_ns, &outcome);
		sectors.start = end;
	}
}

u64 rs_task_report(struct rs_task *task, u64 id, u64 start_ns, struct rs_span sectors)
{
	const struct rs_io *io = task->io;
	const u32 stripe_sectors = io->base->geo.stripe_sectors;
	const bool traced = trace_raidsim_stripe_done_enabled();
	const u64 latency_ns =
		(traced ? rs_clock_ns() : rs_group_clock_ns(&task->group)) - start_ns;

	rs_counter_add(io->base->stats.methods + task->outcome.method,
		       (sectors.end - 1) / stripe_sectors - sectors.start / stripe_sectors + 1,
		       sectors.end - sectors.start, latency_ns, task->outcome.error);
	if (traced)
		trace_stripes(task, id, sectors, latency_ns);
	return latency_ns;
}
