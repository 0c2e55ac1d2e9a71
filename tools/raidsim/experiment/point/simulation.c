// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/point/simulation.h"

#include "sim/prediction.h"
#include "workload/generator.h"

int simulation_check(const struct point *point)
{
	struct workload_shape shape;
	struct generator generator;
	struct sim_array array;
	const int err = sim_array_init(&array, &point->array);

	if (err)
		return err;
	shape = sim_shape(&array);
	return generator_init(&generator, &point->workload, &shape, array.seed);
}

static void break_down(const struct point *point, const struct sim_totals *totals,
		       struct outcome *outcome)
{
	const struct sim_member_totals all = sim_totals_all_members(totals);
	const struct point_steps steps = {
		.ns[MEASURE_OVERHEAD_MS] = all.overhead_ns,
		.ns[MEASURE_SEEK_MS] = all.seek_ns,
		.ns[MEASURE_ROTATION_MS] = all.rotation_ns,
		.ns[MEASURE_TRANSFER_MS] = all.transfer_ns,
		.modelled = true,
		.accesses = all.reads + all.writes,
		.requests = totals->latency.count,
		.pre_reading_stripes =
			totals->pieces[RS_METHOD_RMW] + totals->pieces[RS_METHOD_RECONSTRUCT],
	};

	point_break_down(point, &steps, outcome);
}

static void take_totals(const struct point *point, const struct prediction *prediction,
			struct outcome *outcome)
{
	const struct sim_totals *totals = prediction->totals;

	outcome_set_totals(outcome, &totals->latency, totals->bytes, totals->duration_ns);
	if (prediction->out_of_reach)
		outcome->state = OUTCOME_OUT_OF_REACH;
	else if (point->workload.target_ns && !prediction->stable)
		outcome->state = OUTCOME_UNSETTLED;
	else
		outcome->state = OUTCOME_STEADY;
	if (point->keep_latency)
		outcome_keep_latency(outcome, &totals->latency);
	if (point->break_down)
		break_down(point, totals, outcome);
}

int simulation_run(const struct point *point, struct outcome *outcome)
{
	const struct prediction_limits limits = { .requests = point->predicted_requests,
						  .rough_saturation = true };
	struct prediction prediction;
	struct sim_array array;
	const int err = sim_array_init(&array, &point->array) ?:
				prediction_run(&prediction, &array, &point->workload, &limits);

	if (err)
		return err;
	if (prediction.totals)
		take_totals(point, &prediction, outcome);
	else
		outcome->state = OUTCOME_OVERLOADED;
	point_annotate(point, outcome);
	prediction_destroy(&prediction);
	return 0;
}
