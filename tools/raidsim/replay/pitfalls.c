// SPDX-License-Identifier: GPL-2.0-or-later
#include "replay/pitfalls.h"

#include "dm/device.h"
#include "util/alloc.h"
#include "util/units.h"

/* What the cache of one drive holds. */
#define SMALL_WORKING_SET_BYTES (256 * MIB)
#define SHORT_RUN_NS (600 * NSEC_PER_SEC)
#define MANY_DROPPED_SHARE 0.05
#define MANY_ZERO_READS_SHARE 0.5
/* Behind by more than this, and by a tenth of the run, the device is overloaded. */
#define OVERRUN_MIN_NS NSEC_PER_SEC
#define VERY_LATE_NS NSEC_PER_MSEC

void pitfalls_of_target(const struct target *target, struct result *result)
{
	__autofree char *scheduler = device_attribute(target->dev, "queue/scheduler");
	__autofree char *loop_direct = device_attribute(target->dev, "loop/dio");

	if (!target->dev)
		result_note(result,
			    "The target is a file: its filesystem decides where blocks lie, "
			    "and reads holes without the disk.");
	if (scheduler && strchr(scheduler, '[') && !strstr(scheduler, "[none]") &&
	    !strstr(scheduler, "[mq-deadline]"))
		result_note(result,
			    "The I/O scheduler (%s) delays and reorders requests; choose none or "
			    "mq-deadline.",
			    scheduler);
	if (loop_direct && !strcmp(loop_direct, "0"))
		result_note(result, "The loop device is served from the page cache; see "
				    "losetup --direct-io.");
}

void pitfalls_of_demand(const struct tally *tally, struct result *result)
{
	const u64 working_set_bytes =
		tally->footprint.windows[FOOTPRINT_WHOLE].pages * FOOTPRINT_PAGE_BYTES;

	if (working_set_bytes < SMALL_WORKING_SET_BYTES)
		result_note(result,
			    "The working set of %s fits in a drive's cache, so this may measure "
			    "the cache alone.",
			    units_size(working_set_bytes).text);
	else if (tally->demanded_ns < SHORT_RUN_NS)
		result_note(result, "In a run of %s, caches may not reach their steady state.",
			    units_time(tally->demanded_ns).text);
	if (!tally->has_subsecond_times && tally->demanded_ns)
		result_note(result,
			    "Every time is a whole second, so each second's requests arrive "
			    "at once.");
}

static void check_conflicts(const struct player_options *options, const struct tally *tally,
			    struct result *result)
{
	const double requests = (double)(tally->demanded[0] + tally->demanded[1]);

	if ((double)tally->dropped > MANY_DROPPED_SHARE * requests)
		result_note(result,
			    "%.0f%% of the requests were dropped, which lightens the load; try "
			    "--conflicts order.",
			    100 * (double)tally->dropped / requests);
	else if (tally->conflicts && options->conflicts == CONFLICTS_ALLOW)
		result_note(result, "Conflicting requests ran at once, which filesystems avoid and "
				    "some devices serve slowly.");
	else if (tally->conflicts && options->conflicts == CONFLICTS_ORDER)
		result_note(result, "Conflicting requests waited their turn, which counts as "
				    "lateness and not as latency.");
}

static void check_pace(const struct player_options *options, const struct tally *tally,
		       struct result *result)
{
	if (tally->done_ns > tally->demanded_ns + max(tally->demanded_ns / 10, OVERRUN_MIN_NS))
		result_note(result,
			    "The device could not keep up: it finished %s behind the trace.",
			    units_time(tally->done_ns - tally->demanded_ns).text);
	if (tally->capped)
		result_note(result,
			    "The cap on outstanding requests (--depth %u) held some back, so "
			    "latency leaves out part of the queueing.",
			    options->depth);
	else if (tally->conflicts == tally->dropped &&
		 latency_quantile_ns(&tally->lateness, 0.99) > VERY_LATE_NS)
		result_note(result, "Requests left late with nothing to hold them: this machine "
				    "was too busy, or the trace came too slowly.");
}

void pitfalls_of_run(const struct player_options *options, const struct tally *tally,
		     struct result *result)
{
	if ((double)tally->zero_reads > MANY_ZERO_READS_SHARE * (double)tally->latency[0].count)
		result_note(result, "Most reads found zeroes.  Thin volumes and SSDs answer those "
				    "without their media: fill the device with random data first.");
	check_conflicts(options, tally, result);
	check_pace(options, tally, result);
	if (tally->splits)
		result_note(result,
			    "Requests of more than 16 MiB were sent, and counted, in parts.");
	if (options->verifier)
		result_note(result, "Verifying takes time; measure without it.");
}
