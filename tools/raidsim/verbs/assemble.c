// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/array.h"
#include "dm/array/status.h"
#include "verbs/verb.h"

struct settings {
	struct shape shape;
	struct array_backing backing;
};

static const struct option_spec specs[] = {
	{ "force", OPTION_FLAG(struct array_backing, force),
	  .help = "start with too few members, or without one after a power cut" },
	{ "read-only", OPTION_FLAG(struct array_backing, read_only),
	  .help = "start for reading, and write nothing to the devices" },
	{}
};

static const struct option_group group = { "Members", specs };

static const struct option_use options[] = {
	{ &group, offsetof(struct settings, backing) },
	{ &array_disk_group, offsetof(struct settings, backing) },
	{ &shape_policy_group, offsetof(struct settings, shape) },
	{}
};

static int run(void *context, int argc, char **argv)
{
	struct settings *const settings = context;
	int result;

	settings->backing.devices = (const char *const *)argv + 1;
	settings->backing.nr_devices = argc - 1;
	result = array_assemble(argv[0], &settings->shape, &settings->backing);
	return result ?: status_announce(argv[0]);
}

const struct verb verb_assemble = {
	.name = "assemble",
	.operands = "NAME DEVICE...",
	.min_operands = 2,
	.max_operands = VERB_ANY_NUMBER,
	.summary = "start a persistent array again",
	.description =
		"The DEVICEs are its members and spares, in any order.  They hold the geometry;\n"
		"policies and the disk model are not stored, so give them again.",
	.example = "raidsim assemble test /dev/sdd /dev/sdb /dev/sdc",
	.options = options,
	.settings_size = sizeof(struct settings),
	.run = run,
};
