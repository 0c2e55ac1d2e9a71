// SPDX-License-Identifier: GPL-2.0-or-later
#include "workload/workload.h"

#include "results/result.h"
#include "util/alloc.h"

static const char *const steering_names[] = { "proportional", "step", "cumulative", NULL };

static const struct option_spec specs[] = {
	{ "depth", OPTION_UINT(struct workload, depth), .min = 1, .max = WORKLOAD_DEPTH_MAX,
	  .help = "keep this many requests outstanding (default 1)" },
	{ "target", OPTION_TIME(struct workload, target_ns), .min = 1,
	  .help = "steer the depth until a percentile of the response time is this" },
	{ "percentile", OPTION_REAL(struct workload, percentile), .preset = "90", .min = 1,
	  .max = 99.9, .help = "the percentile that --target steers" },
	{ "steering", OPTION_CHOICE(struct workload, steering, steering_names),
	  .preset = "proportional", .help = "how --target moves the depth" },
	{ "rate", OPTION_RATE(struct workload, rate_per_s), .min = 1e-3, .max = 1e8,
	  .help = "Poisson arrivals, such as 200/s or 0.01/ms" },
	{ "batch", OPTION_REAL(struct workload, batch_mean), .preset = "1", .min = 1, .max = 1000,
	  .help = "mean number of requests in each arrival of --rate (geometric)" },
	{ "sizes", OPTION_CUSTOM(struct workload, sizes, sizes_parse), .preset = "4K",
	  .value_name = "SIZES",
	  .help = "64K, unit, 2stripes, 4K/70:64K/30, geometric:MEAN, exponential:MEAN or normal:MEAN:SD" },
	{ "placement", OPTION_CUSTOM(struct workload, placement, placement_parse),
	  .preset = "uniform", .value_name = "PLACEMENT",
	  .help = "uniform, uniform:LENGTH, aligned or skewed:SD" },
	{ "reads", OPTION_SHARE(struct workload, read_share), .preset = "100%",
	  .help = "share of requests that are reads" },
	{ "sequential", OPTION_SHARE(struct workload, sequential_share), .preset = "0%",
	  .help = "share of requests that start where the last one ended" },
	{ "block", OPTION_SIZE(struct workload, block_bytes), .preset = "4K", .min = SECTOR_BYTES,
	  .max = 16 * MIB, .help = "every size and offset is a multiple of this" },
	{ "span", OPTION_SIZE(struct workload, span_bytes), .min = SECTOR_BYTES,
	  .help = "use only this much, from the start of the array" },
	{}
};

const struct option_group workload_group = { "Workload", specs };

enum workload_arrivals workload_arrivals(const struct workload *workload)
{
	if (workload->rate_per_s > 0)
		return WORKLOAD_OPEN;
	return workload->target_ns ? WORKLOAD_STEERED : WORKLOAD_CLOSED;
}

int workload_check(const struct workload *workload)
{
	if (!!workload->depth + !!workload->target_ns + (workload->rate_per_s > 0) > 1)
		return error_usage("--depth, --target and --rate each set the load; give only one");
	if (workload->batch_mean > 1 && workload_arrivals(workload) != WORKLOAD_OPEN)
		return error_usage("--batch groups open arrivals; give their --rate too");
	if (workload->block_bytes % SECTOR_BYTES)
		return error_usage("--block must be a multiple of 512 bytes");
	return 0;
}

static void describe_arrivals(const struct workload *workload, struct result *result)
{
	switch (workload_arrivals(workload)) {
	case WORKLOAD_CLOSED:
		result_setup(result, "arrivals", "Arrivals", "closed, at depth %u",
			     workload->depth ?: 1);
		break;
	case WORKLOAD_STEERED:
		result_setup(result, "arrivals", "Arrivals", "closed, steered to %g%% within %s",
			     workload->percentile, units_time(workload->target_ns).text);
		if (workload->steering)
			result_setup(result, "steering", "Steering", "%s",
				     steering_names[workload->steering]);
		break;
	case WORKLOAD_OPEN:
		result_setup(result, "arrivals", "Arrivals", "Poisson, %g a second",
			     workload->rate_per_s);
		if (workload->batch_mean > 1)
			result_setup_number(result, "batch", "Mean batch", workload->batch_mean);
		break;
	}
}

void workload_describe(const struct workload *workload, struct result *result)
{
	__autofree char *sizes = sizes_text(&workload->sizes);
	__autofree char *placement = placement_text(&workload->placement);

	describe_arrivals(workload, result);
	result_setup(result, "sizes", "Sizes", "%s", sizes);
	result_setup(result, "placement", "Placement", "%s", placement);
	result_setup_number(result, "read_pct", "Reads", 100 * workload->read_share);
	if (workload->sequential_share > 0)
		result_setup_number(result, "sequential_pct", "Sequential",
				    100 * workload->sequential_share);
	if (workload->span_bytes)
		result_setup_number(result, "span_bytes", "Span", (double)workload->span_bytes);
}
