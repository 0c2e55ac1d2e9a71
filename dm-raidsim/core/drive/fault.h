/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The grammar of a fault, for tables, messages and the tool alike:
 *
 *	<mode> [<amount>] [<word> [<value>]]...
 *	delay 10ms jitter 2ms on read probability 5%
 *
 * What a fault does to a request is in rule.h.
 */
#ifndef RS_CORE_FAULT_H
#define RS_CORE_FAULT_H

#include "core/quantity.h"

/* Room for any formatted fault and its terminator. */
#define RS_FAULT_TEXT_SIZE 640

enum rs_fault_mode {
	RS_FAULT_DEAD,
	RS_FAULT_ERROR,
	RS_FAULT_READ_ERROR,
	RS_FAULT_WRITE_ERROR,
	RS_FAULT_FLUSH_ERROR,
	RS_FAULT_BAD_SECTORS,
	RS_FAULT_CORRUPT,
	RS_FAULT_LOST_WRITE,
	RS_FAULT_TORN_WRITE,
	RS_FAULT_MISDIRECTED_WRITE,
	RS_FAULT_POWER_CUT,
	RS_FAULT_DELAY,
	RS_FAULT_SLOW,
	RS_FAULT_HANG,
	RS_FAULT_LINK,
	RS_NR_FAULT_MODES
};

enum rs_fault_word {
	/* A mode's amount, which follows it with no name. */
	RS_WORD_TIME,
	RS_WORD_FACTOR,
	/* Details of an effect. */
	RS_WORD_PERMANENT,
	RS_WORD_WRITE_FAILURES,
	RS_WORD_BYTE,
	RS_WORD_VALUE,
	RS_WORD_WRITTEN,
	RS_WORD_TO,
	RS_WORD_KEEP,
	RS_WORD_SHELF,
	RS_WORD_JITTER,
	RS_WORD_LATENCY,
	RS_WORD_BANDWIDTH,
	RS_WORD_LOSS,
	RS_WORD_TIMEOUT,
	/* Triggers, which every mode takes. */
	RS_WORD_RANGE,
	RS_WORD_ON,
	RS_WORD_FLAGS,
	RS_WORD_PROBABILITY,
	RS_WORD_SKIP,
	RS_WORD_EVERY,
	RS_WORD_NEXT,
	RS_WORD_START,
	RS_WORD_DURATION,
	RS_WORD_PERIOD,
	RS_WORD_STICKY,
	RS_WORD_TRANSIENT,
	RS_WORD_SEED,
	RS_NR_FAULT_WORDS
};

#define RS_FIRST_NAMED_WORD RS_WORD_PERMANENT
#define RS_FIRST_TRIGGER RS_WORD_RANGE

/* The bits of "on".  Writing zeroes is a write. */
enum rs_fault_op {
	RS_ON_READ = 1,
	RS_ON_WRITE = 2,
	RS_ON_FLUSH = 4,
	RS_ON_DISCARD = 8
};

/* The bits of "flags". */
enum rs_fault_flag {
	RS_FLAG_SYNC = 1,
	RS_FLAG_META = 2,
	RS_FLAG_FUA = 4
};

struct rs_fault_mode_info {
	const char *name;
	const char *usage; /* what may follow the name, triggers apart */
	const char *help;
	u64 words; /* bit n: takes word n */
	u8 default_ops; /* without "on" */
	u8 allowed_ops;
};

struct rs_fault_word_info {
	const char *name;
	const char *usage; /* of its value; NULL if it has none */
	const char *help;
	const char *refusal;
	const char *const *bits; /* NULL-terminated; if set, the value is a list of these */
	enum rs_unit unit;
	u64 min;
	u64 max;
	u64 initial;
};

extern const struct rs_fault_mode_info rs_fault_modes[RS_NR_FAULT_MODES];
extern const struct rs_fault_word_info rs_fault_words[RS_NR_FAULT_WORDS];

struct rs_fault {
	enum rs_fault_mode mode;
	u64 given; /* bit n: word n was written out */
	u64 value[RS_NR_FAULT_WORDS]; /* of "range": its first sector */
	u64 range_sectors;
};

static inline bool rs_fault_has(const struct rs_fault *fault, enum rs_fault_word word)
{
	return fault->given & BIT_ULL(word);
}

/*
 * Returns NULL, or the reason for refusing.  *@culprit is then the word of
 * @argv at fault, or "" if there is none.
 */
const char *rs_fault_parse(struct rs_fault *fault, unsigned int argc, char *const *argv,
			   const char **culprit);

/* Returns NULL, or why @fault makes no sense on a disk of this size and block size. */
const char *rs_fault_check(const struct rs_fault *fault, u64 disk_sectors, u32 block_sectors);

/* Writes words that parse back to @fault, and returns their count. */
unsigned int rs_fault_format(const struct rs_fault *fault, char text[RS_FAULT_TEXT_SIZE]);

#endif
