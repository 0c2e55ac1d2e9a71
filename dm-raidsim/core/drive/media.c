// SPDX-License-Identifier: GPL-2.0-or-later
#include "media.h"

void rs_media_enqueue(struct rs_media *media, struct rs_drive_access *access)
{
	if (media->model->kind == RS_MODEL_MECHANICAL)
		rs_mechanics_locate(&media->mech, access->sector, access->sectors, access->write,
				    &access->sweep);
	rs_drive_queue_add(&media->queues[access->priority], access);
}

struct rs_drive_access *rs_media_oldest(const struct rs_media *media)
{
	struct rs_drive_access *oldest = NULL;

	for (int i = 0; i < RS_NR_PRIORITIES; i++) {
		struct rs_drive_access *first = media->queues[i].first;

		if (first && (!oldest || rs_access_ready_ns(first) < rs_access_ready_ns(oldest)))
			oldest = first;
	}
	return oldest;
}

/*
 * A command that was waiting when the last one ended, on the same cylinder, is
 * chained to it: the host and the channel see one access.
 */
static bool is_chained(const struct rs_media *media, const struct rs_drive_access *access)
{
	return access->sweep.first.cylinder == media->arm.cylinder &&
	       rs_access_ready_ns(access) < media->free_ns;
}

/*
 * Works out the spans that @access would take if it were chosen at @now_ns.  Returns
 * when its data would begin to pass.
 */
static u64 position(const struct rs_media *media, struct rs_drive_access *access, u64 now_ns,
		    u64 epoch_ns)
{
	u64 connect_ns = 0, start_ns;

	if (!is_chained(media, access)) {
		connect_ns = media->model->connect_ns;
		if (media->free_ns)
			now_ns = max(now_ns, media->free_ns + media->model->turnaround_ns);
	}
	access->seek_ns =
		rs_mechanics_seek_ns(&media->mech, media->arm, access->sweep.first, access->write);
	now_ns += access->seek_ns + connect_ns;
	start_ns = max(now_ns, access->data_ns);
	access->rotation_ns =
		start_ns - now_ns +
		rs_mechanics_rotation_ns(&media->mech, start_ns - epoch_ns, access->sweep.angle_ns);
	access->transfer_ns = connect_ns + access->sweep.transfer_ns;
	return now_ns + access->rotation_ns;
}

/*
 * Shortest positioning, or seek, first.  Crediting each access with a share of its
 * wait is the same as charging it for being younger than the first.
 */
static struct rs_drive_access **nearest(const struct rs_media *media, struct rs_drive_queue *queue,
					u64 now_ns, u64 epoch_ns)
{
	struct rs_drive_access **link = &queue->first;
	u64 first_ready_ns = rs_access_ready_ns(*link);
	u64 left = min(media->model->queue_depth, queue->count - media->model->queue_lag);
	struct rs_drive_access **best = link;
	u64 best_cost_ns = U64_MAX;

	for (; left && *link && rs_access_ready_ns(*link) <= now_ns; left--) {
		/* Reads and writes differ in overhead, so a later one may be ready sooner. */
		u64 ready_ns = max(rs_access_ready_ns(*link), first_ready_ns);
		u64 younger_us = div_u64(ready_ns - first_ready_ns, RS_US);
		u64 cost_ns = div_u64(min_t(u64, younger_us, U32_MAX) * media->model->ageing_ppb,
				      RS_RATIO_ONE / RS_US);

		if (cost_ns >= best_cost_ns)
			break;
		cost_ns += position(media, *link, now_ns, epoch_ns) - now_ns;
		if (media->model->order == RS_ORDER_SSTF)
			cost_ns -= (*link)->rotation_ns;
		if (cost_ns < best_cost_ns) {
			best_cost_ns = cost_ns;
			best = link;
		}
		link = &(*link)->next;
	}
	return best;
}

/* Some access is ready at @now_ns. */
static struct rs_drive_access *take_next(struct rs_media *media, u64 now_ns, u64 epoch_ns)
{
	struct rs_drive_queue *queue = media->queues;

	while (!queue->first || rs_access_ready_ns(queue->first) > now_ns)
		queue++;
	if (media->model->order != RS_ORDER_FCFS && media->model->kind == RS_MODEL_MECHANICAL &&
	    queue->count > media->model->queue_lag + 1)
		return rs_drive_queue_take(queue, nearest(media, queue, now_ns, epoch_ns));
	return rs_drive_queue_pop(queue);
}

static void time_fixed(const struct rs_model *model, struct rs_drive_access *access)
{
	access->seek_ns = 0;
	access->rotation_ns = 0;
	access->transfer_ns = model->latency_ns;
	if (model->rate_bytes_s != RS_MODEL_UNSET)
		access->transfer_ns +=
			div64_u64(access->sectors * (512 * RS_SECOND), model->rate_bytes_s);
}

void rs_media_start(struct rs_media *media, u64 free_ns, u64 epoch_ns)
{
	struct rs_drive_access *access = rs_media_oldest(media);
	u64 start_ns, busy_ns;

	media->active = access;
	if (!access)
		return;

	/*
	 * An idle drive takes the first command to come.  Of a batch that the
	 * simulator submits in no time, it must not see more than the module would.
	 */
	free_ns = max(free_ns, media->held_ns);
	start_ns = max(free_ns, rs_access_ready_ns(access));
	if (start_ns > free_ns)
		rs_drive_queue_pop(&media->queues[access->priority]);
	else
		access = take_next(media, start_ns, epoch_ns);

	if (media->model->kind == RS_MODEL_MECHANICAL) {
		access->done_ns =
			position(media, access, start_ns, epoch_ns) + access->sweep.transfer_ns;
		media->arm = access->sweep.last;
	} else {
		time_fixed(media->model, access);
		access->done_ns = start_ns + access->transfer_ns;
	}
	busy_ns = access->seek_ns + access->rotation_ns + access->transfer_ns;
	access->queue_ns = start_ns - rs_access_ready_ns(access);
	/* What is left over is the turnaround. */
	access->overhead_ns += access->done_ns - start_ns - busy_ns;
	if (access->extra_percent) {
		u64 extra_ns = div_u64(busy_ns, 100) * access->extra_percent;

		access->transfer_ns += extra_ns;
		access->done_ns += extra_ns;
	}
	media->active = access;
	media->connected = media->model->channel_disks <= media->model->channel_paths;
}

struct rs_drive_access *rs_media_evict(struct rs_media *media)
{
	struct rs_drive_access *access = media->active;

	media->active = NULL;
	if (access)
		return access;
	access = rs_media_oldest(media);
	return access ? rs_drive_queue_pop(&media->queues[access->priority]) : NULL;
}
