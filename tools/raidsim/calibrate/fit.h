/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which parameters each kind of measurement can fix.  raidsim-calibrate(8) lists them. */
#ifndef RAIDSIM_CALIBRATE_FIT_H
#define RAIDSIM_CALIBRATE_FIT_H

#include "calibrate/benchmark.h"
#include "core/drive/model.h"
#include "results/result.h"
#include "traces/trace.h"

/* No disk does random reads this quickly, and no flash drive this slowly. */
#define FIT_FLASH_READ_MAX_NS 2e6

/* Each takes a model as a profile gives it, and improves it.  @result may be NULL. */

int fit_trace(struct rs_model *given, struct trace *trace, struct result *result);

/* @members is 1, or that of the level 5 array on which the benchmarks ran. */
int fit_benchmarks(struct rs_model *given, const struct benchmarks *benchmarks,
		   unsigned int members, struct result *result);

/* Only the order in which a disk with known mechanics serves its queue. */
void fit_order(struct rs_model *given, const struct benchmarks *benchmarks);

/* A disk or a flash drive of usual build, for fit_benchmarks() to start from. */
int fit_guess(struct rs_model *given, const struct benchmarks *benchmarks);

#endif
