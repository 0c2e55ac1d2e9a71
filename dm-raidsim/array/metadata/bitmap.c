// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/sizes.h>
#include <linux/slab.h>

#include "array/base/pages.h"
#include "bitmap.h"

#define MAX_GROUPS_AHEAD 8

/* Random writes keep a few thousand groups marked.  A larger group takes longer to resync. */
#define MIN_GROUPS 2048
#define MAX_GROUP_ROWS (SZ_64M >> SECTOR_SHIFT)

static_assert(BITS_PER_LONG == 64, "a word of a bitmap is stored as one __le64");

int rs_bitmap_init(struct rs_bitmap *bitmap, const struct rs_base *base)
{
	bitmap->shift = rs_region_shift(base->rows);
	bitmap->regions = ((base->rows - 1) >> bitmap->shift) + 1;
	bitmap->group = 1;
	while (bitmap->regions / bitmap->group >= 2 * MIN_GROUPS &&
	       (u64)bitmap->group << bitmap->shift < MAX_GROUP_ROWS)
		bitmap->group *= 2;
	if (!base->persistent)
		return 0;

	bitmap->page = alloc_page(GFP_KERNEL | __GFP_ZERO);
	if (!bitmap->page)
		return -ENOMEM;
	if (base->geo.level == RS_LEVEL_0)
		return 0;
	bitmap->writers = kvcalloc(bitmap->regions, sizeof(*bitmap->writers), GFP_KERNEL);
	return bitmap->writers ? 0 : -ENOMEM;
}

void rs_bitmap_destroy(struct rs_bitmap *bitmap)
{
	kvfree(bitmap->writers);
	if (bitmap->page)
		__free_page(bitmap->page);
}

#define rs_for_each_region(region, bitmap, rows)           \
	for (u32 region = (rows).start >> (bitmap)->shift; \
	     region <= ((rows).end - 1) >> (bitmap)->shift; region++)

bool rs_bitmap_start_write(struct rs_bitmap *bitmap, struct rs_span rows)
{
	bool marked = true;

	if (!bitmap->writers)
		return true;

	rs_for_each_region(region, bitmap, rows) {
		atomic_inc(&bitmap->writers[region]);
		/* Either the sweep sees this writer, or this writer sees the mark gone. */
		smp_mb__after_atomic();
		marked &= test_bit(region, bitmap->marked);
		if (!test_bit(region, bitmap->touched))
			set_bit(region, bitmap->touched);
	}
	return marked;
}

void rs_bitmap_end_write(struct rs_bitmap *bitmap, struct rs_span rows)
{
	if (bitmap->writers)
		rs_for_each_region(region, bitmap, rows)
			atomic_dec(&bitmap->writers[region]);
}

bool rs_bitmap_is_marked(const struct rs_bitmap *bitmap, struct rs_span rows)
{
	rs_for_each_region(region, bitmap, rows)
		if (!test_bit(region, bitmap->marked))
			return false;
	return true;
}

bool rs_bitmap_any_suspect(const struct rs_bitmap *bitmap, struct rs_span rows)
{
	rs_for_each_region(region, bitmap, rows)
		if (test_bit(region, bitmap->suspect))
			return true;
	return false;
}

void rs_bitmap_add(const struct rs_bitmap *bitmap, struct rs_span rows, unsigned long *regions)
{
	rs_for_each_region(region, bitmap, rows)
		__set_bit(region, regions);
}

void rs_bitmap_decode(const struct rs_bitmap *bitmap, const __le64 *raw, unsigned long *regions)
{
	for (u32 i = 0; i < BITS_TO_LONGS(bitmap->regions); i++)
		regions[i] |= raw ? le64_to_cpu(raw[i]) : ~0UL;
}

