// SPDX-License-Identifier: GPL-2.0-or-later
#include "fault.h"

#define MAX_DELAY_NS (3600 * RS_SECOND)
#define MAX_WINDOW_NS (24 * 366 * MAX_DELAY_NS)
#define MAX_SECTOR BIT_ULL(54)
/* Sectors that can heal cost a bit each. */
#define MAX_HEALING_SECTORS BIT_ULL(26)

#define ON_DATA (RS_ON_READ | RS_ON_WRITE)
#define ON_ANY (ON_DATA | RS_ON_FLUSH | RS_ON_DISCARD)
#define WORD(name) BIT_ULL(RS_WORD_##name)

const struct rs_fault_mode_info rs_fault_modes[RS_NR_FAULT_MODES] = {
	[RS_FAULT_DEAD] = { "dead", "", "from the first hit on, every request fails at once", 0,
			    ON_ANY, ON_ANY },
	[RS_FAULT_ERROR] = { "error", "", "the request fails", 0, ON_ANY, ON_ANY },
	[RS_FAULT_READ_ERROR] = { "read-error", "", "the read fails", 0, RS_ON_READ, RS_ON_READ },
	[RS_FAULT_WRITE_ERROR] = { "write-error", "", "the write fails and stores nothing", 0,
				   RS_ON_WRITE, RS_ON_WRITE },
	[RS_FAULT_FLUSH_ERROR] = { "flush-error", "", "the flush fails and saves nothing", 0,
				   RS_ON_FLUSH, RS_ON_FLUSH },
	[RS_FAULT_BAD_SECTORS] = { "bad-sectors", "[permanent | write_failures N]",
				   "reads of a sector fail until it is written",
				   WORD(PERMANENT) | WORD(WRITE_FAILURES), ON_DATA, ON_DATA },
	[RS_FAULT_CORRUPT] = { "corrupt", "[byte N] [value N]",
			       "one byte is silently wrong: as read, or 'on write' as stored",
			       WORD(BYTE) | WORD(VALUE), RS_ON_READ, ON_DATA },
	[RS_FAULT_LOST_WRITE] = { "lost-write", "", "the write succeeds and stores nothing", 0,
				  RS_ON_WRITE, RS_ON_WRITE },
	[RS_FAULT_TORN_WRITE] = { "torn-write", "[written SECTORS]",
				  "the write succeeds and stores only its beginning", WORD(WRITTEN),
				  RS_ON_WRITE, RS_ON_WRITE },
	[RS_FAULT_MISDIRECTED_WRITE] = { "misdirected-write", "[to SECTOR]",
					 "the write succeeds and lands somewhere else", WORD(TO),
					 RS_ON_WRITE, RS_ON_WRITE },
	[RS_FAULT_POWER_CUT] = { "power-cut", "[keep SHARE] [shelf]",
				 "the cache is lost, and all fails until 'power on'",
				 WORD(KEEP) | WORD(SHELF), ON_ANY, ON_ANY },
	[RS_FAULT_DELAY] = { "delay", "TIME [jitter TIME]", "the request completes later",
			     WORD(TIME) | WORD(JITTER), ON_ANY, ON_ANY },
	[RS_FAULT_SLOW] = { "slow", "FACTOR", "the request takes so many times as long",
			    WORD(FACTOR), ON_ANY, ON_ANY },
	[RS_FAULT_HANG] = { "hang", "", "the request does not start until it is released", 0,
			    ON_ANY, ON_ANY },
	[RS_FAULT_LINK] = { "link", "[latency TIME] [bandwidth SIZE] [loss SHARE] [timeout TIME]",
			    "the disk is behind a network link",
			    WORD(LATENCY) | WORD(BANDWIDTH) | WORD(LOSS) | WORD(TIMEOUT), ON_ANY,
			    ON_ANY },
};

static const char *const op_names[] = { "read", "write", "flush", "discard", NULL };
static const char *const flag_names[] = { "sync", "meta", "fua", NULL };

#define SWITCH(word, text)                 \
	{                                  \
		.name = word, .help = text \
	}
#define VALUE(word, shape, in, low, high, start, wants, text)                             \
	{                                                                                 \
		.name = word, .usage = shape, .unit = in, .min = low, .max = high,        \
		.initial = start, .refusal = "A fault's " word " is " wants, .help = text \
	}
#define LIST(word, names, wants, text)                             \
	{                                                          \
		.name = word, .usage = "LIST", .bits = names,      \
		.refusal = "'" word "' takes " wants, .help = text \
	}
#define DELAY(word, start, text)                                                                \
	VALUE(word, "TIME", RS_UNIT_NS, 0, MAX_DELAY_NS, start, "a time up to 1h, as in 1.5ms", \
	      text)
