// SPDX-License-Identifier: GPL-2.0-or-later
#include "shelf.h"

static void replay_match(struct rs_shelf *shelf, size_t node)
{
	u8 left = shelf->soonest[2 * node], right = shelf->soonest[2 * node + 1];

	shelf->soonest[node] = shelf->event_ns[right] < shelf->event_ns[left] ? right : left;
}

void rs_shelf_init(struct rs_shelf *shelf)
{
	memset(shelf, 0, sizeof(*shelf));
	shelf->epoch_ns = RS_NEVER;
	shelf->width = 1;
	for (u32 slot = 0; slot < RS_SHELF_SLOTS; slot++)
		shelf->event_ns[slot] = RS_NEVER;
}

void rs_shelf_attach(struct rs_shelf *shelf, u32 slot, struct rs_drive *drive)
{
	shelf->drives[slot] = drive;
	while (shelf->width <= slot)
		shelf->width *= 2;
	for (u32 i = 0; i < shelf->width; i++)
		shelf->soonest[shelf->width + i] = (u8)i;
	for (u32 node = shelf->width - 1; node; node--)
		replay_match(shelf, node);
}

void rs_shelf_rewind(struct rs_shelf *shelf)
{
	if (rs_shelf_next_ns(shelf) != RS_NEVER)
		return;
	shelf->epoch_ns = RS_NEVER;
	shelf->controller_free_ns = 0;
	for (u32 slot = 0; slot < shelf->width; slot++)
		if (shelf->drives[slot])
			shelf->drives[slot]->arm = (struct rs_track){ 0, 0 };
}

/* A drive has one event: its active access reaches its first sector, or is done. */
static void schedule_slot(struct rs_shelf *shelf, u32 slot)
{
	const struct rs_drive *drive = shelf->drives[slot];
	const struct rs_access *active = drive->active;

	if (!active)
		shelf->event_ns[slot] = RS_NEVER;
	else if (drive->connected)
		shelf->event_ns[slot] = active->done_ns;
	else
		shelf->event_ns[slot] = active->done_ns - active->transfer_ns;
	for (u32 node = (shelf->width + slot) / 2; node; node /= 2)
		replay_match(shelf, node);
}

void rs_shelf_submit(struct rs_shelf *shelf, u32 slot, struct rs_access *access, u64 now_ns)
{
	struct rs_drive *drive = shelf->drives[slot];
	const struct rs_model *model = drive->model;

	if (shelf->epoch_ns == RS_NEVER)
		shelf->epoch_ns = now_ns;
	shelf->controller_free_ns = max(shelf->controller_free_ns, now_ns) + model->controller_ns +
				    model->controller_sector_ns * access->sectors;
	access->slot = slot;
	access->channel_misses = 0;
	access->submit_ns = now_ns;
	access->overhead_ns = shelf->controller_free_ns - now_ns + model->overhead_ns;
	rs_drive_enqueue(drive, access);
	if (!drive->active) {
		rs_drive_start(drive, now_ns, shelf->epoch_ns);
		schedule_slot(shelf, slot);
	}
}

static bool path_is_free(const struct rs_shelf *shelf, u32 slot, u64 now_ns)
{
	const struct rs_model *model = shelf->drives[slot]->model;
	u32 first = slot - slot % (u32)model->channel_disks;
	u32 end = min_t(u32, first + model->channel_disks, RS_SHELF_SLOTS);
	u32 busy = 0;

	for (u32 i = first; i < end; i++) {
		const struct rs_drive *drive = shelf->drives[i];

		busy += drive && drive->active && drive->connected &&
			drive->active->done_ns > now_ns;
	}
	return busy < model->channel_paths;
}

static void try_channel(struct rs_shelf *shelf, u32 slot)
{
	struct rs_drive *drive = shelf->drives[slot];

	drive->connected = path_is_free(shelf, slot, shelf->event_ns[slot]);
	if (drive->connected)
		return;
	drive->active->channel_misses++;
	drive->active->rotation_ns += drive->mech.turn_ns;
	drive->active->done_ns += drive->mech.turn_ns;
}

struct rs_access *rs_shelf_advance(struct rs_shelf *shelf, u64 now_ns)
{
	struct rs_access *done = NULL;

	while (!done && rs_shelf_next_ns(shelf) <= min_t(u64, now_ns, RS_NEVER - 1)) {
		u32 slot = shelf->soonest[1];
		struct rs_drive *drive = shelf->drives[slot];

		if (drive->connected) {
			done = drive->active;
			rs_drive_start(drive, done->done_ns, shelf->epoch_ns);
		} else {
			try_channel(shelf, slot);
		}
		schedule_slot(shelf, slot);
	}
	return done;
}

struct rs_access *rs_shelf_evict(struct rs_shelf *shelf, u32 slot)
{
	struct rs_access *access = rs_drive_evict(shelf->drives[slot]);

	schedule_slot(shelf, slot);
	return access;
}
