// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/gauge.h"

#include <math.h>
#include <stdlib.h>

#include "experiment/pass.h"
#include "util/alloc.h"
#include "workload/steering.h"

/* fio starts on empty queues.  Its requests count once they have turned over so often. */
#define WARMUP_TURNS 5
/* Steering looks at about so many periods, unless they would be too short to judge. */
#define PERIODS 6
/* A steered run that has not stabilised goes on for at most so many times its length. */
#define PATIENCE 2
/* Kolmogorov's statistic passes this, over the root of the count, once in a thousand runs. */
#define KOLMOGOROV_LIMIT 1.95

/* The requests that count. */
struct tally {
	struct latency latency;
	u64 bytes;
	u64 duration_ns;
};

struct gauge {
	const struct gauge_setup *setup;
	const struct point *point;
	struct generator generator;
	struct tally period; /* of the last pass */
	struct tally total;
	u64 pass_start_ns;
	struct outcome *outcome;
};

/* Passes 1 when the first of the point's limits is reached. */
static double share_done(const struct point *point, u64 requests, u64 duration_ns)
{
	return fmax((double)requests / (double)point->requests,
		    point->duration_ns ? (double)duration_ns / (double)point->duration_ns : 0);
}

static double share_counted(const struct gauge *gauge)
{
	return share_done(gauge->point, gauge->total.latency.count, gauge->total.duration_ns);
}

static void report(void *context, size_t nr_samples)
{
	const struct gauge *gauge = context;
	const double share =
		share_counted(gauge) +
		share_done(gauge->point, nr_samples, units_now_ns() - gauge->pass_start_ns);

	gauge->setup->report(gauge->setup->context, fmin(share, 1));
}

static void tally_sample(struct tally *tally, const struct pass_sample *sample)
{
	latency_add(&tally->latency, sample->done_ns - sample->arrival_ns);
	tally->bytes += sample->bytes;
}

/* Counts what completed between the warm-up and the last arrival, when the queues drain. */
static int tally_closed(struct tally *tally, const struct pass *pass)
{
	const size_t first = (size_t)WARMUP_TURNS * pass->depth;

	if (pass->nr_samples <= first + pass->depth)
		return error_report(
			"the run was over before it had warmed up; give a longer duration");
	for (size_t i = first; i < pass->nr_samples - pass->depth; i++)
		tally_sample(tally, &pass->samples[i]);
	tally->duration_ns = pass->samples[pass->nr_samples - pass->depth - 1].done_ns -
			     pass->samples[first - 1].done_ns;
	return 0;
}

static int tally_open(struct gauge *gauge, const struct pass *pass)
{
	struct outcome *outcome = gauge->outcome;
	double distance;
	size_t gaps;

	distance = pass_poisson_distance(pass, gauge->point->workload.rate_per_s, &gaps);
	if (!gaps)
		return error_report("the run was over before a second arrival; make it longer");
	for (size_t i = 0; i < pass->nr_samples; i++)
		tally_sample(&gauge->period, &pass->samples[i]);
	gauge->period.duration_ns =
		pass->samples[pass->nr_samples - 1].done_ns - pass->samples[0].arrival_ns;

	outcome->values[MEASURE_POISSON_DISTANCE] = distance;
	if (pass_ran_out_of_slots(pass))
		outcome->state = OUTCOME_OVERLOADED;
	else if (distance > KOLMOGOROV_LIMIT / sqrt((double)gaps))
		outcome->state = OUTCOME_NOT_POISSON;
	return 0;
}

static void count_period(struct gauge *gauge)
{
	latency_merge(&gauge->total.latency, &gauge->period.latency);
	gauge->total.bytes += gauge->period.bytes;
	gauge->total.duration_ns += gauge->period.duration_ns;
}

