// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/status.h"
#include "util/units.h"
#include "verbs/verb.h"

struct settings {
	u64 timeout_ns;
};

static const struct option_spec specs[] = {
	{ "timeout", OPTION_TIME(struct settings, timeout_ns),
	  .help = "give up after this long (default never)" },
	{},
};

static const struct option_group group = { "Waiting", specs };
static const struct option_use options[] = { { &group, 0 }, {} };

static int run(void *context, int argc, char **argv)
{
	const struct settings *const settings = context;
	struct status status;

	if (status_wait(argv[0], settings->timeout_ns, &status))
		return ERROR_FAILURE;
	if (status.state == RS_FAILED)
		return error_report("%s has failed: it lost more members than it can do without",
				    status.name);
	if (status.lost_sectors)
		return error_report(
			"%s of %s could not be rebuilt, and fails to read until written",
			units_size(status.lost_sectors * SECTOR_BYTES).text, status.name);
	error_note("%s is %s", status.name, rs_array_state_names[status.state]);
	return 0;
}

const struct verb verb_wait = {
	.name = "wait",
	.operands = "NAME",
	.min_operands = 1,
	.max_operands = 1,
	.summary = "wait for a sync, rebuild or scrub to end",
	.description =
		"The exit status is 1 if the time runs out or the array has lost data.  Ctrl-C\n"
		"ends the wait, and the array works on.",
	.example = "raidsim wait test --timeout 10min",
	.options = options,
	.settings_size = sizeof(struct settings),
	.run = run,
};
