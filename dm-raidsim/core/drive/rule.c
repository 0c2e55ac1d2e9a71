// SPDX-License-Identifier: GPL-2.0-or-later
#include "rule.h"

#define MAX_LINK_RETRIES 16
#define MAX_EXTRA_PERCENT 99900

/* Sectors [first, end). */
struct span {
	u64 first;
	u64 end;
};

size_t rs_rule_init(struct rs_rule *rule, const struct rs_fault *fault, u64 disk_sectors,
		    u32 block_sectors, u64 seed, u64 stream)
{
	memset(rule, 0, sizeof(*rule));
	rule->fault = *fault;
	rule->disk_sectors = disk_sectors;
	rule->block_sectors = block_sectors;
	if (rs_fault_has(fault, RS_WORD_SEED))
		rs_random_seed(&rule->random, fault->value[RS_WORD_SEED], 0);
	else
		rs_random_seed(&rule->random, seed, stream);

	if (fault->mode != RS_FAULT_BAD_SECTORS)
		return 0;
	rule->bad_sectors = min(fault->range_sectors, disk_sectors);
	return rs_fault_has(fault, RS_WORD_PERMANENT) ? 0 : (rule->bad_sectors + 63) >> 6;
}

void rs_verdict_init(struct rs_verdict *verdict, const struct rs_command *command)
{
	memset(verdict, 0, sizeof(*verdict));
	verdict->sector = command->sector;
	verdict->sectors = command->sectors;
}

static struct span part_in_range(const struct rs_rule *rule, u64 sector, u32 sectors)
{
	u64 first = rule->fault.value[RS_WORD_RANGE];

	return (struct span){ max(sector, first),
			      min(sector + sectors, first + rule->fault.range_sectors) };
}

/* Counts the sectors of @span that are still bad, and heals them if asked to. */
static u64 visit_bad(struct rs_rule *rule, struct span span, bool heal)
{
	u64 origin = rule->fault.value[RS_WORD_RANGE];
	u64 count = 0;

	while (span.first < span.end) {
		u64 bit = span.first - origin;
		u64 length = min(64 - (bit & 63), span.end - span.first);
		u64 mask = U64_MAX >> (64 - length) << (bit & 63);
		u64 *word = &rule->healed[bit >> 6];

		count += hweight64(mask & ~*word);
		if (heal)
			*word |= mask;
		span.first += length;
	}
	return count;
}

static bool is_stuck(const struct rs_rule *rule)
{
	return rule->hits && rs_fault_has(&rule->fault, RS_WORD_STICKY);
}

/* When the window that holds @now_ns closes: 0 if none does, U64_MAX if never. */
static u64 window_end_ns(const struct rs_rule *rule, u64 now_ns)
{
	const u64 *value = rule->fault.value;
	u64 open_ns = rule->armed_ns + value[RS_WORD_START];
	u64 period_ns = value[RS_WORD_PERIOD];

	if (now_ns < open_ns)
		return 0;
	if (!value[RS_WORD_DURATION] || is_stuck(rule))
		return U64_MAX;
	if (period_ns)
		open_ns += div64_u64(now_ns - open_ns, period_ns) * period_ns;
	return now_ns - open_ns < value[RS_WORD_DURATION] ? open_ns + value[RS_WORD_DURATION] : 0;
}

static bool meets_bad_sector(struct rs_rule *rule, const struct rs_command *command,
			     struct span span)
{
	if (rs_fault_has(&rule->fault, RS_WORD_PERMANENT))
		return true;
	if (command->op == RS_ON_WRITE &&
	    rule->write_failures >= rule->fault.value[RS_WORD_WRITE_FAILURES])
		return false;
	return visit_bad(rule, span, false) > 0;
}

