// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/grow.h"
#include "dm/array/status.h"
#include "util/units.h"
#include "verbs/verb.h"

static const struct option_spec specs[] = {
	{ "member-size", OPTION_SIZE(struct grow_request, member_bytes), .min = 4 * KIB,
	  .help = "use this much of each member (default all but a little slack)" },
	{ "drop-spares", OPTION_FLAG(struct grow_request, drop_spares),
	  .help = "go on without the spares that would be too small" },
	{},
};

static const struct option_group group = { "Members", specs };
static const struct option_use options[] = { { &group, 0 }, {} };

static int run(void *context, int argc, char **argv)
{
	return grow_array(argv[0], context) ?: status_announce(argv[0]);
}

const struct verb verb_grow = {
	.name = "grow",
	.operands = "NAME",
	.min_operands = 1,
	.max_operands = 1,
	.summary = "take the room of members that have become larger",
	.description =
		"The array stays in use, and syncs the new room in the background.  Enlarge the\n"
		"filesystem on it afterwards.",
	.example = "raidsim grow test",
	.options = options,
	.settings_size = sizeof(struct grow_request),
	.run = run,
};
