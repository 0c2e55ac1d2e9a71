// SPDX-License-Identifier: GPL-2.0-or-later
#include "scenario/export.h"

#include <errno.h>
#include <glob.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dm/module.h"
#include "files/attribute.h"
#include "util/alloc.h"
#include "util/child.h"
#include "util/interrupt.h"
#include "util/units.h"
#include "util/watchdog.h"

#define NVMET "/sys/kernel/config/nvmet"
#define TCP_PORT "4420"
#define FIRST_PORT_ID 20000
#define LAST_PORT_ID 65534
#define DISK_POLL_NS (50 * NSEC_PER_MSEC)
#define DISK_POLLS 600

struct exporter {
	struct link *link;
	char *nqn;
	char *subsystem, *namespace, *port, *binding; /* paths in configfs */
	char *device;
	char *statistics; /* the sysfs directory of the path to the disk */
	struct export_traffic last;
	pid_t watchdog;
};

/* The first directory like @pattern whose file @name holds our NQN, to be freed; or NULL. */
static char *find_ours(const struct exporter *exporter, const char *pattern, const char *name)
{
	char *ours = NULL;
	glob_t found;

	if (glob(pattern, 0, NULL, &found))
		return NULL;
	for (size_t i = 0; i < found.gl_pathc && !ours; i++) {
		__autofree char *nqn = attribute_read(found.gl_pathv[i], name);

		if (nqn && !strcmp(nqn, exporter->nqn))
			ours = alloc_string(found.gl_pathv[i]);
	}
	globfree(&found);
	return ours;
}

/* Removes as much as there is. */
static void take_down(void *context)
{
	const struct exporter *exporter = context;
	__autofree char *controller = find_ours(exporter, "/sys/class/nvme/*", "subsysnqn");

	if (controller)
		attribute_write(controller, "delete_controller", "1");
	unlink(exporter->binding);
	rmdir(exporter->port);
	rmdir(exporter->namespace);
	rmdir(exporter->subsystem);
}

static int claim_port(struct exporter *exporter)
{
	if (access(NVMET, F_OK))
		return error_report("an export needs configfs; mount it on /sys/kernel/config");
	for (unsigned int id = FIRST_PORT_ID; id <= LAST_PORT_ID; id++) {
		free(exporter->port);
		exporter->port = alloc_printf(NVMET "/ports/%u", id);
		if (!mkdir(exporter->port, 0755))
			return 0;
		if (errno != EEXIST)
			break;
	}
	return error_errno("cannot make %s", exporter->port);
}

static int configure_target(const struct exporter *exporter, const char *device)
{
	const char *const settings[][3] = {
		{ exporter->subsystem, "attr_allow_any_host", "1" },
		{ exporter->namespace, "device_path", device },
		{ exporter->namespace, "enable", "1" },
		{ exporter->port, "addr_trtype", "tcp" },
		{ exporter->port, "addr_adrfam", "ipv4" },
		{ exporter->port, "addr_traddr", LINK_TARGET_ADDRESS },
		{ exporter->port, "addr_trsvcid", TCP_PORT },
	};

	if (mkdir(exporter->subsystem, 0755) || mkdir(exporter->namespace, 0755))
		return error_errno("cannot make %s", exporter->namespace);
	for (size_t i = 0; i < ARRAY_SIZE(settings); i++)
		if (attribute_write(settings[i][0], settings[i][1], settings[i][2]))
			return ERROR_FAILURE;
	return 0;
}

static int start_listening(void *context)
{
	const struct exporter *exporter = context;

	if (symlink(exporter->subsystem, exporter->binding))
		return error_errno("cannot start the NVMe/TCP target");
	return 0;
}

/*
 * The kernel would reconnect from the machine's own namespace, so that is turned off, and
 * keep-alives are rare enough to outlast a fault.
 */
static int connect_initiator(void *context)
{
	const struct exporter *exporter = context;
	__autofree char *options =
		alloc_printf("transport=tcp,traddr=" LINK_TARGET_ADDRESS ",trsvcid=" TCP_PORT
			     ",host_traddr=" LINK_INITIATOR_ADDRESS
			     ",nr_io_queues=1,ctrl_loss_tmo=0,keep_alive_tmo=3600,nqn=%s",
			     exporter->nqn);

	return attribute_write("/dev", "nvme-fabrics", options);
}

/* The disk is under its subsystem if the kernel does multipathing, else under its controller. */
static bool find_disk(struct exporter *exporter)
{
	__autofree char *disk =
		find_ours(exporter, "/sys/class/nvme-subsystem/*/nvme*n1", "../subsysnqn");

	free(exporter->statistics);
	exporter->statistics = find_ours(exporter, "/sys/class/nvme/*/nvme*n1", "../subsysnqn");
	if (!exporter->statistics)
		return false;
	free(exporter->device);
	exporter->device = alloc_printf("/dev%s", strrchr(disk ?: exporter->statistics, '/'));
	return !access(exporter->device, F_OK);
}

