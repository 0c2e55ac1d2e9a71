/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Admission decides which of a table's devices to believe, and writes nothing.
 * The old table may still be live when a new one is constructed, so it is done
 * twice: then, to refuse what is wrong, and at the first resume, for the state.
 */
#ifndef RS_ARRAY_ADMIT_H
#define RS_ARRAY_ADMIT_H

#include "label.h"
#include "registry.h"

/* Where a device stands in the ledger if it fills no role. */
#define RS_NO_ROLE RS_ROLE_SPARE

struct rs_admission {
	struct rs_array *array;
	bool inherits;
	bool formats;
	bool appointed; /* a device was given a role to be rebuilt in */
	struct rs_heritage heritage;
	const struct rs_member *culprit; /* of a refusal, if one device is */

	/* By device. */
	u32 roles[RS_MAX_DEVICES];
	struct rs_label labels[];
};

/* On failure, sets ti->error. */
int rs_admit_check(struct rs_array *array);

/* Cannot refuse: if the devices have changed for the worse, the array starts failed. */
void rs_admit_start(struct rs_array *array);

static inline bool rs_member_is_regular(const struct rs_member *member)
{
	return member->listed != RS_ROLE_SPARE && !member->replaces;
}

#endif