/* A request that the effect could not change is no hit, and does not count. */
static bool is_vulnerable(struct rs_rule *rule, const struct rs_command *command,
			  const struct rs_verdict *verdict, struct span span)
{
	const u64 *value = rule->fault.value;

	switch (rule->fault.mode) {
	case RS_FAULT_BAD_SECTORS:
		return meets_bad_sector(rule, command, span);
	case RS_FAULT_CORRUPT:
		return command->has_data && verdict->nr_damaged < RS_MAX_DAMAGE &&
		       value[RS_WORD_BYTE] < (span.end - span.first) * 512;
	case RS_FAULT_TORN_WRITE:
		return command->sectors > max_t(u64, value[RS_WORD_WRITTEN], rule->block_sectors);
	case RS_FAULT_MISDIRECTED_WRITE:
		if (!rs_fault_has(&rule->fault, RS_WORD_TO))
			return command->sectors + rule->block_sectors <= rule->disk_sectors;
		return value[RS_WORD_TO] != command->sector &&
		       value[RS_WORD_TO] + command->sectors <= rule->disk_sectors;
	default:
		return true;
	}
}

static bool selects(struct rs_rule *rule, const struct rs_command *command,
		    const struct rs_verdict *verdict)
{
	struct span span = part_in_range(rule, command->sector, command->sectors);
	const u64 *value = rule->fault.value;

	if (!(value[RS_WORD_ON] & command->op) || (value[RS_WORD_FLAGS] & ~(u64)command->flags))
		return false;
	if (rs_fault_has(&rule->fault, RS_WORD_RANGE) && span.first >= span.end)
		return false;
	return is_vulnerable(rule, command, verdict, span);
}

static bool chance(struct rs_rule *rule, u64 ppb)
{
	return ppb >= RS_RATIO_ONE || rs_random_below(&rule->random, RS_RATIO_ONE) < ppb;
}

static bool is_its_turn(struct rs_rule *rule)
{
	const u64 *value = rule->fault.value;
	u64 count;

	if (++rule->seen <= value[RS_WORD_SKIP] || rule->hits >= value[RS_WORD_NEXT])
		return false;
	count = rule->seen - value[RS_WORD_SKIP];
	if (div64_u64(count, value[RS_WORD_EVERY]) * value[RS_WORD_EVERY] != count)
		return false;
	return chance(rule, value[RS_WORD_PROBABILITY]);
}

static bool fires(struct rs_rule *rule, const struct rs_command *command,
		  const struct rs_verdict *verdict)
{
	if (!window_end_ns(rule, command->now_ns))
		return false;
	/* Whatever killed a disk, it is dead to every request. */
	if (rule->fault.mode == RS_FAULT_DEAD && rule->hits)
		return true;
	return selects(rule, command, verdict) && (is_stuck(rule) || is_its_turn(rule));
}

static void corrupt(struct rs_rule *rule, const struct rs_command *command,
		    struct rs_verdict *verdict)
{
	struct span span = part_in_range(rule, command->sector, command->sectors);
	struct rs_damage *damage = &verdict->damage[verdict->nr_damaged++];
	const struct rs_fault *fault = &rule->fault;
	u64 byte = fault->value[RS_WORD_BYTE];

	if (!rs_fault_has(fault, RS_WORD_BYTE))
		byte = rs_random_below(&rule->random, (span.end - span.first) * 512);
	damage->offset = (u32)((span.first - command->sector) * 512 + byte);
	if (rs_fault_has(fault, RS_WORD_VALUE)) {
		damage->keep = 0;
		damage->flip = (u8)fault->value[RS_WORD_VALUE];
	} else {
		damage->keep = 0xff;
		damage->flip = (u8)(1U << rs_random_below(&rule->random, 8));
	}
}

static u32 torn_sectors(struct rs_rule *rule, const struct rs_command *command)
{
	u32 blocks = command->sectors / rule->block_sectors;

	if (rs_fault_has(&rule->fault, RS_WORD_WRITTEN))
		return (u32)rule->fault.value[RS_WORD_WRITTEN];
	return (1 + (u32)rs_random_below(&rule->random, max(blocks, 2U) - 1)) * rule->block_sectors;
}

static u64 wrong_sector(struct rs_rule *rule, const struct rs_command *command)
{
	u64 others = div_u64(rule->disk_sectors - command->sectors, rule->block_sectors);
	u64 sector;

	if (rs_fault_has(&rule->fault, RS_WORD_TO))
		return rule->fault.value[RS_WORD_TO];
	sector = rs_random_below(&rule->random, others) * rule->block_sectors;
	return sector < command->sector ? sector : sector + rule->block_sectors;
}

