/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A scenario says what happens when, while a load runs.  Documentation/scenarios.rst
 * describes the file:
 *
 *	at 10s for 5s fault all link latency 1ms
 *	at 20s fail 2
 */
#ifndef RAIDSIM_SCENARIO_SCENARIO_H
#define RAIDSIM_SCENARIO_SCENARIO_H

#include "files/reader.h"
#include "scenario/link.h"

#define SCENARIO_VERSION 1
#define SCENARIO_STEPS_MAX 10000
#define SCENARIO_ALL_MEMBERS U64_MAX

enum scenario_action {
	SCENARIO_FAULT,
	SCENARIO_CLEAR,
	SCENARIO_FAIL,
	SCENARIO_REPLACE,
	SCENARIO_SPARE,
	SCENARIO_SET,
	SCENARIO_SCRUB,
	SCENARIO_CPU,
	SCENARIO_MEMORY,
	SCENARIO_MARK,
	SCENARIO_NETWORK,
	SCENARIO_ACTIONS
};

struct scenario_step {
	enum scenario_action action;
	u64 line;
	u64 at_ns;
	u64 for_ns; /* 0: until the load ends */
	u64 members; /* a set */
	double share; /* of the CPUs or the free memory */
	u64 bytes; /* of memory, if no share was given */
	bool realtime; /* the CPUs are taken at real-time priority */
	struct link_fault network;
	char *argument; /* a fault's words, a message to the array or a device; or NULL */
	char *label;
};

struct scenario {
	char *name; /* of its file */
	struct scenario_step *steps; /* in the file's order */
	size_t nr_steps, capacity;
	u64 duration_ns; /* of the run; 0 if the load decides */
	bool exported; /* the load reaches the array through NVMe/TCP */
	bool classic_tcp;
};

/* Neither needs a kernel.  On an error, which is reported, nothing is left to release. */
int scenario_parse(struct scenario *scenario, struct reader *reader);
/* @name is a path, or that of a shipped scenario, such as "faults/dead-disk". */
int scenario_load(struct scenario *scenario, const char *name);
void scenario_release(struct scenario *scenario);

#endif
