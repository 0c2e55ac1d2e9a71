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
		rs_drive_evict(shelf->drives[slot]);
		shelf->drives[slot]->media.arm = (struct rs_track){ 0, 0 };
		shelf->drives[slot]->media.free_ns = 0;
	}
}

/* The media have one event: the active access reaches its first sector, or is done. */
static u64 media_event_ns(const struct rs_media *media)
{
	if (!media->active)
		return RS_NEVER;
	return media->active->done_ns - (media->connected ? 0 : media->active->transfer_ns);
}

static void schedule_slot(struct rs_shelf *shelf, u32 slot)
{
	const struct rs_drive *drive = shelf->drives[slot];

	shelf->event_ns[slot] = media_event_ns(&drive->media);
	if (drive->buffered)
		shelf->event_ns[slot] = min(shelf->event_ns[slot], rs_drive_next_ns(drive));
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

		busy += drive && drive->media.active && drive->media.connected &&
			drive->media.active->done_ns > now_ns &&
			(path == ANY_PATH || path == drive->media.path);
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

	if (drive->media.active)
		return;
	rs_media_start(&drive->media, now_ns, shelf->epoch_ns);
	if (drive->media.active && !drive->media.connected &&
	    drive->model->channel_reconnect == RS_RECONNECT_SAME)
		drive->media.path = choose_path(shelf, slot, now_ns);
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
	access->overhead_ns = shelf->controller_free_ns - now_ns;
	rs_drive_submit(drive, access);
	if (!drive->buffered && drive->media.active)
		return;
	start_next(shelf, slot, now_ns);
	schedule_slot(shelf, slot);
}

static bool path_is_free(const struct rs_shelf *shelf, u32 slot, u64 now_ns)
{
	const struct rs_drive *drive = shelf->drives[slot];

	if (drive->model->channel_reconnect == RS_RECONNECT_SAME)
		return !transfers(shelf, slot, drive->media.path, now_ns);
	return transfers(shelf, slot, ANY_PATH, now_ns) < drive->model->channel_paths;
}

static void try_channel(struct rs_shelf *shelf, u32 slot)
{
	struct rs_drive *drive = shelf->drives[slot];

	drive->media.connected = path_is_free(shelf, slot, shelf->event_ns[slot]);
	if (drive->media.connected)
		return;
	drive->media.active->channel_misses++;
	drive->media.active->rotation_ns += drive->media.mech.turn_ns;
	drive->media.active->done_ns += drive->media.mech.turn_ns;
}

struct rs_drive_access *rs_shelf_advance(struct rs_shelf *shelf, u64 now_ns)
{
	struct rs_drive_access *done = NULL;

	while (!done && rs_shelf_next_ns(shelf) <= min_t(u64, now_ns, RS_NEVER - 1)) {
		u32 slot = shelf->soonest[1];
		struct rs_drive *drive = shelf->drives[slot];
		u64 event_ns = shelf->event_ns[slot];

		if (event_ns != media_event_ns(&drive->media))
			done = rs_drive_step(drive, event_ns, shelf->epoch_ns);
		else if (drive->media.connected)
			done = rs_drive_media_done(drive, shelf->epoch_ns);
		else
			try_channel(shelf, slot);
		start_next(shelf, slot, event_ns);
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
