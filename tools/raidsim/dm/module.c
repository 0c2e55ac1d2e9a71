// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/module.h"

#include <stdlib.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "util/alloc.h"
#include "util/child.h"
#include "util/text.h"

#define OR_IN_A_GUEST "or run the command in a guest: raidsim-vm -- COMMAND"

static bool file_mentions(const char *path, const char *text)
{
	FILE *file = fopen(path, "re");
	bool found = false;
	char line[256];

	if (!file)
		return false;
	while (!found && fgets(line, sizeof(line), file))
		found = strstr(line, text);
	fclose(file);
	return found;
}

/* Returns NULL, or modprobe's complaint, to be freed. */
static char *try_loading(const char *name)
{
	const char *program = child_installed("modprobe") ? "modprobe" : "/sbin/modprobe";
	struct child child = {
		.argv = (const char *[]){ program, name, NULL },
		.env = (const char *[]){ "LC_ALL=C", NULL },
		.capture_errors = true,
		.may_fail = true,
	};
	char *complaint = NULL;

	if (!child_installed(program))
		return alloc_string("modprobe is not installed");
	if (child_run(&child) || child.status)
		complaint = alloc_string(child.errors ? text_trim(child.errors) : "");
	free(child.errors);
	return complaint;
}

int module_load(const char *name)
{
	__autofree char *complaint = try_loading(name);

	return complaint ? error_report("cannot load the module %s: %s", name, complaint) : 0;
}

int module_need_mapper(void)
{
	static bool ready;

	if (ready)
		return 0;
	if (geteuid())
		return error_report("device-mapper needs root; use sudo, " OR_IN_A_GUEST);
	if (!file_mentions("/proc/misc", " device-mapper"))
		free(try_loading("dm-mod"));
	if (!file_mentions("/proc/misc", " device-mapper"))
		return error_report(
			"this kernel has no device-mapper; boot one that has, " OR_IN_A_GUEST);
	ready = true;
	return 0;
}

/* A kernel that wants signatures answers EKEYREJECTED or ENOKEY, or EPERM if locked down. */
static bool wants_signature(const char *complaint)
{
	return strstr(complaint, "Key was rejected") || strstr(complaint, "key not available") ||
	       (strstr(complaint, "not permitted") &&
		(file_mentions("/sys/kernel/security/lockdown", "[integrity]") ||
		 file_mentions("/sys/kernel/security/lockdown", "[confidentiality]")));
}

static int explain(const char *complaint)
{
	struct utsname host;

	uname(&host);
	if (wants_signature(complaint))
		return error_report(
			"Secure Boot keeps dm-raidsim from loading, as the kernel does not trust its "
			"signature; enrol the DKMS key with 'mokutil --import /var/lib/dkms/mok.pub' "
			"and reboot, " OR_IN_A_GUEST);
	if (strstr(complaint, "not found"))
		return error_report("the module dm-raidsim is not installed for kernel %s; install "
				    "dm-raidsim-dkms and linux-headers-%s, " OR_IN_A_GUEST,
				    host.release, host.release);
	if (strstr(complaint, "Exec format error"))
		return error_report("the module dm-raidsim was not built for kernel %s; build it "
				    "again with 'dkms autoinstall', " OR_IN_A_GUEST,
				    host.release);
	return error_report("cannot load the module dm-raidsim (%s); see dmesg, " OR_IN_A_GUEST,
			    complaint);
}

bool module_is_loaded(void)
{
	return !access("/sys/module/dm_raidsim", F_OK);
}

int module_need_targets(void)
{
	__autofree char *complaint = NULL;

	if (module_need_mapper())
		return ERROR_FAILURE;
	if (module_is_loaded())
		return 0;
	complaint = try_loading("dm-raidsim");
	return complaint ? explain(complaint) : 0;
}
