// SPDX-License-Identifier: GPL-2.0-or-later
#include "sim/prediction.h"

#include "workload/generator.h"

/* Queues this deep keep every disk busy, and fill a drive's window for reordering. */
#define SATURATING_DEPTH_PER_MEMBER 128
#define SATURATING_REQUESTS 20000
/* A short run with shallow queues gives a lower rate, and costs far less. */
#define PROBE_DEPTH_PER_MEMBER 4
#define PROBE_REQUESTS 1000
#define PROBE_MARGIN 0.75
#define WARMUP_REQUESTS 200

/* How many requests carry as much as the write caches hold.  Small ones count as 4 KiB. */
static u64 cache_filling_requests(const struct sim_array *array, struct generator generator)
{
	const u64 cache_bytes =
		array->model.write_cache_sectors * SECTOR_BYTES * array->geo.members;
	struct source_request request;
	u64 count = 0;

	for (u64 bytes = 0; bytes < cache_bytes; count++) {
		generator_next(&generator, &request);
		bytes += max_t(u64, request.bytes, 4 * KIB);
	}
	return count;
}

static int run_generated(const struct sim_array *array, const struct workload *workload,
			 struct sim_load load, struct sim_totals **totals)
{
	const struct workload_shape shape = sim_shape(array);
	struct generator generator;
	const int err = generator_init(&generator, workload, &shape, array->seed);

	if (err)
		return err;
	load.source = &generator.source;
	load.warmup_requests =
		min_t(u64, load.requests ?: U64_MAX, WARMUP_REQUESTS) + 10ULL * load.depth;
	if (workload->read_share < 1)
		load.warmup_requests += cache_filling_requests(array, generator);
	return sim_run(array, &load, totals);
}

static int find_rate(const struct sim_array *array, const struct workload *workload, bool together,
		     bool probe, double *iops)
{
	const u32 per_member = probe ? PROBE_DEPTH_PER_MEMBER : SATURATING_DEPTH_PER_MEMBER;
	const struct sim_load load = {
		.depth = min_t(u32, per_member * array->geo.members, WORKLOAD_DEPTH_MAX),
		.together = together,
		.requests = probe ? PROBE_REQUESTS : SATURATING_REQUESTS,
	};
	struct sim_totals *totals;
	int err = run_generated(array, workload, load, &totals);

	if (err)
		return err;
	*iops = sim_totals_iops(totals);
	sim_totals_free(totals);
	return 0;
}

static int find_saturation(const struct sim_array *array, const struct workload *workload,
			   const struct prediction_limits *limits, double *iops)
{
	if (limits->rough_saturation) {
		const int err = find_rate(array, workload, limits->together, true, iops);

		if (err || workload->rate_per_s * workload->batch_mean < PROBE_MARGIN * *iops)
			return err;
	}
	return find_rate(array, workload, limits->together, false, iops);
}

int prediction_run(struct prediction *prediction, const struct sim_array *array,
		   const struct workload *workload, const struct prediction_limits *limits)
{
	struct sim_load load = {
		.together = limits->together,
		.requests = limits->requests,
		.duration_ns = limits->duration_ns,
	};
	struct steering steering = {};
	int err;

	*prediction = (struct prediction){};
	switch (workload_arrivals(workload)) {
	case WORKLOAD_CLOSED:
		load.depth = workload->depth ?: 1;
		break;
	case WORKLOAD_STEERED:
		steering_init(&steering, workload, 1);
		load.steering = &steering;
		break;
	case WORKLOAD_OPEN:
		err = find_saturation(array, workload, limits, &prediction->saturation_iops);
		if (err ||
		    workload->rate_per_s * workload->batch_mean >= prediction->saturation_iops)
			return err;
		break;
	}
	err = run_generated(array, workload, load, &prediction->totals);
	prediction->stable = steering_stable(&steering);
	prediction->out_of_reach = steering_out_of_reach(&steering);
	return err;
}

void prediction_destroy(struct prediction *prediction)
{
	sim_totals_free(prediction->totals);
	prediction->totals = NULL;
}