void rs_bitmap_set_suspects(struct rs_bitmap *bitmap, const unsigned long *regions)
{
	const u32 count = bitmap->writers ? bitmap->regions : 0;

	bitmap_copy(bitmap->suspect, regions, RS_BITMAP_BITS);
	bitmap_clear(bitmap->suspect, count, RS_BITMAP_BITS - count);
	bitmap_copy(bitmap->image, bitmap->suspect, RS_BITMAP_BITS);
	bitmap->nr_suspect = bitmap_weight(bitmap->suspect, bitmap->regions);
}

void rs_bitmap_want(struct rs_bitmap *bitmap, struct rs_span rows, bool fast)
{
	const u32 group = fast ? bitmap->group : 1;
	const u32 first = round_down(rows.start >> bitmap->shift, group);
	u32 end = round_up(((rows.end - 1) >> bitmap->shift) + 1, group), behind = 0;

	while (fast && behind < min_t(u32, first / group, 2 * MAX_GROUPS_AHEAD) &&
	       test_bit(first - behind * group - 1, bitmap->marked))
		behind++;
	end = min(end + behind / 2 * group, bitmap->regions);
	bitmap_set(bitmap->wanted, first, end - first);
}

bool rs_bitmap_collect(struct rs_bitmap *bitmap)
{
	const bool news = !bitmap_subset(bitmap->wanted, bitmap->marked, bitmap->regions);

	bitmap_or(bitmap->image, bitmap->image, bitmap->wanted, bitmap->regions);
	bitmap_andnot(bitmap->idle, bitmap->idle, bitmap->wanted, bitmap->regions);
	bitmap_zero(bitmap->wanted, bitmap->regions);
	return news;
}

void rs_bitmap_resynced(struct rs_bitmap *bitmap, u32 region)
{
	clear_bit(region, bitmap->suspect);
	WRITE_ONCE(bitmap->nr_suspect, bitmap->nr_suspect - 1);
}

void rs_bitmap_encode(struct rs_bitmap *bitmap, const unsigned long *regions)
{
	__le64 *raw;

	bitmap->page = rs_page_unshare(bitmap->page);
	raw = page_address(bitmap->page);

	for (u32 i = 0; i < BITS_TO_LONGS(bitmap->regions); i++)
		raw[i] = cpu_to_le64(regions[i]);
}

void rs_bitmap_publish(struct rs_bitmap *bitmap)
{
	for (u32 i = 0; i < BITS_TO_LONGS(bitmap->regions); i++)
		WRITE_ONCE(bitmap->marked[i], bitmap->image[i] & ~bitmap->idle[i]);
}

static bool unmark_if_idle(struct rs_bitmap *bitmap, u32 region)
{
	const bool was_marked = test_and_clear_bit(region, bitmap->marked);

	smp_mb(); /* pairs with rs_bitmap_start_write() */
	if (!atomic_read(&bitmap->writers[region]))
		return true;
	if (was_marked)
		set_bit(region, bitmap->marked);
	return false;
}

static bool was_touched(struct rs_bitmap *bitmap, u32 first, u32 end)
{
	bool touched = false;

	for (u32 region = first; region < end; region++)
		touched |= test_and_clear_bit(region, bitmap->touched);
	return touched;
}

bool rs_bitmap_find_idle(struct rs_bitmap *bitmap, bool all, bool fast)
{
	const u32 group = fast ? bitmap->group : 1;
	unsigned long region;
	bool lately = false;
	u32 group_end = 0;

	for_each_set_bit(region, bitmap->image, bitmap->regions) {
		if (region >= group_end) {
			group_end = round_up(region + 1, group);
			lately = was_touched(bitmap, group_end - group, group_end);
		}
		if ((all || !lately) && !test_bit(region, bitmap->suspect) &&
		    unmark_if_idle(bitmap, region))
			__set_bit(region, bitmap->idle);
	}
	return !bitmap_empty(bitmap->idle, bitmap->regions);
}

void rs_bitmap_clear_idle(struct rs_bitmap *bitmap)
{
	bitmap_andnot(bitmap->image, bitmap->image, bitmap->idle, bitmap->regions);
	bitmap_zero(bitmap->idle, bitmap->regions);
}