/* The kernel and udev read a new disk, and those reads must not count as the load's first. */
static int let_probes_end(void)
{
	struct child settle = {
		.argv = (const char *[]){ "udevadm", "settle", "--timeout=10", NULL },
		.may_fail = true,
	};

	if (interrupt_sleep(DISK_POLL_NS))
		return ERROR_FAILURE;
	return access("/run/udev/control", F_OK) ? 0 : child_run(&settle);
}

static int wait_for_disk(struct exporter *exporter)
{
	for (unsigned int i = 0; i < DISK_POLLS; i++) {
		if (find_disk(exporter))
			return let_probes_end();
		if (interrupt_sleep(DISK_POLL_NS))
			return ERROR_FAILURE;
	}
	return error_report("the exported array did not appear as an NVMe disk; see dmesg");
}

static void stop_at_exit(void *exporter)
{
	export_stop(exporter);
}

static int set_up(struct exporter *exporter, const char *device, bool classic_tcp)
{
	struct export_traffic so_far;

	if (module_load("nvmet-tcp") || module_load("nvme-tcp"))
		return ERROR_FAILURE;
	exporter->link = link_open(classic_tcp);
	if (!exporter->link || claim_port(exporter))
		return ERROR_FAILURE;
	exporter->nqn = alloc_printf("raidsim-%s", strrchr(exporter->port, '/') + 1);
	exporter->subsystem = alloc_printf(NVMET "/subsystems/%s", exporter->nqn);
	exporter->namespace = alloc_printf("%s/namespaces/1", exporter->subsystem);
	exporter->binding = alloc_printf("%s/subsystems/%s", exporter->port, exporter->nqn);
	exporter->watchdog = watchdog_start(take_down, exporter);
	if (configure_target(exporter, device) ||
	    link_call(exporter->link, LINK_TARGET, start_listening, exporter) ||
	    link_call(exporter->link, LINK_INITIATOR, connect_initiator, exporter))
		return ERROR_FAILURE;
	return wait_for_disk(exporter) ?: export_sample(exporter, &so_far);
}

struct exporter *export_start(const char *device, bool classic_tcp)
{
	struct exporter *exporter = alloc_zeroed(1, sizeof(*exporter));

	interrupt_add_cleanup(stop_at_exit, exporter);
	if (!set_up(exporter, device, classic_tcp))
		return exporter;
	export_stop(exporter);
	return NULL;
}

void export_stop(struct exporter *exporter)
{
	if (!exporter)
		return;
	watchdog_trigger(exporter->watchdog);
	interrupt_cancel_cleanup(stop_at_exit, exporter);
	link_close(exporter->link);
	free(exporter->nqn);
	free(exporter->subsystem);
	free(exporter->namespace);
	free(exporter->port);
	free(exporter->binding);
	free(exporter->device);
	free(exporter->statistics);
	free(exporter);
}

const char *export_device(const struct exporter *exporter)
{
	return exporter->device;
}

const struct link *export_link(const struct exporter *exporter)
{
	return exporter->link;
}

/* Reads come first in the file and then writes, each as requests, merges, sectors and time. */
static int read_initiator(const struct exporter *exporter, struct export_traffic *traffic)
{
	__autofree char *line = attribute_read(exporter->statistics, "stat");
	char *rest = line;
	u64 numbers[8];

	if (!line)
		return error_report("the initiator gave up on the exported array; see dmesg");
	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++)
		numbers[i] = strtoull(rest, &rest, 10);
	traffic->requests = numbers[0] + numbers[4];
	traffic->total_ms = numbers[3] + numbers[7];
	return 0;
}

static void add_times(struct export_traffic *sum, const struct export_traffic *traffic, int factor)
{
	sum->link.received_bytes += factor * traffic->link.received_bytes;
	sum->link.received_packets += factor * traffic->link.received_packets;
	sum->link.sent_bytes += factor * traffic->link.sent_bytes;
	sum->link.sent_packets += factor * traffic->link.sent_packets;
	sum->link.retransmissions += factor * traffic->link.retransmissions;
	sum->requests += factor * traffic->requests;
	sum->total_ms += factor * traffic->total_ms;
}

int export_sample(struct exporter *exporter, struct export_traffic *growth)
{
	struct export_traffic now = {};

	if (link_read_counters(exporter->link, &now.link) || read_initiator(exporter, &now))
		return ERROR_FAILURE;
	*growth = now;
	add_times(growth, &exporter->last, -1);
	exporter->last = now;
	return 0;
}

void export_traffic_add(struct export_traffic *sum, const struct export_traffic *traffic)
{
	add_times(sum, traffic, 1);
}
