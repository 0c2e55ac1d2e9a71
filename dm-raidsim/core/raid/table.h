/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The array's table line, after the target's name:
 *
 *	<level> <unit_sectors> <#members> <device|->... [<#words> <option words>...]
 *
 * The tool compiles this parser too, to learn why a table would be refused.
 */
#ifndef RS_CORE_TABLE_H
#define RS_CORE_TABLE_H

#include "core/quantity.h"
#include "hostq.h"
#include "plan.h"
#include "route.h"

#define RS_MAX_SPARES 16
#define RS_MAX_QUEUE_DEPTH 4096
#define RS_DEFAULT_CACHE_BYTES (16ULL << 20)
#define RS_MAX_CACHE_BYTES (1ULL << 30)

/* How an array gets over a power cut. */
enum rs_consistency {
	RS_CONSISTENCY_BITMAP,
	RS_CONSISTENCY_LOG,
	RS_CONSISTENCIES
};

extern const char *const rs_consistency_names[RS_CONSISTENCIES];

/* In the order in which a table line prints them. */
enum rs_option {
	RS_OPT_VOLATILE,
	RS_OPT_LAYOUT,
	RS_OPT_WRITE_POLICY,
	RS_OPT_WRITE_COPY,
	RS_OPT_WRITE_MERGE,
	RS_OPT_READ_POLICY,
	RS_OPT_READ_THROUGH,
	RS_OPT_QUEUE_DEPTH,
	RS_OPT_PARITY_SCHEDULE,
	RS_OPT_SYNC_RATE,
	RS_OPT_WRITE_COMBINE,
	RS_OPT_STRIPE_CACHE,
	RS_OPT_FAST_MARKS,
	RS_OPT_SYNC_YIELD,
	RS_OPT_CONSISTENCY,
	RS_SETTINGS,

	/* These ask for something to be done, and are not printed as given. */
	RS_OPT_SPARE = RS_SETTINGS,
	RS_OPT_REBUILD,
	RS_OPT_FORMAT,
	RS_OPT_ASSUME_CLEAN,
	RS_OPT_FORCE,
	RS_OPT_GROW,
	RS_OPT_CATCH_UP,
	RS_OPT_RENAME,
	RS_OPTIONS
};

struct rs_option_info {
	const char *name;
	const char *const *choices; /* NULL for a number, or a word that stands alone */
	const char *bad_value; /* NULL if it takes none */
	u64 limit; /* of a number */
	enum rs_unit unit;
	u32 nr_choices;
	bool live; /* a message can change it */
};

extern const struct rs_option_info rs_options[RS_OPTIONS];

struct rs_table {
	struct rs_geometry geo;
	u64 value[RS_OPTIONS]; /* a choice's index, a number, or 1 for a lone word */
	u32 given; /* a bit for each option that was named */
	u64 rebuild; /* members named by "rebuild" */
	u32 nr_spares;

	/* These point into the arguments.  A missing member is NULL. */
	const char *members[RS_MAX_MEMBERS];
	const char *spares[RS_MAX_SPARES];
};

/* Returns NULL, or what is wrong. */
const char *rs_table_parse(struct rs_table *table, u32 argc, const char *const argv[]);

/* Returns RS_OPTIONS for a word that is no option. */
enum rs_option rs_option_find(const char *word);

/* Returns NULL, or why an array of this shape cannot take @text for @option. */
const char *rs_option_parse(const struct rs_geometry *geo, enum rs_option option, const char *text,
			    u64 *value);

#endif