static u64 link_delay_ns(struct rs_rule *rule, const struct rs_command *command)
{
	const u64 *value = rule->fault.value;
	u64 delay_ns = value[RS_WORD_LATENCY];

	if (value[RS_WORD_BANDWIDTH] && command->has_data) {
		rule->link_free_ns =
			max(rule->link_free_ns, command->now_ns) +
			div64_u64(command->sectors * (512 * RS_SECOND), value[RS_WORD_BANDWIDTH]);
		delay_ns += rule->link_free_ns - command->now_ns;
	}
	for (int i = 0; i < MAX_LINK_RETRIES && chance(rule, value[RS_WORD_LOSS]); i++)
		delay_ns += value[RS_WORD_TIMEOUT];
	return delay_ns;
}

static void slow_down(const struct rs_rule *rule, struct rs_verdict *verdict)
{
	u64 percent = div_u64((100 + verdict->extra_percent) * rule->fault.value[RS_WORD_FACTOR],
			      RS_RATIO_ONE);

	verdict->extra_percent = (u32)min_t(u64, percent - 100, MAX_EXTRA_PERCENT);
}

static void cut_power(struct rs_rule *rule, struct rs_verdict *verdict)
{
	verdict->cut_power = true;
	verdict->cut.keep_ppb = rule->fault.value[RS_WORD_KEEP];
	verdict->cut.seed = rs_random_next(&rule->random);
	verdict->cut.whole_shelf |= rs_fault_has(&rule->fault, RS_WORD_SHELF);
}

static void take_effect(struct rs_rule *rule, const struct rs_command *command,
			struct rs_verdict *verdict)
{
	const u64 *value = rule->fault.value;

	switch (rule->fault.mode) {
	case RS_FAULT_DEAD:
		verdict->dead = true;
		verdict->fail = true;
		break;
	case RS_FAULT_BAD_SECTORS:
		rule->write_failures += command->op == RS_ON_WRITE;
		verdict->fail = true;
		break;
	case RS_FAULT_CORRUPT:
		corrupt(rule, command, verdict);
		break;
	case RS_FAULT_LOST_WRITE:
		verdict->lose = true;
		break;
	case RS_FAULT_TORN_WRITE:
		verdict->sectors = min(verdict->sectors, torn_sectors(rule, command));
		break;
	case RS_FAULT_MISDIRECTED_WRITE:
		verdict->sector = wrong_sector(rule, command);
		break;
	case RS_FAULT_POWER_CUT:
		cut_power(rule, verdict);
		break;
	case RS_FAULT_DELAY:
		verdict->delay_ns += value[RS_WORD_TIME] - value[RS_WORD_JITTER] +
				     rs_random_below(&rule->random, 2 * value[RS_WORD_JITTER] + 1);
		break;
	case RS_FAULT_SLOW:
		slow_down(rule, verdict);
		break;
	case RS_FAULT_HANG:
		verdict->hang_until_ns =
			max(verdict->hang_until_ns, window_end_ns(rule, command->now_ns));
		break;
	case RS_FAULT_LINK:
		verdict->delay_ns += link_delay_ns(rule, command);
		break;
	default:
		verdict->fail = true;
	}
}

bool rs_rule_apply(struct rs_rule *rule, const struct rs_command *command,
		   struct rs_verdict *verdict)
{
	if (!fires(rule, command, verdict))
		return false;
	rule->hits++;
	take_effect(rule, command, verdict);
	return true;
}

void rs_rule_heal(struct rs_rule *rule, const struct rs_command *command,
		  const struct rs_verdict *verdict)
{
	if (!rule->healed || command->op != RS_ON_WRITE || verdict->fail || verdict->lose ||
	    verdict->cut_power || !window_end_ns(rule, command->now_ns))
		return;
	rule->bad_sectors -=
		visit_bad(rule, part_in_range(rule, verdict->sector, verdict->sectors), true);
}
