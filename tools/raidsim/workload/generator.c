// SPDX-License-Identifier: GPL-2.0-or-later
#include "workload/generator.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

/* Clear of the streams that the same seed gives the disks. */
#define REQUEST_STREAM BIT_ULL(32)
#define ARRIVAL_STREAM BIT_ULL(33)

/* Uniform between 0 and 1, and never either. */
static double draw_share(struct rs_random *random)
{
	return ((double)(rs_random_next(random) >> 12) + 0.5) * 0x1p-52;
}

static bool draw_chance(struct rs_random *random, double chance)
{
	return draw_share(random) < chance;
}

static double draw_exponential(struct rs_random *random, double mean)
{
	return -mean * log(draw_share(random));
}

/* 1, 2, 3... */
static double draw_geometric(struct rs_random *random, double mean)
{
	return mean > 1 ? ceil(log(draw_share(random)) / log1p(-1 / mean)) : 1;
}

static double draw_positive_normal(struct rs_random *random, double mean, double deviation)
{
	double value;

	do
		value = mean + gsl_cdf_gaussian_Pinv(draw_share(random), deviation);
	while (value <= 0);
	return value;
}

static double draw_listed(struct generator *generator)
{
	const struct sizes *sizes = &generator->workload->sizes;
	double weight = draw_share(&generator->request_random) * generator->total_weight;
	unsigned int i;

	for (i = 0; i + 1 < sizes->count && weight >= sizes->weights[i]; i++)
		weight -= sizes->weights[i];
	return generator->length_bytes[i];
}

static double round_up(double bytes, u64 grain_bytes)
{
	return ceil(bytes / (double)grain_bytes) * (double)grain_bytes;
}

static u64 draw_bytes(struct generator *generator)
{
	struct rs_random *random = &generator->request_random;
	const double unit_bytes = (double)generator->shape.unit_bytes;
	const double *parameters = generator->length_bytes;
	double bytes;

	switch (generator->workload->sizes.kind) {
	case SIZES_GEOMETRIC:
		bytes = unit_bytes * draw_geometric(random, parameters[0] / unit_bytes);
		break;
	case SIZES_EXPONENTIAL:
		bytes = round_up(draw_exponential(random, parameters[0]),
				 generator->workload->block_bytes);
		break;
	case SIZES_NORMAL:
		bytes = round_up(draw_positive_normal(random, parameters[0], parameters[1]),
				 generator->shape.unit_bytes);
		break;
	default:
		bytes = draw_listed(generator);
	}
	return (u64)fmin(bytes, (double)generator->largest_bytes);
}

/* A multiple of @step_bytes, from 0 to @room_bytes. */
static u64 draw_multiple(struct generator *generator, u64 step_bytes, u64 room_bytes)
{
	return step_bytes *
	       rs_random_below(&generator->request_random, room_bytes / step_bytes + 1);
}

static u64 draw_disk(struct generator *generator)
{
	const struct placement *placement = &generator->workload->placement;
	double share, disk;

	if (placement->kind == PLACEMENT_ALIGNED)
		return rs_random_below(&generator->request_random, generator->shape.data_disks);
	share = 0.5 + draw_share(&generator->request_random) * generator->skew_share / 2;
	disk = gsl_cdf_gaussian_Pinv(share, placement->deviation_disks);
	return (u64)min(disk, generator->shape.data_disks - 1.0);
}

static u64 draw_start_in_stripe(struct generator *generator, u64 bytes, u64 stripe_bytes)
{
	const u64 unit_bytes = generator->shape.unit_bytes;
	u64 start_bytes;

	if (generator->workload->placement.kind == PLACEMENT_ALIGNED && bytes >= stripe_bytes) {
		if (draw_chance(&generator->request_random, 0.5))
			return 0;
		return (stripe_bytes - bytes % stripe_bytes) % stripe_bytes;
	}
	start_bytes = draw_disk(generator) * unit_bytes;
	if (bytes < unit_bytes)
		start_bytes += draw_multiple(generator, generator->workload->block_bytes,
					     unit_bytes - bytes);
	return start_bytes;
}

static u64 draw_offset(struct generator *generator, u64 bytes)
{
	const struct workload *workload = generator->workload;
	const u64 stripe_bytes = generator->shape.unit_bytes * generator->shape.data_disks;
	const u64 room_bytes = generator->shape.capacity_bytes - bytes;
	u64 start_bytes;

	if (draw_chance(&generator->request_random, workload->sequential_share))
		return generator->end_bytes <= room_bytes ? generator->end_bytes : 0;
	if (workload->placement.kind == PLACEMENT_UNIFORM)
		return draw_multiple(generator, generator->boundary_bytes, room_bytes);
	start_bytes = draw_start_in_stripe(generator, bytes, stripe_bytes);
	if (start_bytes > room_bytes)
		return 0;
	return start_bytes + draw_multiple(generator, stripe_bytes, room_bytes - start_bytes);
}