/* Fills in gauge->period.  A @depth of 0 stands for open arrivals. */
static int run_pass(struct gauge *gauge, unsigned int depth, u64 requests, u64 duration_ns,
		    struct point_steps *steps)
{
	struct script script;
	struct pass pass = {
		.script = &script,
		.path = gauge->setup->rig->path,
		.dev = gauge->setup->rig->array.dev,
		.depth = depth,
		.duration_ns = depth ? duration_ns : 0,
		.detailed = steps,
		.report = report,
		.context = gauge,
	};
	int err;

	script_draw(&script, &gauge->generator, requests + (WARMUP_TURNS + 1ULL) * depth,
		    duration_ns);
	memset(&gauge->period, 0, sizeof(gauge->period));
	gauge->pass_start_ns = units_now_ns();
	err = pass_run(&pass);
	if (!err)
		err = depth ? tally_closed(&gauge->period, &pass) : tally_open(gauge, &pass);
	if (steps)
		*steps = pass.steps;
	free(pass.samples);
	script_destroy(&script);
	return err;
}

/* fio cannot change its depth, so each period is a pass of its own. */
static int steer(struct gauge *gauge)
{
	const struct point *point = gauge->point;
	const struct tally *period = &gauge->period;
	const double level = fmax(gauge->setup->predicted_depth, 1);
	struct steering steering;
	double length = 0;

	steering_init(&steering, &point->workload, (unsigned int)round(level));
	/* If the disks are models, the simulator has made the search on the very same ones. */
	if (point->array.model) {
		steering.settled = true;
		steering.level = level;
	}
	do {
		const u64 requests = max_t(u64, steering_period_requests(&steering), length);
		const int err = run_pass(gauge, steering.depth, requests, 0, NULL);

		if (err)
			return err;
		if (steering_checkpoint(&steering, &period->latency, period->bytes,
					period->duration_ns))
			count_period(gauge);
		if (steering.settled)
			length = (double)requests / PERIODS /
				 share_done(point, requests, period->duration_ns);
	} while (share_counted(gauge) <
		 (steering_stable(&steering) || steering_out_of_reach(&steering) ? 1 : PATIENCE));

	if (steering_out_of_reach(&steering))
		gauge->outcome->state = OUTCOME_OUT_OF_REACH;
	else if (!steering_stable(&steering))
		gauge->outcome->state = OUTCOME_UNSETTLED;
	return 0;
}

static int measure(struct gauge *gauge, struct point_steps *steps)
{
	const struct point *point = gauge->point;
	const enum workload_arrivals arrivals = workload_arrivals(&point->workload);
	int err;

	if (arrivals == WORKLOAD_STEERED)
		return steer(gauge);
	err = run_pass(gauge,
		       arrivals == WORKLOAD_OPEN ? 0 :
		       point->workload.depth	 ?:
						   1,
		       point->requests, point->duration_ns, point->break_down ? steps : NULL);
	count_period(gauge);
	return err;
}

int gauge_point(const struct gauge_setup *setup, struct outcome *outcome)
{
	const struct point *point = setup->point;
	const struct workload_shape shape =
		point_shape(point, setup->rig->array.sectors * SECTOR_BYTES);
	__autofree struct gauge *gauge = alloc_zeroed(1, sizeof(*gauge));
	const struct tally *total = &gauge->total;
	struct point_steps steps = {};
	int err;

	gauge->setup = setup;
	gauge->point = point;
	gauge->outcome = outcome;
	outcome->state = OUTCOME_STEADY;
	err = generator_init(&gauge->generator, &point->workload, &shape, point->array.seed) ?:
		      measure(gauge, &steps);
	if (err)
		return err;
	if (outcome->state != OUTCOME_OVERLOADED) {
		outcome_set_totals(outcome, &total->latency, total->bytes, total->duration_ns);
		if (point->keep_latency)
			outcome_keep_latency(outcome, &total->latency);
		steps.modelled = point->array.model;
		if (steps.accesses)
			point_break_down(point, &steps, outcome);
	}
	point_annotate(point, outcome);
	return 0;
}
