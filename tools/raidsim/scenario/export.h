/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A block device served by the kernel's NVMe/TCP target at one end of a link, and
 * connected again as an NVMe disk at the other.
 */
#ifndef RAIDSIM_SCENARIO_EXPORT_H
#define RAIDSIM_SCENARIO_EXPORT_H

#include "scenario/link.h"

/* Counters since the start, or their growth over a span. */
struct export_traffic {
	struct link_counters link;
	u64 requests, total_ms; /* as the initiator timed them */
};

struct exporter;

/* It lasts until export_stop() or any exit.  NULL after reporting why. */
struct exporter *export_start(const char *device, bool classic_tcp);
void export_stop(struct exporter *exporter);

/* The initiator's disk, such as /dev/nvme1n1. */
const char *export_device(const struct exporter *exporter);
const struct link *export_link(const struct exporter *exporter);

/* Gives the growth since the last call. */
int export_sample(struct exporter *exporter, struct export_traffic *growth);
void export_traffic_add(struct export_traffic *sum, const struct export_traffic *traffic);

#endif
