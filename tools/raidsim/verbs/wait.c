// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/member.h"
#include "dm/array/status.h"
#include "util/units.h"
#include "verbs/verb.h"

struct settings {
	u64 timeout_ns;
	bool release;
};

static const struct option_spec specs[] = {
	{ "timeout", OPTION_TIME(struct settings, timeout_ns),
	  .help = "give up after this long (default never)" },
	{ "release", OPTION_FLAG(struct settings, release),
	  .help = "then let go of the devices that have been replaced" },
	{},
};

static const struct option_group group = { "Waiting", specs };
static const struct option_use options[] = { { &group, 0 }, {} };

static int note_held(const struct status *status)
{
	char path[MAPPER_PATH_SIZE];

	for (u32 i = 0; i < status->table.geo.members; i++) {
		if (!status_holds_replaced(status, i))
			continue;
		if (status_device_path(status, status->members[i].replaced, path))
			return ERROR_FAILURE;
		error_note("%s has been replaced; 'raidsim wait %s --release' lets go of it", path,
			   status->name);
	}
	return 0;
}

static int run(void *context, int argc, char **argv)
{
	const struct settings *const settings = context;
	struct status status;
	bool release;

	if (status_read(argv[0], &status))
		return ERROR_FAILURE;
	/* Not unasked after a failure, since the counters are evidence, and would restart. */
	release = settings->release || status_replacing(&status) >= 0;
	if (status_wait(argv[0], settings->timeout_ns, &status) ||
	    (release ? member_release_replaced(argv[0], NULL) : note_held(&status)))
		return ERROR_FAILURE;
	if (status.state == RS_FAILED)
		return error_report("%s has failed: it lost more members than it can do without",
				    status.name);
	if (status.lost_sectors)
		return error_report(
			"%s of %s could not be rebuilt, and fails to read until written; "
			"'raidsim status %s' says where",
			units_size(status.lost_sectors * SECTOR_BYTES).text, status.name,
			status.name);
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
