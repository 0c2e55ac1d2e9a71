// SPDX-License-Identifier: GPL-2.0-or-later
#include "observe/host.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/sysinfo.h>

#include "util/alloc.h"
#include "util/text.h"
#include "util/units.h"

#define STAT_PATH "/proc/stat"

static void read_ticks(struct host_load *load, const char *numbers)
{
	enum {
		USER,
		NICE,
		SYSTEM,
		IDLE,
		IOWAIT,
		IRQ,
		SOFTIRQ,
		COLUMNS
	};
	char *rest = (char *)numbers;
	u64 ticks[COLUMNS];

	for (unsigned int i = 0; i < COLUMNS; i++)
		ticks[i] = strtoull(rest, &rest, 10);
	load->user_ticks = ticks[USER] + ticks[NICE];
	load->system_ticks = ticks[SYSTEM] + ticks[IRQ] + ticks[SOFTIRQ];
	load->idle_ticks = ticks[IDLE] + ticks[IOWAIT];
}

int host_read(struct host_load *load)
{
	FILE *stat = fopen(STAT_PATH, "re");
	__autofree char *line = NULL;
	struct sysinfo memory;
	size_t size = 0;

	*load = (struct host_load){ .time_ns = units_now_ns() };
	if (!stat)
		return error_errno("cannot open " STAT_PATH);
	while (getline(&line, &size, stat) > 0) {
		if (text_after(line, "cpu "))
			read_ticks(load, text_after(line, "cpu "));
		else if (text_after(line, "intr "))
			load->interrupts = strtoull(text_after(line, "intr "), NULL, 10);
		else if (text_after(line, "ctxt "))
			load->context_switches = strtoull(text_after(line, "ctxt "), NULL, 10);
	}
	fclose(stat);
	if (!sysinfo(&memory))
		load->free_bytes = (u64)memory.freeram * memory.mem_unit;
	return 0;
}

/* The kernel's idle time can step back a little. */
static u64 grown(u64 now, u64 before)
{
	return now > before ? now - before : 0;
}

int host_sample(struct host_load *last, struct host_load *growth)
{
	struct host_load now;
	const int err = host_read(&now);

	*growth = (struct host_load){
		.time_ns = grown(now.time_ns, last->time_ns),
		.user_ticks = grown(now.user_ticks, last->user_ticks),
		.system_ticks = grown(now.system_ticks, last->system_ticks),
		.idle_ticks = grown(now.idle_ticks, last->idle_ticks),
		.context_switches = grown(now.context_switches, last->context_switches),
		.interrupts = grown(now.interrupts, last->interrupts),
		.free_bytes = now.free_bytes,
	};
	*last = now;
	return err;
}

void host_add(struct host_load *sum, const struct host_load *load)
{
	sum->time_ns += load->time_ns;
	sum->user_ticks += load->user_ticks;
	sum->system_ticks += load->system_ticks;
	sum->idle_ticks += load->idle_ticks;
	sum->context_switches += load->context_switches;
	sum->interrupts += load->interrupts;
	sum->free_bytes += load->free_bytes;
}

static double percent_of_all(const struct host_load *load, u64 ticks)
{
	return units_ratio(100 * (double)ticks,
			   load->user_ticks + load->system_ticks + load->idle_ticks);
}

double host_busy_pct(const struct host_load *load)
{
	return percent_of_all(load, load->user_ticks + load->system_ticks);
}

double host_kernel_pct(const struct host_load *load)
{
	return percent_of_all(load, load->system_ticks);
}
