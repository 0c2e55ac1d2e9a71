/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the machine that runs the array is doing: it stands for the RAID controller. */
#ifndef RAIDSIM_OBSERVE_HOST_H
#define RAIDSIM_OBSERVE_HOST_H

#include "core/types.h"

/* Counters since boot, or their growth over a span. */
struct host_load {
	u64 time_ns;
	u64 user_ticks, system_ticks, idle_ticks;
	u64 context_switches, interrupts;
	u64 free_bytes; /* no counter: as it was at the end */
};

int host_read(struct host_load *load);
/* Gives the growth since @last, and moves @last on to now. */
int host_sample(struct host_load *last, struct host_load *growth);
void host_add(struct host_load *sum, const struct host_load *load);
/* NAN if the span is too short for a tick. */
double host_busy_pct(const struct host_load *load);
double host_kernel_pct(const struct host_load *load);

#endif
