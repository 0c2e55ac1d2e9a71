// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/array.h"
#include "dm/array/status.h"
#include "verbs/verb.h"

struct settings {
	struct shape shape;
	struct array_backing backing;
};

static const struct option_use options[] = {
	{ &shape_group, offsetof(struct settings, shape) },
	{ &array_backing_group, offsetof(struct settings, backing) },
	{},
};

static int run(void *context, int argc, char **argv)
{
	struct settings *const settings = context;
	int result;

	settings->backing.devices = (const char *const *)argv + 1;
	settings->backing.nr_devices = argc - 1;
	result = array_create(argv[0], &settings->shape, &settings->backing);
	return result ?: status_announce(argv[0]);
}

const struct verb verb_create = {
	.name = "create",
	.operands = "NAME [DEVICE...]",
	.min_operands = 1,
	.max_operands = VERB_ANY_NUMBER,
	.summary = "make a new array",
	.description =
		"The array is /dev/mapper/NAME.  Its members are the DEVICEs, of which - is a\n"
		"missing one, or come from --ram or --null.  A device that holds data is\n"
		"refused.  A persistent array syncs itself while in use; the members of a\n"
		"volatile one are zeroed first.",
	.example = "raidsim create test --level 5 --unit 64K --ram 5x256M\n"
		   "raidsim create test --level 10 /dev/sdb /dev/sdc /dev/sdd /dev/sde\n"
		   "raidsim create test --level 5 --model seagate-st3500630ns --null 4",
	.options = options,
	.settings_size = sizeof(struct settings),
	.run = run,
};
