// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/array.h"
#include "dm/array/status.h"
#include "util/alloc.h"
#include "verbs/verb.h"

struct settings {
	struct shape shape;
	struct array_backing backing;
	const char *chunk;
};

static const struct option_spec specs[] = {
	{ "chunk", OPTION_TEXT(struct settings, chunk), .value_name = "SIZE",
	  .help = "--unit as mdadm has it: a bare number is KiB" },
	{},
};

static const struct option_group group = { "Array", specs };

static const struct option_use options[] = {
	{ &shape_group, offsetof(struct settings, shape) },
	{ &group, 0 },
	{ &array_backing_group, offsetof(struct settings, backing) },
	{},
};

static int take_chunk(const char *text, struct shape *shape)
{
	__autofree char *size =
		alloc_printf("%s%s", text, text[strspn(text, "0123456789")] ? "" : "K");
	const char *problem;

	if (shape->unit_bytes || shape->stripe_bytes)
		return error_usage("choose one of --chunk, --unit and --stripe");
	problem = options_store(options_find(&shape_group, "unit"), shape, size);
	return problem ? error_usage("--chunk: '%s' %s", text, problem) : 0;
}

static int run(void *context, int argc, char **argv)
{
	struct settings *const settings = context;
	int result;

	if (settings->chunk && take_chunk(settings->chunk, &settings->shape))
		return ERROR_USAGE;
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
