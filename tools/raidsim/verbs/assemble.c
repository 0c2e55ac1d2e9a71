// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/scan.h"
#include "dm/array/status.h"
#include "verbs/verb.h"

struct settings {
	struct shape shape;
	struct array_backing backing;
	bool scan;
	u64 degraded_after_ns;
};

static const struct option_spec scan_specs[] = {
	{ "scan", OPTION_FLAG(struct settings, scan),
	  .help = "find the devices, and start every array or the one with this NAME or UUID" },
	{ "degraded-after", OPTION_TIME(struct settings, degraded_after_ns),
	  .help = "with --scan, wait this long for missing members" },
	{}
};

static const struct option_group scan_group = { "Scanning", scan_specs };

static const struct option_spec specs[] = {
	{ "force", OPTION_FLAG(struct array_backing, force),
	  .help = "start with too few members, or without one after a power cut" },
	{ "read-only", OPTION_FLAG(struct array_backing, read_only),
	  .help = "start for reading, and write nothing to the devices" },
	{ "rename", OPTION_FLAG(struct array_backing, rename),
	  .help = "have the array remember NAME from now on" },
	{}
};

static const struct option_group group = { "Members", specs };

static const struct option_use options[] = {
	{ &scan_group, 0 },
	{ &group, offsetof(struct settings, backing) },
	{ &array_disk_group, offsetof(struct settings, backing) },
	{ &shape_policy_group, offsetof(struct settings, shape) },
	{}
};

static int run_scan(const struct settings *settings, int argc, char **argv)
{
	if (argc > 1)
		return error_usage("--scan finds the devices itself; name one array at most");
	if (settings->backing.rename)
		return error_usage("--rename needs NAME DEVICE..., not --scan");
	if (settings->backing.force && !argc)
		return error_usage("with --scan, --force needs the NAME or UUID of one array");
	return scan_assemble(argc ? mapper_name(argv[0]) : NULL, settings->degraded_after_ns,
			     &settings->shape, &settings->backing);
}

static int run(void *context, int argc, char **argv)
{
	struct settings *const settings = context;
	int result;

	if (settings->backing.rename && settings->backing.read_only)
		return error_usage("choose one of --rename and --read-only");
	if (settings->scan)
		return run_scan(settings, argc, argv);
	if (argc < 2)
		return error_usage("assemble needs NAME DEVICE..., or --scan");
	if (options_given("degraded-after"))
		return error_usage("--degraded-after needs --scan");
	settings->backing.devices = (const char *const *)argv + 1;
	settings->backing.nr_devices = argc - 1;
	result = array_assemble(argv[0], &settings->shape, &settings->backing);
	return result ?: status_announce(argv[0]);
}

const struct verb verb_assemble = {
	.name = "assemble",
	.operands = "NAME DEVICE... | --scan [NAME]",
	.max_operands = VERB_ANY_NUMBER,
	.summary = "start a persistent array again",
	.description =
		"The DEVICEs are its members and spares, in any order.  They hold the geometry;\n"
		"policies and the disk model are not stored, so give them again.",
	.example = "raidsim assemble test /dev/sdd /dev/sdb /dev/sdc\n"
		   "raidsim assemble --scan",
	.options = options,
	.settings_size = sizeof(struct settings),
	.run = run,
};
