// SPDX-License-Identifier: GPL-2.0-or-later
#include "flash.h"

/* Deals @pages out to the dies from @die on, and returns when the last is done. */
static u64 occupy(struct rs_flash *flash, u32 dies, u32 die, u32 pages, u64 page_ns, u64 now_ns)
{
	u64 done_ns = now_ns;

	for (u32 i = 0; i < min(pages, dies); i++) {
		u64 *free_ns = &flash->free_ns[(die + i) % dies];

		*free_ns = max(*free_ns, now_ns) + ((pages - i - 1) / dies + 1) * page_ns;
		done_ns = max(done_ns, *free_ns);
	}
	return done_ns;
}

u64 rs_flash_read(struct rs_flash *flash, const struct rs_model *model,
		  struct rs_drive_access *read, u64 now_ns)
{
	u32 dies = (u32)model->dies, page_sectors = (u32)model->page_sectors, offset, die, pages;
	u64 page_ns = rs_access_slowed_ns(read, model->page_read_ns);

	div_u64_rem(div_u64_rem(read->sector, page_sectors, &offset), dies, &die);
	pages = (u32)div_u64((u64)offset + read->sectors + page_sectors - 1, page_sectors);
	read->busy_ns = max(read->busy_ns, div_u64(pages * page_ns, dies));
	return occupy(flash, dies, die, pages, page_ns, now_ns);
}

/*
 * Random writes use up the erased blocks.  From then on each page costs the copying
 * that frees another.  Idle dies do that copying ahead of need.
 */
static u64 program_ns(struct rs_flash *flash, const struct rs_model *model,
		      const struct rs_drive_access *write, bool sequential, u64 now_ns)
{
	u64 amplified_ns = div_u64(model->page_program_ns * div_u64(model->amplification_ppb, 1000),
				   RS_RATIO_ONE / 1000);

	if (now_ns > flash->programmed_ns) {
		u64 rounds = div64_u64(now_ns - flash->programmed_ns, amplified_ns);

		flash->used_sectors -=
			min(flash->used_sectors,
			    min_t(u64, rounds, U32_MAX) * model->dies * model->page_sectors);
	}
	if (sequential)
		return model->page_program_ns;
	if (flash->used_sectors >= model->erased_sectors)
		return amplified_ns;
	flash->used_sectors += write->sectors;
	return model->page_program_ns;
}

u64 rs_flash_program(struct rs_flash *flash, const struct rs_model *model,
		     struct rs_drive_access *write, bool sequential, u64 now_ns)
{
	u64 page_ns =
		rs_access_slowed_ns(write, program_ns(flash, model, write, sequential, now_ns));
	u32 pages = (u32)div_u64_rem((u64)flash->packed_sectors + write->sectors,
				     (u32)model->page_sectors, &flash->packed_sectors);
	u32 dies = (u32)model->dies;
	u64 done_ns = occupy(flash, dies, flash->next_die, pages, page_ns, now_ns);

	flash->next_die = (flash->next_die + pages % dies) % dies;
	/* A page that is not full yet is timed as if its die took it at the first chance. */
	if (flash->packed_sectors)
		done_ns = max(done_ns, max(flash->free_ns[flash->next_die], now_ns) + page_ns);
	write->busy_ns = max(write->busy_ns, div_u64(pages * page_ns, dies));
	flash->programmed_ns = max(flash->programmed_ns, done_ns);
	return flash->programmed_ns;
}
