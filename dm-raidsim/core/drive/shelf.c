// SPDX-License-Identifier: GPL-2.0-or-later
#include "shelf.h"

#define ANY_PATH U32_MAX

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
	shelf->nr_drives += !!drive - !!shelf->drives[slot];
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
	memset(shelf->last_path, 0, sizeof(shelf->last_path));
	for (u32 slot = 0; slot < shelf->width; slot++) {
		if (!shelf->drives[slot])
			continue;
		shelf->drives[slot]->arm = (struct rs_track){ 0, 0 };
		shelf->drives[slot]->free_ns = 0;
	}
}

/* A drive has one event: its active access reaches its first sector, or is done. */
static void schedule_slot(struct rs_shelf *shelf, u32 slot)
{
	const struct rs_drive *drive = shelf->drives[slot];
	const struct rs_drive_access *active = drive->active;

	if (!active)
		shelf->event_ns[slot] = RS_NEVER;
	else if (drive->connected)
		shelf->event_ns[slot] = active->done_ns;
	else
		shelf->event_ns[slot] = active->done_ns - active->transfer_ns;
	for (u32 node = (shelf->width + slot) / 2; node; node /= 2)
		replay_match(shelf, node);
}

/* The first of the slots that share paths with @slot. */
static u32 string_of(const struct rs_shelf *shelf, u32 slot)
{
	return slot - slot % (u32)shelf->drives[slot]->model->channel_disks;
}

/* How many disks of @slot's string are transferring over @path. */
static u32 transfers(const struct rs_shelf *shelf, u32 slot, u32 path, u64 now_ns)
{
	u32 first = string_of(shelf, slot);
	u32 end = min_t(u32, first + shelf->drives[slot]->model->channel_disks, RS_SHELF_SLOTS);
	u32 busy = 0;

	for (u32 i = first; i < end; i++) {
		const struct rs_drive *drive = shelf->drives[i];

		busy += drive && drive->active && drive->connected &&
			drive->active->done_ns > now_ns &&
			(path == ANY_PATH || path == drive->path);
	}
	return busy;
}

/* Commands take the paths by turns, and pass over a busy one if they can. */
static u32 choose_path(struct rs_shelf *shelf, u32 slot, u64 now_ns)
{
	u32 paths = (u32)shelf->drives[slot]->model->channel_paths;
	u8 *last = &shelf->last_path[string_of(shelf, slot)];

	for (u32 tries = 0; tries <= paths; tries++) {
		*last = (u8)((*last + 1) % paths);
		if (!transfers(shelf, slot, *last, now_ns))
			break;
	}
	return *last;
}

static void start_next(struct rs_shelf *shelf, u32 slot, u64 now_ns)
{
	struct rs_drive *drive = shelf->drives[slot];

	rs_drive_start(drive, now_ns, shelf->epoch_ns);
	if (drive->active && !drive->connected &&
	    drive->model->channel_reconnect == RS_RECONNECT_SAME)
		drive->path = choose_path(shelf, slot, now_ns);
}

void rs_shelf_submit(struct rs_shelf *shelf, u32 slot, struct rs_drive_access *access, u64 now_ns)
{
	struct rs_drive *drive = shelf->drives[slot];
	const struct rs_model *model = drive->model;

	if (shelf->epoch_ns == RS_NEVER)
		shelf->epoch_ns = now_ns;
	shelf->controller_free_ns = max(shelf->controller_free_ns, now_ns) + model->controller_ns +
				    model->controller_sector_ns * access->sectors +
				    model->controller_disk_ns * shelf->nr_drives;
	access->slot = slot;
	access->channel_misses = 0;
	access->submit_ns = now_ns;
	access->overhead_ns = shelf->controller_free_ns - now_ns + model->overhead_ns;
	rs_drive_enqueue(drive, access);
	if (!drive->active) {
		start_next(shelf, slot, now_ns);
		schedule_slot(shelf, slot);
	}
}

static bool path_is_free(const struct rs_shelf *shelf, u32 slot, u64 now_ns)
{
	const struct rs_drive *drive = shelf->drives[slot];

	if (drive->model->channel_reconnect == RS_RECONNECT_SAME)
		return !transfers(shelf, slot, drive->path, now_ns);
	return transfers(shelf, slot, ANY_PATH, now_ns) < drive->model->channel_paths;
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

struct rs_drive_access *rs_shelf_advance(struct rs_shelf *shelf, u64 now_ns)
{
	struct rs_drive_access *done = NULL;

	while (!done && rs_shelf_next_ns(shelf) <= min_t(u64, now_ns, RS_NEVER - 1)) {
		u32 slot = shelf->soonest[1];
		struct rs_drive *drive = shelf->drives[slot];

		if (drive->connected) {
			done = drive->active;
			drive->free_ns = done->done_ns;
			start_next(shelf, slot, done->done_ns);
		} else {
			try_channel(shelf, slot);
		}
		schedule_slot(shelf, slot);
	}
	return done;
}

struct rs_drive_access *rs_shelf_evict(struct rs_shelf *shelf, u32 slot)
{
	struct rs_drive_access *access = rs_drive_evict(shelf->drives[slot]);

	schedule_slot(shelf, slot);
	/* The controller does not work off commands that are gone. */
	if (access && rs_shelf_next_ns(shelf) == RS_NEVER)
		shelf->controller_free_ns = 0;
	return access;
}
