/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The discrete-event simulator.  Every decision in it is taken by the driver's
 * own code in core/; what is here moves requests between those decisions as the
 * driver does, and keeps the clock.  It has no global state, so runs can share threads.
 */
#ifndef SIM_SIM_H
#define SIM_SIM_H

#include "shape/shape.h"
#include "sim/array.h"
#include "sim/requests.h"
#include "sim/totals.h"
#include "workload/source.h"
#include "workload/steering.h"

struct sim_load {
	/* Its requests lie within the array, and are widened to whole sectors. */
	struct source *source;
	/* Closed at a depth, or steered; with neither, requests come at their arrival_ns. */
	unsigned int depth;
	struct steering *steering;
	/* Requests that arrive at one moment are submitted as one batch, and not one by one. */
	bool together;
	/* At depth 1: each request waits as long after the last one's end as it did in its trace. */
	bool thinks;
	struct request_log *log; /* if set, gets every request */
	/* Completions that are not counted; nor are those before @steering has settled. */
	u64 warmup_requests;
	/* The run ends with the source, or once either of these, if not 0, has been counted. */
	u64 requests;
	u64 duration_ns;
	/* If set, sees every access that a disk has done. */
	void (*access_done)(const struct rs_drive_access *access);
};

/* @shape is finished.  One with no model is bad usage. */
int sim_array_init(struct sim_array *array, const struct shape *shape);
struct workload_shape sim_shape(const struct sim_array *array);

/* On success *@totals is the caller's, for sim_totals_free(). */
int sim_run(const struct sim_array *array, const struct sim_load *load, struct sim_totals **totals);

#endif