static u64 draw_arrival(struct generator *generator)
{
	const struct workload *workload = generator->workload;
	struct rs_random *random = &generator->arrival_random;

	if (workload->rate_per_s <= 0)
		return 0;
	if (!generator->batch_left) {
		generator->arrival_ns +=
			(u64)llround(draw_exponential(random, NSEC_PER_SEC / workload->rate_per_s));
		generator->batch_left = (u64)draw_geometric(random, workload->batch_mean);
	}
	generator->batch_left--;
	return generator->arrival_ns;
}

void generator_next(struct generator *generator, struct source_request *request)
{
	request->arrival_ns = draw_arrival(generator);
	request->write = !draw_chance(&generator->request_random, generator->workload->read_share);
	request->bytes = draw_bytes(generator);
	request->offset_bytes = draw_offset(generator, request->bytes);
	generator->end_bytes = request->offset_bytes + request->bytes;
}

static int next_request(struct source *source, struct source_request *request)
{
	generator_next(container_of(source, struct generator, source), request);
	return 1;
}

static int check_blocks(const struct generator *generator, const char *what, double bytes)
{
	const u64 block_bytes = generator->workload->block_bytes;

	if (fmod(bytes, (double)block_bytes) == 0)
		return 0;
	return error_usage(
		"%s of %.15g bytes is not a multiple of the block, %s; change it or --block", what,
		bytes, units_size(block_bytes).text);
}

static int resolve_sizes(struct generator *generator)
{
	const struct workload *workload = generator->workload;
	const struct sizes *sizes = &workload->sizes;
	int err = 0;

	for (unsigned int i = 0; i < sizes->count && !err; i++) {
		const double bytes =
			length_bytes(sizes->lengths[i], &generator->shape, workload->block_bytes);

		generator->length_bytes[i] = bytes;
		generator->total_weight += sizes->weights[i];
		if (bytes > (double)generator->largest_bytes)
			return error_usage("--sizes: %s is more than a request can be here, %s",
					   length_text(sizes->lengths[i], LENGTH_BYTES).text,
					   units_size(generator->largest_bytes).text);
		if (sizes->kind == SIZES_LIST)
			err = check_blocks(generator, "a request", bytes);
	}
	if (sizes->kind == SIZES_GEOMETRIC &&
	    generator->length_bytes[0] < (double)generator->shape.unit_bytes)
		return error_usage(
			"--sizes: geometric sizes are whole stripe units, so their mean is at least %s",
			units_size(generator->shape.unit_bytes).text);
	return err;
}

static int resolve_placement(struct generator *generator)
{
	const struct workload *workload = generator->workload;
	const struct placement *placement = &workload->placement;
	const struct workload_shape *shape = &generator->shape;
	const double boundary_bytes =
		length_bytes(placement->boundary, shape, workload->block_bytes);

	generator->boundary_bytes = (u64)fmin(boundary_bytes, (double)shape->capacity_bytes);
	if (placement->kind == PLACEMENT_SKEWED)
		generator->skew_share =
			erf(shape->data_disks / placement->deviation_disks / M_SQRT2);
	if (placement->kind == PLACEMENT_UNIFORM)
		return check_blocks(generator, "a placement", boundary_bytes);
	return check_blocks(generator, "a stripe unit", (double)shape->unit_bytes);
}

int generator_init(struct generator *generator, const struct workload *workload,
		   const struct workload_shape *shape, u64 seed)
{
	const u64 span_bytes = workload->span_bytes ?: shape->capacity_bytes;
	const u64 largest_bytes = min(span_bytes, GENERATOR_REQUEST_MAX);
	int err = workload_check(workload);

	if (err)
		return err;
	if (span_bytes > shape->capacity_bytes)
		return error_usage("--span is more than the array holds, %s",
				   units_size(shape->capacity_bytes).text);
	if (span_bytes < workload->block_bytes)
		return error_usage("--block is more than the %s in use",
				   units_size(span_bytes).text);

	*generator = (struct generator){
		.source.next = next_request,
		.workload = workload,
		.shape = *shape,
		.largest_bytes = largest_bytes - largest_bytes % workload->block_bytes,
	};
	generator->shape.capacity_bytes = span_bytes - span_bytes % workload->block_bytes;
	rs_random_seed(&generator->request_random, seed, REQUEST_STREAM);
	rs_random_seed(&generator->arrival_random, seed, ARRIVAL_STREAM);
	return resolve_sizes(generator) ?: resolve_placement(generator);
}
