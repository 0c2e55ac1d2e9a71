// SPDX-License-Identifier: GPL-2.0-or-later
#include "scenario/link.h"

#include <fcntl.h>
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

#include "files/attribute.h"
#include "util/alloc.h"
#include "util/child.h"
#include "util/text.h"
#include "util/units.h"

#define OWN_NAMESPACE "/proc/thread-self/ns/net"
#define OWN_STATISTICS "/proc/thread-self/net/"
#define INTERFACE "cable"
/* Otherwise TCP sends up to 64 KiB as one packet, and netem drops all of it or none. */
#define NO_OFFLOAD "gso_max_segs 1"
#define QUEUE_PACKETS 100000
#define TOOL_POLL_US 200
#define NUMBERS_MAX 16

struct link {
	int home_fd;
	int namespace_fds[LINK_ENDS];
};

struct script {
	const char *program;
	const char *text;
};

static int go_home(const struct link *link)
{
	return setns(link->home_fd, CLONE_NEWNET) ? error_errno("cannot leave a namespace") : 0;
}

int link_call(const struct link *link, enum link_end end, int (*work)(void *context), void *context)
{
	int err;

	if (setns(link->namespace_fds[end], CLONE_NEWNET))
		return error_errno("cannot enter a network namespace");
	err = work(context);
	return go_home(link) ?: err;
}

/* The program may finish even after Ctrl-C, since a load can hang until a fault is lifted. */
static int run_script(void *context)
{
	const struct script *script = context;
	struct child child = {
		.argv = (const char *[]){ script->program, "-batch", "-", NULL },
		.package = "iproute2",
		.input = script->text,
		.capture_errors = true,
	};
	int err = child_start(&child);

	while (child_running(&child))
		usleep(TOOL_POLL_US);
	err = err ?: child_wait(&child);
	free(child.errors);
	return err;
}

int link_set_fault(const struct link *link, const struct link_fault *fault)
{
	__autofree char *text =
		alloc_printf("qdisc replace dev " INTERFACE
			     " root netem limit %d delay %lluus loss %.7f%% rate %llubit\n",
			     QUEUE_PACKETS, fault->delay_ns / NSEC_PER_USEC,
			     100 * fault->loss_share, 8 * fault->bytes_per_s);
	struct script script = { "tc", text };

	return link_call(link, LINK_TARGET, run_script, &script) ?:
		       link_call(link, LINK_INITIATOR, run_script, &script);
}

static int add_namespace(struct link *link, enum link_end end, bool classic_tcp)
{
	int err = 0;

	if (unshare(CLONE_NEWNET))
		return error_errno("cannot make a network namespace");
	link->namespace_fds[end] = open(OWN_NAMESPACE, O_RDONLY | O_CLOEXEC);
	if (link->namespace_fds[end] < 0)
		err = error_errno(OWN_NAMESPACE);
	else if (classic_tcp)
		err = attribute_write("/proc/sys/net/ipv4", "tcp_recovery", "0") ?:
			      attribute_write("/proc/sys/net/ipv4", "tcp_early_retrans", "0");
	return go_home(link) ?: err;
}

static int bring_up(const struct link *link, enum link_end end, const char *first,
		    const char *address)
{
	__autofree char *text = alloc_printf("%saddress add %s/30 dev " INTERFACE "\n"
					     "link set " INTERFACE " up\n",
					     first, address);

	return link_call(link, end, run_script, &(struct script){ "ip", text });
}

static int lay_cable(const struct link *link)
{
	__autofree char *pair =
		alloc_printf("link add name " INTERFACE " " NO_OFFLOAD " type veth "
			     "peer name " INTERFACE " " NO_OFFLOAD " netns /proc/%d/fd/%d\n",
			     getpid(), link->namespace_fds[LINK_INITIATOR]);

	if (bring_up(link, LINK_TARGET, pair, LINK_TARGET_ADDRESS) ||
	    bring_up(link, LINK_INITIATOR, "", LINK_INITIATOR_ADDRESS))
		return ERROR_FAILURE;
	return link_set_fault(link, &(struct link_fault){});
}

struct link *link_open(bool classic_tcp)
{
	struct link *link = alloc_zeroed(1, sizeof(*link));
	int err;

	*link = (struct link){ open(OWN_NAMESPACE, O_RDONLY | O_CLOEXEC), { -1, -1 } };
	err = link->home_fd < 0 ? error_errno(OWN_NAMESPACE) : 0;
	for (enum link_end end = 0; end < LINK_ENDS && !err; end++)
		err = add_namespace(link, end, classic_tcp);
	if (!err && !lay_cable(link))
		return link;
	link_close(link);
	return NULL;
}

/* The kernel removes the veth pair with the namespaces, once their sockets are closed. */
void link_close(struct link *link)
{
	if (!link)
		return;
	for (enum link_end end = 0; end < LINK_ENDS; end++)
		if (link->namespace_fds[end] >= 0)
			close(link->namespace_fds[end]);
	if (link->home_fd >= 0)
		close(link->home_fd);
	free(link);
}

/* Of the last line that starts with @label; an earlier one holds the columns' names. */
static int read_numbers(const char *path, const char *label, u64 numbers[NUMBERS_MAX])
{
	FILE *file = fopen(path, "re");
	__autofree char *line = NULL;
	size_t size = 0;

	if (!file)
		return error_errno("cannot open %s", path);
	while (getline(&line, &size, file) > 0) {
		char *rest = (char *)text_after(text_trim(line), label);

		for (unsigned int i = 0; rest && i < NUMBERS_MAX; i++)
			numbers[i] = strtoull(rest, &rest, 10);
	}
	fclose(file);
	return 0;
}

static int add_retransmissions(void *context)
{
	const unsigned int retrans_segs = 11;
	struct link_counters *counters = context;
	u64 tcp[NUMBERS_MAX] = {};
	const int err = read_numbers(OWN_STATISTICS "snmp", "Tcp:", tcp);

	counters->retransmissions += tcp[retrans_segs];
	return err;
}

static int read_target(void *context)
{
	u64 dev[NUMBERS_MAX] = {};
	const int err = read_numbers(OWN_STATISTICS "dev", INTERFACE ":", dev);

	*(struct link_counters *)context = (struct link_counters){
		.received_bytes = dev[0],
		.received_packets = dev[1],
		.sent_bytes = dev[8],
		.sent_packets = dev[9],
	};
	return err ?: add_retransmissions(context);
}

int link_read_counters(const struct link *link, struct link_counters *counters)
{
	return link_call(link, LINK_TARGET, read_target, counters) ?:
		       link_call(link, LINK_INITIATOR, add_retransmissions, counters);
}
