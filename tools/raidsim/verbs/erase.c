// SPDX-License-Identifier: GPL-2.0-or-later
#include <unistd.h>

#include "dm/array/former.h"
#include "dm/array/member.h"
#include "dm/device.h"
#include "dm/module.h"
#include "dm/signature.h"
#include "verbs/verb.h"

struct settings {
	bool force;
};

static const struct option_spec specs[] = {
	{ "force", OPTION_FLAG(struct settings, force),
	  .help = "erase a member that its array may need" },
	{},
};

static const struct option_group group = { "Erasing", specs };
static const struct option_use options[] = { { &group, 0 }, {} };

/* Only a running array shows that it can do without a member. */
static int check_member(const char *path, const struct rs_super *super, bool force)
{
	const struct signature_uuid uuid = signature_uuid(&super->identity);
	struct status status;
	const int running = module_is_loaded() ? status_find_uuid(uuid.text, &status) : 0;

	if (running < 0)
		return running;
	if (running && !force && former_check_expendable(&status, path, super))
		return ERROR_FAILURE;
	if (running)
		return member_release(status.name, path);
	if (force || super->role == RS_ROLE_SPARE)
		return 0;
	return error_report("%s is member %u of the array %s, which is not running and may need "
			    "it to start; use --force to erase it",
			    path, super->role,
			    *super->identity.name ? super->identity.name : uuid.text);
}

static int check_device(const char *path, bool force)
{
	struct rs_super super;
	const int verdict = signature_read_super(path, &super);

	if (verdict < 0)
		return verdict;
	if (verdict == RS_SUPER_ABSENT)
		return error_report("%s has no raidsim metadata to erase", path);
	if (verdict != RS_SUPER_VALID && !force)
		return error_report(
			"the metadata of %s is %s, and an array may need the device; "
			"use --force to erase it",
			path, verdict == RS_SUPER_DAMAGED ? "damaged" : "that of a newer raidsim");
	if (verdict == RS_SUPER_VALID && check_member(path, &super, force))
		return ERROR_FAILURE;
	return device_check_writable(path, true);
}

static int run(void *context, int argc, char **argv)
{
	const struct settings *const settings = context;

	for (int i = 0; i < argc; i++)
		if (check_device(argv[i], settings->force))
			return ERROR_FAILURE;
	for (int i = 0; i < argc; i++) {
		if (signature_erase(argv[i]))
			return ERROR_FAILURE;
		error_note("%s no longer belongs to an array", argv[i]);
	}
	return 0;
}

const struct verb verb_erase = {
	.name = "erase",
	.operands = "DEVICE...",
	.min_operands = 1,
	.max_operands = VERB_ANY_NUMBER,
	.summary = "erase a member's metadata, so that no array claims it",
	.description = "A spare, or a former member of a running array that holds nothing newer,\n"
		       "needs no --force.  The data on the device is not overwritten.",
	.example = "raidsim erase /dev/sdd",
	.options = options,
	.settings_size = sizeof(struct settings),
	.run = run,
};
