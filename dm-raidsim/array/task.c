// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/blkdev.h>

#include "request.h"
#include "trace.h"

static void run_next_phase(struct work_struct *work)
{
	struct rs_task *task = container_of(work, struct rs_task, work);

	task->next(task);
}

void rs_task_init(struct rs_task *task, const struct rs_request *lead, struct rs_job *jobs)
{
	struct rs_volley *volley = &task->volley;

	INIT_WORK(&task->work, run_next_phase);
	volley->array = lead->array;
	volley->jobs = lead->array->queues ? jobs : NULL;
	volley->id = lead->id;
	volley->ioprio = lead->bio->bi_ioprio;
	volley->purpose = RS_FOR_REQUEST;
	volley->pre_reads = false;
	volley->slowest = 0;

	task->outcome = (struct rs_outcome){ .lead_id = lead->id };
	task->lap_ns = trace_raidsim_stripe_done_enabled() ? rs_clock_ns() : 0;
}

static void marked(struct rs_task *task)
{
	rs_task_lap(task, RS_PHASE_BITMAP);
	task->guarded(task);
}

static void locked(struct rs_task *task)
{
	struct rs_array *array = rs_task_array(task);

	rs_task_lap(task, RS_PHASE_LOCK);
	if (!task->lock.shared) {
		rs_metadata_before_write(array);
		if (!rs_bitmap_start_write(&array->bitmap, task->rows)) {
			task->next = marked;
			rs_metadata_mark(array, task);
			return;
		}
	}
	task->guarded(task);
}

void rs_task_enter(struct rs_task *task, struct rs_span sectors, bool write, rs_phase_fn next)
{
	struct rs_array *array = rs_task_array(task);

	task->rows = rs_touched_rows(&array->geo, sectors);
	task->lock.span = rs_lock_span(&array->geo, sectors);
	task->lock.shared = !write;
	task->lock.granted = &task->work;
	task->guarded = next;
	task->next = locked;
	if (rs_lock_acquire(array, &task->lock))
		locked(task);
}

void rs_task_await_metadata(struct rs_task *task, rs_phase_fn next)
{
	task->next = next;
	if (rs_metadata_is_current(rs_task_array(task), task))
		next(task);
}

static void unlock(struct rs_task *task)
{
	struct rs_array *array = rs_task_array(task);

	if (!task->lock.shared) {
		rs_task_lap(task, RS_PHASE_BITMAP);
		rs_bitmap_end_write(&array->bitmap, task->rows);
		if (READ_ONCE(array->roster.failed))
			task->outcome.error = -EIO;
	}
	rs_lock_release(array, &task->lock);
	task->guarded(task);
}

void rs_task_leave(struct rs_task *task, rs_phase_fn next)
{
	task->guarded = next;
	if (task->lock.shared)
		unlock(task);
	else
		rs_task_await_metadata(task, unlock);
}

static noinline void trace_stripes(struct rs_task *task, const struct rs_request *request,
				   struct rs_span sectors, u64 latency_ns)
{
	const struct rs_array *array = request->array;
	const u64 slowest = task->volley.slowest;

	task->outcome.slowest_ns = slowest / RS_MAX_MEMBERS;
	task->outcome.slowest_member = slowest ? (int)(slowest % RS_MAX_MEMBERS) : -1;

	while (sectors.start < sectors.end) {
		const u64 stripe = sectors.start / array->geo.stripe_sectors;
		const u64 end = min(sectors.end, (stripe + 1) * array->geo.stripe_sectors);

		trace_raidsim_stripe_done(array->devt, request->id, stripe, end - sectors.start,
					  latency_ns, &task->outcome);
		sectors.start = end;
	}
}

void rs_task_report(struct rs_task *task, const struct rs_request *request, struct rs_span sectors)
{
	const struct rs_array *array = request->array;
	const u32 stripe_sectors = array->geo.stripe_sectors;
	const u64 latency_ns = rs_clock_ns() - request->start_ns;

	rs_tally_add(array->stats.methods + task->outcome.method,
		     (sectors.end - 1) / stripe_sectors - sectors.start / stripe_sectors + 1,
		     sectors.end - sectors.start, latency_ns, task->outcome.error);
	if (trace_raidsim_stripe_done_enabled())
		trace_stripes(task, request, sectors, latency_ns);
}
