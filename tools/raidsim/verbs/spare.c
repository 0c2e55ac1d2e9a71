// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/member.h"
#include "dm/array/status.h"
#include "verbs/verb.h"

static const struct option_use options[] = { { &member_new_group, 0 }, {} };

static int run(void *context, int argc, char **argv)
{
	const struct member_new *const new = context;

	if (member_check_new(new, argv[1]))
		return ERROR_USAGE;
	return member_add_spare(argv[0], argv[1], new->force) ?: status_announce(argv[0]);
}

const struct verb verb_spare = {
	.name = "spare",
	.operands = "NAME [DEVICE]",
	.min_operands = 1,
	.max_operands = 2,
	.summary = "add a hot spare to an array",
	.description = "A spare takes the place of a failed or missing member by itself.",
	.example = "raidsim spare test /dev/sdg\n"
		   "raidsim spare test --throwaway",
	.options = options,
	.settings_size = sizeof(struct member_new),
	.run = run,
};
