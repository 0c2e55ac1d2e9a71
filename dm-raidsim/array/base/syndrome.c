// SPDX-License-Identifier: GPL-2.0-or-later
#include "syndrome.h"
#include "compat.h"

static u32 p_member(const struct rs_geometry *geo, struct rs_span rows)
{
	return rs_parity_member(geo, rows.start / geo->unit_sectors);
}

/* Points to the blocks of @members, in the order that the kernel's routines take. */
static void line_up(void **blocks, const struct rs_stripe_buffer *buffer,
		    const struct rs_geometry *geo, u32 p, u64 row, const u8 *strips, u64 members)
{
	while (members) {
		const u32 index = rs_pop_member(&members);

		blocks[rs_syndrome_place(geo, p, index)] = rs_buffer_at(buffer, strips[index], row);
	}
}

void rs_syndrome_make(const struct rs_stripe_buffer *buffer, const struct rs_geometry *geo,
		      struct rs_span rows, const u8 *strips)
{
	const u32 p = p_member(geo, rows);
	void *blocks[RS_MAX_MEMBERS];

	rs_for_each_block(block, rows) {
		line_up(blocks, buffer, geo, p, block.start, strips, geo->everyone);
		raid6_gen_syndrome(geo->members, rs_span_bytes(block), blocks);
	}
}

void rs_syndrome_add(const struct rs_stripe_buffer *buffer, const struct rs_geometry *geo,
		     struct rs_span rows, const u8 *strips, u64 data)
{
	const u32 p = p_member(geo, rows);
	const u64 members = data | BIT_ULL(p) | BIT_ULL(rs_next_member(geo, p));
	u32 first = geo->columns, last = 0;
	void *blocks[RS_MAX_MEMBERS];

	while (data) {
		const u32 place = rs_syndrome_place(geo, p, rs_pop_member(&data));

		first = min(first, place);
		last = max(last, place);
	}
	for (u32 place = first; place < last; place++)
		blocks[place] = page_address(ZERO_PAGE(0));

	rs_for_each_block(block, rows) {
		line_up(blocks, buffer, geo, p, block.start, strips, members);
		raid6_xor_syndrome(geo->members, first, last, rs_span_bytes(block), blocks);
	}
}

static void solve_from_p(const struct rs_stripe_buffer *buffer, struct rs_span rows,
			 const u8 *strips, u32 lost, u64 known)
{
	u8 sources[RS_MAX_MEMBERS];
	u32 count = 0;

	while (known)
		sources[count++] = strips[rs_pop_member(&known)];
	rs_buffer_xor(buffer, strips[lost], rows, sources, count, false);
}

static void solve_unit(const struct rs_stripe_buffer *buffer, const struct rs_geometry *geo,
		       struct rs_span rows, const u8 *strips, u64 unknown)
{
	const u32 p = p_member(geo, rows);
	const u64 q_bit = BIT_ULL(rs_next_member(geo, p));
	void *blocks[RS_MAX_MEMBERS];
	u32 a, b;

	unknown &= ~q_bit;
	if (!(unknown & ~BIT_ULL(p)))
		return;
	if (hweight64(unknown) == 1) {
		solve_from_p(buffer, rows, strips, __ffs64(unknown),
			     geo->everyone & ~(unknown | q_bit));
		return;
	}

	a = rs_syndrome_place(geo, p, rs_pop_member(&unknown));
	b = rs_syndrome_place(geo, p, rs_pop_member(&unknown));
	if (a > b)
		swap(a, b);
	rs_for_each_block(block, rows) {
		line_up(blocks, buffer, geo, p, block.start, strips, geo->everyone);
		if (b == geo->columns)
			raid6_recov_datap(geo->members, rs_span_bytes(block), a, blocks);
		else
			raid6_recov_2data(geo->members, rs_span_bytes(block), a, b, blocks);
	}
}

void rs_syndrome_solve(const struct rs_stripe_buffer *buffer, const struct rs_geometry *geo,
		       struct rs_span rows, const u8 *strips, u64 unknown)
{
	rs_for_each_unit(unit, geo, rows)
		solve_unit(buffer, geo, unit, strips, unknown);
}

/* Multiplies each byte by the generator, modulo x^8 + x^4 + x^3 + x^2 + 1. */
static u64 times_generator(u64 bytes)
{
	const u64 carries = bytes & REPEAT_BYTE(0x80);

	return (bytes ^ carries) << 1 ^ (carries >> 7) * 0x1d;
}

/* An error e in the data at place z makes P wrong by e, and Q by e times the generator to the z. */
int rs_syndrome_locate(const struct rs_stripe_buffer *buffer, const struct rs_geometry *geo,
		       struct rs_span block, u32 p_error, u32 q_error)
{
	u64 *const error = rs_buffer_at(buffer, p_error, block.start);
	const u32 bytes = rs_span_bytes(block);

	for (u32 place = 0; place < geo->columns; place++) {
		if (!memcmp(error, rs_buffer_at(buffer, q_error, block.start), bytes))
			return (p_member(geo, block) + geo->parities + place) % geo->members;
		for (u32 i = 0; i < bytes / sizeof(*error); i++)
			error[i] = times_generator(error[i]);
	}
	return -1;
}