#define WINDOW(word, low, text)                                                                 \
	VALUE(word, "TIME", RS_UNIT_NS, low, MAX_WINDOW_NS, 0, "a time up to a year, as in 5s", \
	      text)
#define SHARE(word, start, text) \
	VALUE(word, "SHARE", RS_UNIT_RATIO, 0, RS_RATIO_ONE, start, "0 to 1, or 0% to 100%", text)
#define COUNT(word, low, start, text) \
	VALUE(word, "N", RS_UNIT_NUMBER, low, U64_MAX, start, "a whole number from " #low, text)

const struct rs_fault_word_info rs_fault_words[RS_NR_FAULT_WORDS] = {
	[RS_WORD_TIME] = DELAY("delay", 0, "how much later"),
	[RS_WORD_FACTOR] = VALUE("factor", "FACTOR", RS_UNIT_RATIO, RS_RATIO_ONE,
				 1000 * RS_RATIO_ONE, 0, "1x to 1000x", "how many times as long"),
	[RS_WORD_PERMANENT] = SWITCH("permanent", "writes fail too, and heal nothing"),
	[RS_WORD_WRITE_FAILURES] =
		COUNT("write_failures", 0, 0, "writes that fail before one heals"),
	[RS_WORD_BYTE] = VALUE("byte", "N", RS_UNIT_BYTES, 0, U32_MAX, 0, "an offset below 4G",
			       "which byte of the request's part in range, from 0 (default: any)"),
	[RS_WORD_VALUE] = VALUE("value", "N", RS_UNIT_COUNT, 0, 255, 0, "0 to 255",
				"what the byte becomes (default: one bit flips)"),
	[RS_WORD_WRITTEN] = VALUE("written", "SECTORS", RS_UNIT_SECTORS, 1, U32_MAX, 0,
				  "a count of sectors from 1", "how much is stored (default: any)"),
	[RS_WORD_TO] = VALUE("to", "SECTOR", RS_UNIT_SECTORS, 0, MAX_SECTOR, 0, "a sector",
			     "where the write lands (default: anywhere)"),
	[RS_WORD_KEEP] = SHARE("keep", 0, "chance that an unflushed block survives (default: 0)"),
	[RS_WORD_SHELF] = SWITCH("shelf", "every disk of the shelf, at one instant"),
	[RS_WORD_JITTER] = DELAY("jitter", 0, "the delay varies evenly by this much either way"),
	[RS_WORD_LATENCY] = DELAY("latency", 0, "the link's round trip"),
	[RS_WORD_BANDWIDTH] = VALUE("bandwidth", "SIZE", RS_UNIT_BANDWIDTH, 1024, BIT_ULL(40), 0,
				    "1K to 1T", "bytes a second that the link carries"),
	[RS_WORD_LOSS] = SHARE("loss", 0, "chance that an attempt is lost and made again"),
	[RS_WORD_TIMEOUT] = DELAY("timeout", 200 * RS_MS, "what a loss costs (default: 200ms)"),

	[RS_WORD_RANGE] = VALUE("range", "RANGE", RS_UNIT_SECTORS, 0, MAX_SECTOR, 0,
				"SECTOR, FIRST-LAST or FIRST+COUNT",
				"requests that touch SECTOR, FIRST-LAST or FIRST+COUNT"),
	[RS_WORD_ON] = LIST("on", op_names, "read, write, flush or discard, joined by commas",
			    "requests of these kinds: read,write,flush,discard"),
	[RS_WORD_FLAGS] = LIST("flags", flag_names, "sync, meta or fua, joined by commas",
			       "requests with all these flags: sync,meta,fua"),
	[RS_WORD_PROBABILITY] = SHARE("probability", RS_RATIO_ONE, "each request with this chance"),
	[RS_WORD_SKIP] = COUNT("skip", 0, 0, "not the first N requests"),
	[RS_WORD_EVERY] = COUNT("every", 1, 1, "every Nth request"),
	[RS_WORD_NEXT] = COUNT("next", 1, U64_MAX, "N hits and no more"),
	[RS_WORD_START] = WINDOW("start", 0, "from this long after the fault is set"),
	[RS_WORD_DURATION] = WINDOW("duration", 1, "for this long"),
	[RS_WORD_PERIOD] = WINDOW("period", 1, "and again for the duration, once in each period"),
	[RS_WORD_STICKY] = SWITCH("sticky", "after one hit, ignore chance, counts and times"),
	[RS_WORD_TRANSIENT] = SWITCH("transient", "judge each request afresh (the default)"),
	[RS_WORD_SEED] =
		COUNT("seed", 0, 0, "seeds this fault's choices (default: from the disk's)"),
};

/* Copies *@text up to the first of @stops, and leaves *@text at that stop or at its end. */
static bool take_part(const char **text, const char *stops, char part[RS_QUANTITY_SIZE])
{
	size_t length = strcspn(*text, stops);

	if (length >= RS_QUANTITY_SIZE)
		return false;
	memcpy(part, *text, length);
	part[length] = '\0';
	*text += length;
	return true;
}

static bool parse_list(const char *text, const char *const *names, u64 *bits)
{
	char part[RS_QUANTITY_SIZE];

	*bits = 0;
	do {
		unsigned int bit = 0;

		if (!take_part(&text, ",", part))
			return false;
		while (names[bit] && strcasecmp(names[bit], part) != 0)
			bit++;
		if (!names[bit])
			return false;
		*bits |= BIT_ULL(bit);
	} while (*text++);
	return true;
}

static bool parse_range(const char *text, u64 *first, u64 *sectors)
{
	char part[RS_QUANTITY_SIZE];
	u64 second = 1;

	if (!take_part(&text, "+-", part) || !rs_quantity_parse(part, RS_UNIT_SECTORS, first))
		return false;
	if (*text && !rs_quantity_parse(text + 1, RS_UNIT_SECTORS, &second))
		return false;
	if (*first > MAX_SECTOR || second > MAX_SECTOR || (*text == '-' && second < *first))
		return false;
	*sectors = *text == '-' ? second - *first + 1 : second;
	return *sectors > 0;
}

static bool parse_value(struct rs_fault *fault, enum rs_fault_word word, const char *text)
{
	const struct rs_fault_word_info *info = &rs_fault_words[word];
	u64 *value = &fault->value[word];

	if (word == RS_WORD_RANGE)
		return parse_range(text, value, &fault->range_sectors);
	if (info->bits)
		return parse_list(text, info->bits, value);
	return rs_quantity_parse(text, info->unit, value) && *value >= info->min &&
	       *value <= info->max;
}

static bool start_fault(struct rs_fault *fault, const char *name)
{
	enum rs_fault_mode mode = 0;

	while (mode < RS_NR_FAULT_MODES && strcasecmp(rs_fault_modes[mode].name, name) != 0)
		mode++;
	if (mode == RS_NR_FAULT_MODES)
		return false;
	*fault = (struct rs_fault){ .mode = mode, .range_sectors = MAX_SECTOR };
	for (int word = 0; word < RS_NR_FAULT_WORDS; word++)
		fault->value[word] = rs_fault_words[word].initial;
	fault->value[RS_WORD_ON] = rs_fault_modes[mode].default_ops;
	/* Or the first request after "power on" would cut it again. */
	if (mode == RS_FAULT_POWER_CUT)
		fault->value[RS_WORD_NEXT] = 1;
	return true;
}

static const char *find_word(const struct rs_fault *fault, const char *name,
			     enum rs_fault_word *word)
{
	for (*word = RS_FIRST_NAMED_WORD; *word < RS_NR_FAULT_WORDS; ++*word) {
		if (strcasecmp(rs_fault_words[*word].name, name) != 0)
			continue;
		if (*word < RS_FIRST_TRIGGER &&
		    !(rs_fault_modes[fault->mode].words & BIT_ULL(*word)))
			return "That word belongs to another fault mode";
		return rs_fault_has(fault, *word) ? "A fault has the same word twice" : NULL;
	}
	return "Unknown word in a fault";
}

/* "10 ms" comes as two words.  In "range 512 byte 3", "byte" is no unit. */
static bool parse_with_unit(struct rs_fault *fault, enum rs_fault_word word, const char *number,
			    const char *unit)
{
	char text[2 * RS_QUANTITY_SIZE];

	for (int other = RS_FIRST_NAMED_WORD; other < RS_NR_FAULT_WORDS; other++)
		if (!strcasecmp(rs_fault_words[other].name, unit))
			return false;
	return snprintf(text, sizeof(text), "%s %s", number, unit) < (int)sizeof(text) &&
	       parse_value(fault, word, text);
}

static const char *check_combination(const struct rs_fault *fault)
{
	const u64 *value = fault->value;

	if (value[RS_WORD_ON] & ~(u64)rs_fault_modes[fault->mode].allowed_ops)
		return "The fault's mode cannot apply to what 'on' names";
	if (value[RS_WORD_ON] == RS_ON_FLUSH && rs_fault_has(fault, RS_WORD_RANGE))
		return "A flush has no sectors, so it is in no range";
	if (value[RS_WORD_PERIOD] &&
	    (!value[RS_WORD_DURATION] || value[RS_WORD_DURATION] > value[RS_WORD_PERIOD]))
		return "A fault with a period needs a duration that is no longer";
	if (rs_fault_has(fault, RS_WORD_STICKY) && rs_fault_has(fault, RS_WORD_TRANSIENT))
		return "A fault is sticky or transient, not both";
	if (rs_fault_has(fault, RS_WORD_PERMANENT) && rs_fault_has(fault, RS_WORD_WRITE_FAILURES))
		return "Permanent bad sectors fail every write; drop write_failures";
	if (value[RS_WORD_JITTER] > value[RS_WORD_TIME])
		return "The jitter is larger than the delay";
	if (fault->mode == RS_FAULT_LINK &&
	    !(fault->given & (WORD(LATENCY) | WORD(BANDWIDTH) | WORD(LOSS))))
		return "A link needs a latency, a bandwidth or a loss";
	return NULL;
}

const char *rs_fault_parse(struct rs_fault *fault, unsigned int argc, char *const *argv,
			   const char **culprit)
{
	char *const *end = argv + argc;
	u64 amount;

	*culprit = argc ? *argv++ : "";
	if (!start_fault(fault, *culprit))
		return argc ? "Unknown fault mode" : "A fault needs a mode";

	amount = rs_fault_modes[fault->mode].words & (BIT_ULL(RS_FIRST_NAMED_WORD) - 1);
	while (amount || argv < end) {
		enum rs_fault_word word;

		if (amount) {
			word = __ffs64(amount);
			amount = 0;
		} else {
			const char *error = find_word(fault, *argv, &word);

			*culprit = *argv++;
			if (error)
				return error;
		}
		fault->given |= BIT_ULL(word);
		if (!rs_fault_words[word].usage)
			continue;
		if (argv == end)
			return rs_fault_words[word].refusal;
		*culprit = *argv++;
		if (argv < end && parse_with_unit(fault, word, *culprit, *argv))
			argv++;
		else if (!parse_value(fault, word, *culprit))
			return rs_fault_words[word].refusal;
	}
	*culprit = "";
	return check_combination(fault);
}

const char *rs_fault_check(const struct rs_fault *fault, u64 disk_sectors, u32 block_sectors)
{
	const u64 *value = fault->value;

	if (rs_fault_has(fault, RS_WORD_RANGE) &&
	    value[RS_WORD_RANGE] + fault->range_sectors > disk_sectors)
		return "The fault's range goes past the end of the disk";
	if (value[RS_WORD_TO] >= disk_sectors)
		return "The fault's 'to' is past the end of the disk";
	if ((value[RS_WORD_TO] | value[RS_WORD_WRITTEN]) & (block_sectors - 1))
		return "The fault's 'to' or 'written' is not in whole logical blocks";
	if (fault->mode == RS_FAULT_BAD_SECTORS && !rs_fault_has(fault, RS_WORD_PERMANENT) &&
	    min(fault->range_sectors, disk_sectors) > MAX_HEALING_SECTORS)
		return "Bad sectors that can heal need a range of 32G at most";
	return NULL;
}

static void append(char *text, const char *separator, const char *word)
{
	size_t length = strlen(text);

	if (snprintf(text + length, RS_FAULT_TEXT_SIZE - length, "%s%s", separator, word) < 0)
		text[length] = '\0';
}

static void append_value(char *text, const struct rs_fault *fault, enum rs_fault_word word)
{
	const struct rs_fault_word_info *info = &rs_fault_words[word];
	char number[RS_QUANTITY_SIZE];
	const char *separator = " ";

	if (!info->bits) {
		append(text, " ", rs_quantity_format(number, info->unit, fault->value[word]));
		if (word == RS_WORD_RANGE)
			append(text, "+",
			       rs_quantity_format(number, info->unit, fault->range_sectors));
		return;
	}
	for (u64 bits = fault->value[word]; bits; bits &= bits - 1, separator = ",")
		append(text, separator, info->bits[__ffs64(bits)]);
}

unsigned int rs_fault_format(const struct rs_fault *fault, char text[RS_FAULT_TEXT_SIZE])
{
	unsigned int count = 1;

	text[0] = '\0';
	append(text, "", rs_fault_modes[fault->mode].name);
	for (u64 words = fault->given; words; words &= words - 1) {
		enum rs_fault_word word = __ffs64(words);

		if (word >= RS_FIRST_NAMED_WORD) {
			append(text, " ", rs_fault_words[word].name);
			count++;
		}
		if (rs_fault_words[word].usage) {
			append_value(text, fault, word);
			count++;
		}
	}
	return count;
}
