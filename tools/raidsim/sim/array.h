/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The array to simulate: its geometry, disks and policies. */
#ifndef SIM_ARRAY_H
#define SIM_ARRAY_H

#include "core/drive/model.h"
#include "core/raid/super.h"
#include "core/raid/table.h"

struct sim_array {
	struct rs_geometry geo;
	struct rs_model model; /* finished */
	u64 missing; /* a set of members */
	enum rs_write_policy write_policy;
	enum rs_read_policy read_policy;
	enum rs_parity_schedule parity_schedule;
	bool write_copy, write_merge, read_through;
	bool combines, logs;
	u32 cache_slots; /* 0 if the stripe cache is not used */
	u32 member_depth; /* 0 for no limit */
	u64 seed; /* of the spindles */
	bool split_merge; /* a request waits until the one before it is done */
};

/* An array without a log is taken to be volatile. */
static inline u32 sim_data_sector(const struct sim_array *array)
{
	return array->logs ? RS_DATA_SECTOR : 0;
}

#endif
