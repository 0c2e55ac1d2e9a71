/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A fault in force: whether it hits a request, and what then becomes of the
 * request.  Each rule counts and draws on its own, so that the same seed and
 * the same requests give the same hits whatever other rules do.
 */
#ifndef RS_CORE_RULE_H
#define RS_CORE_RULE_H

#include "fault.h"
#include "core/random.h"

#define RS_MAX_DAMAGE 8

/* A request, as rules see it. */
struct rs_command {
	u64 now_ns;
	u64 sector;
	u32 sectors;
	enum rs_fault_op op;
	u8 flags; /* enum rs_fault_flag */
	bool has_data; /* not so when writing zeroes */
};

/* The byte at @offset in the request becomes (byte & keep) ^ flip. */
struct rs_damage {
	u32 offset;
	u8 keep;
	u8 flip;
};

struct rs_power_cut {
	u64 keep_ppb;
	u64 seed;
	bool whole_shelf;
};

/* What the rules that hit a request make of it, taken together. */
struct rs_verdict {
	u64 sector; /* where it really goes */
	u32 sectors; /* how much of it does */
	bool fail;
	bool dead; /* it fails without reaching the mechanics */
	bool lose; /* it succeeds without reaching the device */
	bool cut_power;
	u32 extra_percent;
	u32 nr_damaged;
	u64 delay_ns;
	u64 hang_until_ns; /* 0 if it does not hang, U64_MAX if until it is released */
	struct rs_power_cut cut;
	struct rs_damage damage[RS_MAX_DAMAGE];
};

struct rs_rule {
	struct rs_fault fault;
	u64 disk_sectors;
	u32 block_sectors;
	u64 armed_ns; /* "start" counts from here; set by the caller */
	struct rs_random random;
	u64 seen; /* requests that passed every trigger but chance and counts */
	u64 hits;
	u64 write_failures;
	u64 link_free_ns;
	u64 bad_sectors; /* that have not healed */
	u64 *healed; /* a bit for each sector in range; the caller's memory */
};

/*
 * @fault has passed rs_fault_check().  Unless it has a seed of its own, @seed
 * and @stream give it one.  Returns how many zeroed words the caller must put
 * in @rule->healed: mostly none.
 */
size_t rs_rule_init(struct rs_rule *rule, const struct rs_fault *fault, u64 disk_sectors,
		    u32 block_sectors, u64 seed, u64 stream);

void rs_verdict_init(struct rs_verdict *verdict, const struct rs_command *command);

/* If @rule hits @command, adds its effect to @verdict and returns true. */
bool rs_rule_apply(struct rs_rule *rule, const struct rs_command *command,
		   struct rs_verdict *verdict);

/* Once every rule has spoken: bad sectors heal where @verdict really writes. */
void rs_rule_heal(struct rs_rule *rule, const struct rs_command *command,
		  const struct rs_verdict *verdict);

#endif
