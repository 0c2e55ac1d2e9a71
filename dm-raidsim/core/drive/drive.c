// SPDX-License-Identifier: GPL-2.0-or-later
#include "drive.h"

void rs_drive_init(struct rs_drive *drive, const struct rs_model *model, u64 seed, u32 slot)
{
	struct rs_random random;

	memset(drive, 0, sizeof(*drive));
	drive->model = model;
	for (int i = 0; i < RS_NR_PRIORITIES; i++)
		drive->queues[i].end = &drive->queues[i].first;
	rs_random_seed(&random, seed, slot);
	if (model->kind == RS_MODEL_MECHANICAL)
		rs_mechanics_init(&drive->mech, model, &random);
}

void rs_drive_enqueue(struct rs_drive *drive, struct rs_drive_access *access)
{
	struct rs_drive_queue *queue = &drive->queues[access->priority];

	if (drive->model->kind == RS_MODEL_MECHANICAL)
		rs_mechanics_locate(&drive->mech, access->sector, access->sectors, access->write,
				    &access->sweep);
	access->next = NULL;
	*queue->end = access;
	queue->end = &access->next;
}

static struct rs_drive_access *dequeue(struct rs_drive *drive, struct rs_drive_access **link)
{
	struct rs_drive_access *access = *link;

	*link = access->next;
	if (!*link)
		drive->queues[access->priority].end = link;
	return access;
}

struct rs_drive_access *rs_drive_oldest(const struct rs_drive *drive)
{
	struct rs_drive_access *oldest = NULL;

	for (int i = 0; i < RS_NR_PRIORITIES; i++) {
		struct rs_drive_access *first = drive->queues[i].first;

		if (first && (!oldest || rs_access_ready_ns(first) < rs_access_ready_ns(oldest)))
			oldest = first;
	}
	return oldest;
}

/*
 * A command that was waiting when the last one ended, on the same cylinder, is
 * chained to it: the host and the channel see one access.
 */
static bool is_chained(const struct rs_drive *drive, const struct rs_drive_access *access)
{
	return access->sweep.first.cylinder == drive->arm.cylinder &&
	       rs_access_ready_ns(access) < drive->free_ns;
}

/*
 * Works out the spans that @access would take if it were chosen at @now_ns.  Returns
 * when its data would begin to pass.
 */
static u64 position(const struct rs_drive *drive, struct rs_drive_access *access, u64 now_ns,
		    u64 epoch_ns)
{
	u64 connect_ns = 0;

	if (!is_chained(drive, access)) {
		connect_ns = drive->model->connect_ns;
		if (drive->free_ns)
			now_ns = max(now_ns, drive->free_ns + drive->model->turnaround_ns);
	}
	access->seek_ns =
		rs_mechanics_seek_ns(&drive->mech, drive->arm, access->sweep.first, access->write);
	now_ns += access->seek_ns + connect_ns;
	access->rotation_ns =
		rs_mechanics_rotation_ns(&drive->mech, now_ns - epoch_ns, access->sweep.angle_ns);
	access->transfer_ns = connect_ns + access->sweep.transfer_ns;
	return now_ns + access->rotation_ns;
}

/*
 * Shortest positioning time first.  Crediting each access with a share of its
 * wait is the same as charging it for being younger than the first.
 */
static struct rs_drive_access **nearest(const struct rs_drive *drive, struct rs_drive_access **link,
					u64 now_ns, u64 epoch_ns)
{
	u64 first_ready_ns = rs_access_ready_ns(*link);
	u64 left = drive->model->queue_depth;
	struct rs_drive_access **best = link;
	u64 best_cost_ns = U64_MAX;

	for (; left && *link && rs_access_ready_ns(*link) <= now_ns; left--) {
		u64 younger_us = div_u64(rs_access_ready_ns(*link) - first_ready_ns, RS_US);
		u64 cost_ns = div_u64(min_t(u64, younger_us, U32_MAX) * drive->model->ageing_ppb,
				      RS_RATIO_ONE / RS_US);

		if (cost_ns >= best_cost_ns)
			break;
		cost_ns += position(drive, *link, now_ns, epoch_ns) - now_ns;
		if (cost_ns < best_cost_ns) {
			best_cost_ns = cost_ns;
			best = link;
		}
		link = &(*link)->next;
	}
	return best;
}

/* Some access is ready at @now_ns. */
static struct rs_drive_access **choose(struct rs_drive *drive, u64 now_ns, u64 epoch_ns)
{
	struct rs_drive_queue *queue = drive->queues;

	while (!queue->first || rs_access_ready_ns(queue->first) > now_ns)
		queue++;
	if (drive->model->order == RS_ORDER_SPTF && drive->model->kind == RS_MODEL_MECHANICAL &&
	    queue->first->next)
		return nearest(drive, &queue->first, now_ns, epoch_ns);
	return &queue->first;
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

void rs_drive_start(struct rs_drive *drive, u64 free_ns, u64 epoch_ns)
{
	struct rs_drive_access *access = rs_drive_oldest(drive);
	u64 start_ns, busy_ns;

	drive->active = access;
	if (!access)
		return;

	/*
	 * An idle drive takes the first command to come.  Of a batch that the
	 * simulator submits in no time, it must not see more than the module would.
	 */
	start_ns = max(free_ns, rs_access_ready_ns(access));
	if (start_ns > free_ns)
		dequeue(drive, &drive->queues[access->priority].first);
	else
		access = dequeue(drive, choose(drive, start_ns, epoch_ns));

	if (drive->model->kind == RS_MODEL_MECHANICAL) {
		access->done_ns =
			position(drive, access, start_ns, epoch_ns) + access->sweep.transfer_ns;
		drive->arm = access->sweep.last;
	} else {
		time_fixed(drive->model, access);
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
	drive->active = access;
	drive->connected = drive->model->channel_disks <= drive->model->channel_paths;
}

struct rs_drive_access *rs_drive_evict(struct rs_drive *drive)
{
	struct rs_drive_access *access = drive->active;

	drive->active = NULL;
	if (access)
		return access;
	access = rs_drive_oldest(drive);
	return access ? dequeue(drive, &drive->queues[access->priority].first) : NULL;
}
