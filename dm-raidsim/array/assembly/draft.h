/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What assembly works on.  Nobody else sees it, so it needs no lock. */
#ifndef RS_ARRAY_DRAFT_H
#define RS_ARRAY_DRAFT_H

#include "array/metadata/label.h"
#include "array/metadata/replay.h"
#include "registry.h"

/* The role of a device that fills none. */
#define RS_NO_ROLE RS_ROLE_SPARE

struct rs_draft {
	const struct rs_base *base;
	struct rs_member *devices;
	u32 nr_devices;
	bool format, assume_clean, force, grow, catch_up, rename,
		write_copy; /* as the table said */
	enum rs_consistency consistency; /* or RS_CONSISTENCIES, if it did not say */
	struct page *scratch;

	/* The rest is worked out afresh each time. */
	bool inherits;
	bool formats;
	bool grows;
	bool renames;
	bool switches; /* the log on or off */
	const char *kept_consistency; /* why it does not */
	bool replays, loses_log;
	bool harmless; /* as in struct rs_bitmap */
	struct rs_replay replay;
	u64 assigned; /* roles that were given to a device to be rebuilt in */
	const struct rs_member *culprit; /* of a refusal, if one device is */
	struct rs_handover handover;
	struct rs_identity identity;
	struct rs_record record;
	DECLARE_BITMAP(suspect, RS_BITMAP_BITS);
	DECLARE_BITMAP(missed, RS_BITMAP_BITS);
	DECLARE_BITMAP(behind, RS_BITMAP_BITS);

	/* By device. */
	u32 roles[RS_MAX_DEVICES]; /* that it is known to fill */
	struct rs_placement placements[RS_MAX_DEVICES];
	struct rs_label labels[];
};

#define rs_for_each_device(i, draft) for (u32 i = 0; i < (draft)->nr_devices; i++)

static inline bool rs_member_is_regular(const struct rs_member *member)
{
	return member->listed != RS_ROLE_SPARE && !member->replaces;
}

static inline const char *rs_draft_blame(struct rs_draft *draft, u32 device, const char *refusal)
{
	draft->culprit = &draft->devices[device];
	return refusal;
}

#endif
