/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The metadata on each member of a persistent array, and the election that
 * decides which members to believe.  Documentation/metadata.rst has the format.
 *
 *	0        32 KiB     64 KiB     128 KiB    1 MiB
 *	| super  | super    | bitmaps  | log      | rows ...
 */
#ifndef RS_CORE_SUPER_H
#define RS_CORE_SUPER_H

#include "states.h"

#define RS_SUPER_MAGIC "RAIDSIM"
#define RS_SUPER_VERSION 2
#define RS_SUPER_BYTES 4096
#define RS_SUPER_COPIES 2
#define RS_SUPER_SECTOR(copy) ((copy)*64ULL)
#define RS_BITMAP_SECTOR 128
#define RS_MISSED_SECTOR 136
#define RS_BITMAP_BYTES 4096
#define RS_BITMAP_BITS (RS_BITMAP_BYTES * 8)
#define RS_DATA_SECTOR 2048
#define RS_UUID_BYTES 16
#define RS_NAME_BYTES 128
#define RS_ROLE_SPARE U32_MAX

struct rs_raw_super {
	char magic[8];
	__le32 version;
	__le32 checksum; /* CRC-32C of all that follows it */
	u8 uuid[RS_UUID_BYTES];
	__le32 level;
	__le32 layout;
	__le32 members;
	__le32 unit_sectors;
	__le64 array_sectors;
	__le32 block_bytes;
	__le32 region_shift;
	__le32 role;
	__le32 nr_bad;
	__le64 events;
	__le64 settled;
	__le64 synced_rows;
	/* Version 1 has zeroes from here to the roles. */
	__le64 features; /* a reader refuses any that it does not know; there are none yet */
	__le64 time_s;
	char name[RS_NAME_BYTES];
	struct {
		__le64 first_events;
		__le64 id;
	} epochs[RS_MAX_EPOCHS];
	__le64 missed_since;
	__le64 log_id;
	u8 reserved[64];
	struct {
		__le64 device_id;
		__le64 generation;
		__le64 valid_rows;
	} roles[RS_MAX_MEMBERS];
	struct {
		__le64 row;
		__le32 sectors;
		__le32 member;
	} bad[RS_MAX_BAD_RANGES];
};

#define RS_SUPER_SUMMED_FROM offsetof(struct rs_raw_super, uuid)

/* What never changes in an array's life. */
struct rs_identity {
	u8 uuid[RS_UUID_BYTES];
	char name[RS_NAME_BYTES]; /* empty in version 1 */
	struct rs_geometry geo;
	u64 array_sectors;
	u32 block_bytes; /* the logical block size */
	u32 region_shift; /* a bit of the bitmap stands for 1 << region_shift rows */
};

struct rs_super {
	struct rs_identity identity;
	u32 role; /* or RS_ROLE_SPARE */
	u32 version;
	u32 older_copy; /* the one to overwrite first */
	struct rs_states states;
};

/* From worst to best: of a device's two copies, the better one speaks. */
enum rs_super_verdict {
	RS_SUPER_ABSENT,
	RS_SUPER_DAMAGED,
	RS_SUPER_TOO_NEW,
	RS_SUPER_VALID
};

/* The standard CRC-32C, seeded with all ones and inverted at the end. */
typedef u32 (*rs_checksum_fn)(const void *data, size_t bytes);

u32 rs_region_shift(u64 member_rows);

void rs_super_encode(struct rs_raw_super *raw, const struct rs_identity *identity, u32 role,
		     const struct rs_states *states, rs_checksum_fn checksum);

/* Decodes the newest valid one of a device's copies; NULL is one that could not be read. */
enum rs_super_verdict rs_super_decode(struct rs_super *super,
				      const struct rs_raw_super *const copies[RS_SUPER_COPIES],
				      rs_checksum_fn checksum);

/*
 * Works out the member states from the superblocks of some of its members
 * (NULL entries and spares are passed over).  Returns the index of the one it
 * is based on, or -1 if there is none or two members have run apart:
 * then rs_supers_diverged() holds for some pair.
 */
int rs_super_elect(struct rs_states *states, const struct rs_super *const supers[], u32 count);

/* Whether @witness saw @member's role change hands after @member took it. */
bool rs_super_outlived(const struct rs_super *witness, const struct rs_super *member);

bool rs_supers_diverged(const struct rs_super *a, const struct rs_super *b);

/* Whether a member still fills its role, by the elected states.  If not, it is stale. */
bool rs_super_is_current(const struct rs_super *super, const struct rs_states *states);

/* Whether a stale member lacks only what the missed bitmap, and its own bitmap, have marked. */
bool rs_super_can_catch_up(const struct rs_super *super, const struct rs_states *states);

#endif
