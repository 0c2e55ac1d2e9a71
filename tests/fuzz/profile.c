// SPDX-License-Identifier: GPL-2.0-or-later
/* A profile that loads must be written as it was, and make a disk that serves its sectors. */
#include "profile/profile.h"

#include "core/drive/shelf.h"
#include "fuzz.h"

#define ACCESS_MAX_SECTORS 2048

static int parse(struct profile *profile, const void *data, size_t size)
{
	struct reader *const reader = reader_open_memory("input", data, size);
	const int error = profile_parse(reader, profile);

	reader_close(reader);
	return error;
}

static void check_round_trip(const struct profile *profile)
{
	__autofree char *text = NULL;
	struct profile again;
	size_t size;
	FILE *const out = alloc_check(open_memstream(&text, &size));

	profile_write(profile, out);
	fclose(out);
	assert(!parse(&again, text, size));
	assert(!memcmp(&again.model, &profile->model, sizeof(again.model)));
}

static void check_disk(const struct rs_model *model)
{
	const u32 sectors = (u32)min_t(u64, model->capacity_sectors, ACCESS_MAX_SECTORS);
	struct rs_drive_access accesses[] = {
		{ .sector = model->capacity_sectors - sectors, .sectors = sectors, .write = true },
		{ .sector = 0, .sectors = sectors },
		{ .sector = model->capacity_sectors / 2, .sectors = 1 },
	};
	struct rs_shelf shelf;
	struct rs_drive drive;

	assert(sectors);
	rs_shelf_init(&shelf);
	rs_drive_init(&drive, model, 1, 0);
	rs_shelf_attach(&shelf, 0, &drive);
	for (size_t i = 0; i < ARRAY_SIZE(accesses); i++)
		rs_shelf_submit(&shelf, 0, &accesses[i], 1);
	for (size_t left = ARRAY_SIZE(accesses); left;) {
		const struct rs_drive_access *done;

		assert(rs_shelf_next_ns(&shelf) != RS_NEVER);
		done = rs_shelf_advance(&shelf, rs_shelf_next_ns(&shelf));
		left -= !!done;
		assert(!done || done->done_ns >= done->submit_ns);
	}
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	struct profile profile;

	if (parse(&profile, data, size))
		return 0;
	check_round_trip(&profile);
	check_disk(&profile.model);
	return 0;
}
