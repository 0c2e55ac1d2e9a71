// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/point/measurement.h"

#include <math.h>
#include <stdlib.h>

#include "experiment/point/fio_run.h"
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
/* A closed load has to keep this share of its depth in the array. */
#define DEPTH_SHARE_MIN 0.8

/* The requests that count. */
struct tally {
	struct latency latency;
	u64 bytes;
	u64 duration_ns;
	double depth_ns; /* the depth that was asked for, times the duration */
};

struct measurement {
	const struct measurement_setup *setup;
	const struct point *point;
	struct generator generator;
	struct tally period; /* of the last run of fio */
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

static double share_counted(const struct measurement *measurement)
{
	return share_done(measurement->point, measurement->total.latency.count,
			  measurement->total.duration_ns);
}

static void report(void *context, size_t nr_samples)
{
	const struct measurement *measurement = context;
	const double share = share_counted(measurement) +
			     share_done(measurement->point, nr_samples,
					units_now_ns() - measurement->pass_start_ns);

	measurement->setup->report(measurement->setup->context, fmin(share, 1));
}

static void tally_sample(struct tally *tally, const struct fio_run_sample *sample)
{
	latency_add(&tally->latency, sample->done_ns - sample->arrival_ns);
	tally->bytes += sample->bytes;
}

/* Counts what completed between the warm-up and the last arrival, when the queues drain. */
static int tally_closed(struct tally *tally, const struct fio_run *run)
{
	const size_t first = (size_t)WARMUP_TURNS * run->depth;

	if (run->nr_samples <= first + run->depth)
		return error_report(
			"the run was over before it had warmed up; give a longer duration");
	for (size_t i = first; i < run->nr_samples - run->depth; i++)
		tally_sample(tally, &run->samples[i]);
	tally->duration_ns = run->samples[run->nr_samples - run->depth - 1].done_ns -
			     run->samples[first - 1].done_ns;
	tally->depth_ns = (double)run->depth * (double)tally->duration_ns;
	return 0;
}

static int tally_open(struct measurement *measurement, const struct fio_run *run)
{
	struct outcome *outcome = measurement->outcome;
	double distance;
	size_t gaps;

	distance = fio_run_poisson_distance(run, measurement->point->workload.rate_per_s, &gaps);
	if (!gaps)
		return error_report("the run was over before a second arrival; make it longer");
	for (size_t i = 0; i < run->nr_samples; i++)
		tally_sample(&measurement->period, &run->samples[i]);
	measurement->period.duration_ns =
		run->samples[run->nr_samples - 1].done_ns - run->samples[0].arrival_ns;

	outcome->values[MEASURE_POISSON_DISTANCE] = distance;
	if (fio_run_ran_out_of_slots(run))
		outcome->state = OUTCOME_OVERLOADED;
	else if (distance > KOLMOGOROV_LIMIT / sqrt((double)gaps))
		outcome->state = OUTCOME_NOT_POISSON;
	return 0;
}

static void count_period(struct measurement *measurement)
{
	latency_merge(&measurement->total.latency, &measurement->period.latency);
	measurement->total.bytes += measurement->period.bytes;
	measurement->total.duration_ns += measurement->period.duration_ns;
	measurement->total.depth_ns += measurement->period.depth_ns;
}

/* One request may always be on its way through fio, so a depth of 1 cannot be missed. */
static bool missed_depth(const struct tally *total, double reached)
{
	const double asked = total->depth_ns / (double)total->duration_ns;

	return reached < fmin(DEPTH_SHARE_MIN * asked, asked - 1);
}

/* Fills in measurement->period.  A @depth of 0 stands for open arrivals. */
static int run_pass(struct measurement *measurement, unsigned int depth, u64 requests,
		    u64 duration_ns, struct point_steps *steps)
{
	struct iolog iolog;
	struct fio_run run = {
		.iolog = &iolog,
		.path = measurement->setup->testbed->path,
		.dev = measurement->setup->testbed->array.dev,
		.depth = depth,
		.duration_ns = depth ? duration_ns : 0,
		.detailed = steps,
		.report = report,
		.context = measurement,
	};
	int err;

	iolog_draw(&iolog, &measurement->generator, requests + (WARMUP_TURNS + 1ULL) * depth,
		   duration_ns);
	memset(&measurement->period, 0, sizeof(measurement->period));
	measurement->pass_start_ns = units_now_ns();
	err = fio_run_play(&run);
	if (!err)
		err = depth ? tally_closed(&measurement->period, &run) :
			      tally_open(measurement, &run);
	if (steps)
		*steps = run.steps;
	free(run.samples);
	iolog_destroy(&iolog);
	return err;
}

/* fio cannot change its depth, so each period is a run of its own. */
static int steer(struct measurement *measurement)
{
	const struct point *point = measurement->point;
	const struct tally *period = &measurement->period;
	const double level = fmax(measurement->setup->predicted_depth, 1);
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
		const int err = run_pass(measurement, steering.depth, requests, 0, NULL);

		if (err)
			return err;
		if (steering_checkpoint(&steering, &period->latency, period->bytes,
					period->duration_ns))
			count_period(measurement);
		if (steering.settled)
			length = (double)requests / PERIODS /
				 share_done(point, requests, period->duration_ns);
	} while (share_counted(measurement) <
		 (steering_stable(&steering) || steering_out_of_reach(&steering) ? 1 : PATIENCE));

	if (steering_out_of_reach(&steering))
		measurement->outcome->state = OUTCOME_OUT_OF_REACH;
	else if (!steering_stable(&steering))
		measurement->outcome->state = OUTCOME_UNSETTLED;
	return 0;
}

static int measure(struct measurement *measurement, struct point_steps *steps)
{
	const struct point *point = measurement->point;
	const enum workload_arrivals arrivals = workload_arrivals(&point->workload);
	int err;

	if (arrivals == WORKLOAD_STEERED)
		return steer(measurement);
	err = run_pass(measurement,
		       arrivals == WORKLOAD_OPEN ? 0 :
		       point->workload.depth	 ?:
						   1,
		       point->requests, point->duration_ns, point->break_down ? steps : NULL);
	count_period(measurement);
	return err;
}

int measurement_run(const struct measurement_setup *setup, struct outcome *outcome)
{
	const struct point *point = setup->point;
	const struct workload_shape shape =
		point_shape(point, setup->testbed->array.sectors * SECTOR_BYTES);
	__autofree struct measurement *measurement = alloc_zeroed(1, sizeof(*measurement));
	const struct tally *total = &measurement->total;
	struct point_steps steps = {};
	int err;

	measurement->setup = setup;
	measurement->point = point;
	measurement->outcome = outcome;
	outcome->state = OUTCOME_STEADY;
	err = generator_init(&measurement->generator, &point->workload, &shape, point->array.seed) ?:
		      measure(measurement, &steps);
	if (err)
		return err;
	if (outcome->state != OUTCOME_OVERLOADED) {
		outcome_set_totals(outcome, &total->latency, total->bytes, total->duration_ns);
		if (missed_depth(total, outcome->values[MEASURE_DEPTH]))
			outcome->state = OUTCOME_SHALLOW;
		if (point->keep_latency)
			outcome_keep_latency(outcome, &total->latency);
		steps.modelled = point->array.model;
		if (steps.accesses)
			point_break_down(point, &steps, outcome);
	}
	point_annotate(point, outcome);
	return 0;
}
