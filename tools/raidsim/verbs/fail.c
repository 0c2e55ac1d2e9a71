// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/member.h"
#include "dm/array/status.h"
#include "verbs/verb.h"

struct settings {
	bool force;
};

static const struct option_spec specs[] = {
	{ "force", OPTION_FLAG(struct settings, force),
	  .help = "even if the array cannot do without it" },
	{},
};

static const struct option_group group = { "Members", specs };
static const struct option_use options[] = { { &group, 0 }, {} };

static int run(void *context, int argc, char **argv)
{
	const struct settings *const settings = context;
	unsigned int index;
	const int result = member_find(argv[0], argv[1], &index);

	return result ?: member_fail(argv[0], index, settings->force) ?: status_announce(argv[0]);
}

const struct verb verb_fail = {
	.name = "fail",
	.operands = "NAME MEMBER",
	.min_operands = 2,
	.max_operands = 2,
	.summary = "drop a member from an array",
	.description =
		"MEMBER is an index, from 0, or a device's path.  It stays failed until\n"
		"'raidsim replace' or a spare takes its place.  To have the array find out for\n"
		"itself, see 'raidsim fault'.",
	.example = "raidsim fail test 2\n"
		   "raidsim fail test /dev/sdd",
	.options = options,
	.settings_size = sizeof(struct settings),
	.run = run,
};
