// SPDX-License-Identifier: GPL-2.0-or-later
#include "cut.h"

/* A request may have this much for each column.  Level 0 locks nothing, and takes more. */
#define REQUEST_ROWS 8192
#define LEVEL_0_REQUEST_STRIPES 1024

u32 rs_max_request_sectors(const struct rs_geometry *geo)
{
	u64 stripes = max_t(u32, REQUEST_ROWS / geo->unit_sectors, 1);

	if (geo->level == RS_LEVEL_0)
		stripes = LEVEL_0_REQUEST_STRIPES;
	return min_t(u64, stripes * geo->stripe_sectors, U32_MAX);
}

u32 rs_long_request_head(const struct rs_geometry *geo, u64 start)
{
	u32 offset;

	div_u64_rem(start, geo->stripe_sectors, &offset);
	return rs_max_request_sectors(geo) - offset;
}

u64 rs_piece_end(const struct rs_geometry *geo, struct rs_span sectors)
{
	const u64 length = sectors.end - sectors.start;
	u64 stripes;
	u32 offset;

	div_u64_rem(sectors.start, geo->stripe_sectors, &offset);
	if (offset || length <= geo->stripe_sectors)
		return sectors.start + min_t(u64, length, geo->stripe_sectors - offset);

	stripes =
		min_t(u64, div_u64(length, geo->stripe_sectors), RS_PIECE_ROWS / geo->unit_sectors);
	return sectors.start + max_t(u64, stripes, 1) * geo->stripe_sectors;
}
