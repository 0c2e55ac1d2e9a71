// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/problems.h"

#include <stdlib.h>

#include "dm/array/line.h"
#include "util/alloc.h"
#include "util/text.h"

/* One run of the kernel's may be a whole member, and so millions of units. */
#define PROBLEMS_MAX 16384
#define LINE_WORDS 4

const char *const problem_kind_names[PROBLEM_KINDS] = {
	[PROBLEM_LOST] = "lost",
	[PROBLEM_UNREADABLE] = "unreadable",
	[PROBLEM_MISMATCH] = "mismatch",
	[PROBLEM_DOUBTFUL] = "doubtful",
};

static bool holds_parity(const struct rs_geometry *geo, u32 member, u64 row)
{
	return rs_member_column(geo, row / geo->unit_sectors, member) >= geo->columns;
}

static void add(struct problems *problems, const struct line *line, enum problem_kind kind,
		u32 member, struct rs_span rows)
{
	const struct rs_geometry *geo = &line->table.geo;
	const bool parity = holds_parity(geo, member, rows.start);

	problems->items = alloc_grow(problems->items, problems->count, &problems->capacity,
				     sizeof(*problems->items));
	problems->items[problems->count++] = (struct problem){
		.kind = kind,
		.member = member,
		.parity = parity,
		.array_sector = parity ? 0 : rs_row_sector(geo, member, rows.start),
		.member_sector = line_member_sectors(line, 0) + rows.start,
		.sectors = rows.end - rows.start,
	};
}

/* Whether the other parity of these rows is listed as a mismatch already. */
static bool other_parity_differs(const struct problems *problems, const struct line *line,
				 struct rs_span rows)
{
	const u64 data_sector = line_member_sectors(line, 0);

	for (size_t i = problems->count; i--;) {
		const struct problem *other = &problems->items[i];
		const u64 row = other->member_sector - data_sector;

		if (other->kind == PROBLEM_MISMATCH && other->parity &&
		    rs_spans_overlap(rows, (struct rs_span){ row, row + other->sectors }))
			return true;
	}
	return false;
}

/*
 * If all of a row's parity differs, the scrub could not say which member is wrong, and the
 * record of a loss does not say which member failed to read.  Either way the rest of the
 * row is in doubt.
 */
static void add_unit(struct problems *problems, const struct line *line, enum problem_kind kind,
		     u32 member, struct rs_span rows)
{
	const struct rs_geometry *geo = &line->table.geo;
	bool doubt = kind == PROBLEM_LOST && geo->parities;

	if (kind == PROBLEM_MISMATCH && holds_parity(geo, member, rows.start))
		doubt = geo->parities == 1 || other_parity_differs(problems, line, rows);
	add(problems, line, kind, member, rows);
	for (u32 other = 0; doubt && other < geo->members; other++)
		if (other != member && !holds_parity(geo, other, rows.start))
			add(problems, line, PROBLEM_DOUBTFUL, other, rows);
}

static void add_run(struct problems *problems, const struct line *line, enum problem_kind kind,
		    u32 member, struct rs_span run)
{
	const struct rs_geometry *geo = &line->table.geo;

	while (run.start < run.end && problems->count < PROBLEMS_MAX) {
		const u64 unit_end = run.start - run.start % geo->unit_sectors + geo->unit_sectors;
		const u64 end = geo->columns == 1 ? run.end : min(run.end, unit_end);

		add_unit(problems, line, kind, member, (struct rs_span){ run.start, end });
		run.start = end;
	}
	problems->complete &= run.start == run.end;
}

int problems_read(const struct status *status, struct problems *problems)
{
	const struct line line = { .table = status->table };
	__autofree char *reply = NULL;

	*problems = (struct problems){ .complete = true };
	if (!status->lost_sectors && !strcmp(status->scrub, "none"))
		return 0;
	if (mapper_message(status->name, &reply, "problems"))
		return ERROR_FAILURE;

	problems->complete = text_after(reply, "complete yes");
	for (char *rest = reply; rest;) {
		char *words[LINE_WORDS];
		const unsigned int count = text_split(strsep(&rest, "\n"), words, LINE_WORDS);
		const int kind = count < LINE_WORDS ?
					 -1 :
					 text_find(words[0], problem_kind_names, PROBLEM_KINDS);
		u64 row;

		if (kind < 0)
			continue;
		row = strtoull(words[2], NULL, 10);
		add_run(problems, &line, kind, (u32)strtoul(words[1], NULL, 10),
			(struct rs_span){ row, row + strtoull(words[3], NULL, 10) });
	}
	return 0;
}
