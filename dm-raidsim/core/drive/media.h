/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The part of a disk that serves one access at a time: its queue, its arm and its platters. */
#ifndef RS_CORE_MEDIA_H
#define RS_CORE_MEDIA_H

#include "access.h"

struct rs_media {
	struct rs_drive_access *active; /* positioning or transferring */
	bool connected; /* @active has its channel, so its done_ns is final */
	u32 path; /* that the command of @active took */
	u64 free_ns; /* when the last access was done; 0 before the first */
	u64 held_ns; /* until then the arm reads ahead for hits that were promised */
	struct rs_track arm; /* where the head is once @active is done */
	struct rs_drive_queue queues[RS_NR_PRIORITIES]; /* each in order of arrival */
	const struct rs_model *model;
	struct rs_mechanics mech;
};

void rs_media_enqueue(struct rs_media *media, struct rs_drive_access *access);

/* The queued access that is ready first, or NULL. */
struct rs_drive_access *rs_media_oldest(const struct rs_media *media);

/*
 * Makes the next access active, if any is queued, on media that are free from
 * @free_ns on.  The platters were at their seeded phase at @epoch_ns.
 */
void rs_media_start(struct rs_media *media, u64 free_ns, u64 epoch_ns);

/* Removes the active access, or else the oldest.  NULL if there is none. */
struct rs_drive_access *rs_media_evict(struct rs_media *media);

#endif
