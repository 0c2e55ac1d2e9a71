// SPDX-License-Identifier: GPL-2.0-or-later
/* The words that the kernel parses: as an array's table, a disk's table, and a fault. */
#include "core/raid/table.h"

#include "core/drive/rule.h"
#include "core/drive/table.h"
#include "fuzz.h"
#include "util/text.h"

#define WORDS_MAX 256
#define DISK_SECTORS 4096
#define BLOCK_SECTORS 8
#define DISK_COUNT_WORD 2

static void try_array(unsigned int count, char **words)
{
	const struct rs_geometry *geo;
	struct rs_table table;

	if (rs_table_parse(&table, count, (const char *const *)words))
		return;
	geo = &table.geo;
	assert(geo->columns && geo->columns <= geo->members && geo->members <= RS_MAX_MEMBERS);
	assert(geo->stripe_sectors == (u64)geo->columns * geo->unit_sectors);
	assert(table.nr_spares <= RS_MAX_SPARES && !(table.rebuild & ~geo->everyone));
	for (unsigned int i = 0; i < RS_OPTIONS; i++)
		assert(!rs_options[i].choices || table.value[i] < rs_options[i].nr_choices);
}

/* dmsetup table prints a fault, and a reload parses what it printed. */
static void check_round_trip(const struct rs_fault *fault)
{
	char text[RS_FAULT_TEXT_SIZE], *words[WORDS_MAX];
	const unsigned int count = rs_fault_format(fault, text);
	struct rs_fault again;
	const char *culprit;

	assert(text_split(text, words, WORDS_MAX) == count);
	assert(!rs_fault_parse(&again, count, words, &culprit));
	assert(again.mode == fault->mode && again.range_sectors == fault->range_sectors);
	assert(!memcmp(again.value, fault->value, sizeof(again.value)));
}

/* No fault may send a request, or damage a byte, out of bounds. */
static void check_verdicts(const struct rs_fault *fault)
{
	struct rs_rule rule;
	const size_t words = rs_rule_init(&rule, fault, DISK_SECTORS, BLOCK_SECTORS, 1, 0);

	rule.healed = words ? alloc_zeroed(words, sizeof(u64)) : NULL;
	for (unsigned int i = 0; i < 16; i++) {
		const struct rs_command command = {
			.now_ns = BIT_ULL(3 * i),
			.sector = i / 2 * DISK_SECTORS / 8,
			.sectors = DISK_SECTORS / 8,
			.op = i % 2 ? RS_ON_WRITE : RS_ON_READ,
			.has_data = true,
		};
		struct rs_verdict verdict;

		rs_verdict_init(&verdict, &command);
		rs_rule_apply(&rule, &command, &verdict);
		rs_rule_heal(&rule, &command, &verdict);
		assert(verdict.sectors <= command.sectors);
		assert(verdict.sector <= DISK_SECTORS - verdict.sectors);
		assert((verdict.sector | verdict.sectors) % BLOCK_SECTORS == 0);
		assert(!verdict.nr_damaged || verdict.damage[0].offset / 512 < command.sectors);
	}
	free(rule.healed);
}

static void check_fault(const struct rs_fault *fault)
{
	check_round_trip(fault);
	if (!rs_fault_check(fault, DISK_SECTORS, BLOCK_SECTORS))
		check_verdicts(fault);
}

static void try_fault(unsigned int count, char **words)
{
	struct rs_fault fault;
	const char *culprit;

	if (!rs_fault_parse(&fault, count, words, &culprit))
		check_fault(&fault);
}

static void check_model_round_trip(const struct rs_model *given)
{
	char text[RS_QUANTITY_SIZE];
	struct rs_model again;

	rs_model_init(&again);
	for (const struct rs_model_param *param = rs_model_params; param->name; param++) {
		const char *value;

		for (u32 row = 0; (value = rs_model_format(given, param, row, text)); row++)
			assert(rs_model_set(&again, param, value));
		assert(rs_model_get(&again, param) == rs_model_get(given, param));
	}
}

static void try_disk(unsigned int count, char **argv)
{
	struct rs_words words = { .count = count, .next = argv };
	struct rs_disk_table table;
	struct rs_fault fault;

	if (rs_disk_table_parse(&table, DISK_SECTORS, &words)) {
		assert(words.culprit);
		return;
	}
	assert(table.offset <= U64_MAX - DISK_SECTORS && table.slot < RS_SHELF_SLOTS);
	assert(strnlen(table.shelf, sizeof(table.shelf)) < sizeof(table.shelf));
	assert(table.model.capacity_sectors >= DISK_SECTORS);
	check_model_round_trip(&table.given);
	while (words.count && !rs_disk_table_next_fault(&fault, &words))
		check_fault(&fault);
	assert(words.next + words.count == argv + count);
}

/* Few mutations keep the count of words right, so it is also put right. */
static void try_disk_recounted(unsigned int count, char **words)
{
	char number[RS_QUANTITY_SIZE];

	if (count <= DISK_COUNT_WORD)
		return;
	words[DISK_COUNT_WORD] = number;
	rs_quantity_format(number, RS_UNIT_COUNT, count - DISK_COUNT_WORD - 1);
	try_disk(count, words);
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	__autofree char *text = alloc_check(strndup((const char *)data, size));
	__autofree char **exact = NULL;
	char *words[WORDS_MAX];
	const unsigned int count = text_split(text, words, WORDS_MAX);

	if (count > WORDS_MAX)
		return 0;
	/* With no room to spare, so that the sanitizer sees a parser run past the last word. */
	exact = malloc(count * sizeof(*exact));
	memcpy(exact, words, count * sizeof(*exact));
	try_array(count, exact);
	try_fault(count, exact);
	try_disk(count, exact);
	try_disk_recounted(count, exact);
	return 0;
}
