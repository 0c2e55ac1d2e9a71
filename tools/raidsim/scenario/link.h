/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An Ethernet cable inside this machine: a veth pair with netem on both ends.  Each end is
 * in a network namespace of its own, so no other network is touched or can reach it.
 */
#ifndef RAIDSIM_SCENARIO_LINK_H
#define RAIDSIM_SCENARIO_LINK_H

#include "util/error.h"

#define LINK_TARGET_ADDRESS "192.0.2.1"
#define LINK_INITIATOR_ADDRESS "192.0.2.2"

enum link_end {
	LINK_TARGET,
	LINK_INITIATOR,
	LINK_ENDS
};

/* What happens to each packet, in each direction.  All zeroes is a perfect link. */
struct link_fault {
	u64 delay_ns;
	double loss_share;
	u64 bytes_per_s;
};

/* Received and sent are as the target sees them. */
struct link_counters {
	u64 received_bytes, received_packets;
	u64 sent_bytes, sent_packets;
	u64 retransmissions; /* by both ends */
};

struct link;

/* @classic_tcp turns off RACK and tail loss probes.  NULL after reporting why. */
struct link *link_open(bool classic_tcp);
void link_close(struct link *link);

/* Calls @work in the namespace of @end.  The sockets that it makes stay there. */
int link_call(const struct link *link, enum link_end end, int (*work)(void *context),
	      void *context);
/* Replaces the fault in force. */
int link_set_fault(const struct link *link, const struct link_fault *fault);
int link_read_counters(const struct link *link, struct link_counters *counters);

#endif
