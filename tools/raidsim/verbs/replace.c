// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/member.h"
#include "dm/array/status.h"
#include "verbs/verb.h"

static const struct option_spec specs[] = {
	{ "full", OPTION_FLAG(struct member_new, full),
	  .help = "rebuild all of a member that returns, not only what it missed" },
	{},
};

static const struct option_group group = { "Rebuilding", specs };
static const struct option_use options[] = { { &member_new_group, 0 }, { &group, 0 }, {} };

static int run(void *context, int argc, char **argv)
{
	const struct member_new *const new = context;
	unsigned int index;
	const int result = member_check_new(new, argv[2]) ?: member_find(argv[0], argv[1], &index);

	if (result)
		return result;
	return member_replace(argv[0], index, argv[2], new->force, new->full) ?:
		       status_announce(argv[0]);
}

const struct verb verb_replace = {
	.name = "replace",
	.operands = "NAME MEMBER [DEVICE]",
	.min_operands = 2,
	.max_operands = 3,
	.summary = "put another device in a member's place, and rebuild it",
	.description =
		"A member that is in sync stays in use until DEVICE has all of its data.  DEVICE\n"
		"gets the disk model of the others.  It may be an idle spare, or the member's\n"
		"own, which is then rid of its faults.  'raidsim wait' follows the rebuild.",
	.example = "raidsim replace test /dev/sdd /dev/sdg\n"
		   "raidsim replace test 2 --throwaway",
	.options = options,
	.settings_size = sizeof(struct member_new),
	.run = run,
};
