// SPDX-License-Identifier: GPL-2.0-or-later
#include "observe/watch.h"

#include <math.h>
#include <stdlib.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "dm/array/array.h"
#include "dm/device.h"
#include "observe/breakdown.h"
#include "observe/injected.h"
#include "observe/perfetto.h"
#include "observe/slowest.h"
#include "observe/timeline.h"
#include "results/emit.h"
#include "scenario/player.h"
#include "shape/shape.h"
#include "util/alloc.h"
#include "util/progress.h"
#include "util/units.h"

#define SAMPLE_NS (100 * NSEC_PER_MSEC)
/* One event does not wake us, so we look often for the request that starts the clock. */
#define FIRST_REQUEST_POLL_NS (10 * NSEC_PER_MSEC)
/* A disk's account of an access comes just before the array's, but for other CPUs' events. */
#define RECENT_DISKS 64

static const struct option_spec specs[] = {
	{ "scenario", OPTION_TEXT(struct watch_options, scenario), .value_name = "FILE",
	  .help = "inject the faults of this scenario meanwhile" },
	{ "duration", OPTION_TIME(struct watch_options, duration_ns), .min = NSEC_PER_MSEC,
	  .help = "stop after this long" },
	{ "warm-up", OPTION_TIME(struct watch_options, warmup_ns),
	  .help = "leave this much of the start out of all but the charts over time" },
	{ "slowest", OPTION_UINT(struct watch_options, nr_slowest), .preset = "10", .max = 10000,
	  .help = "how many of the slowest requests to list" },
	{ "perfetto", OPTION_OUTPUT(struct watch_options, perfetto),
	  .help = "also write every request, stripe and access as a timeline for Perfetto" },
	{ "buffer", OPTION_SIZE(struct watch_options, buffer_bytes), .preset = "8M", .min = 8 * KIB,
	  .max = 4 * GIB, .help = "the trace buffer of each CPU" },
	{ "force", OPTION_FLAG(struct watch_options, force),
	  .help = "write even to a device that holds data; let a scenario fail the last copy" },
	{}
};

const struct option_group watch_group = { "Watching", specs };

struct watch {
	struct watch_options options;
	struct status array; /* as it was at the start */
	char *table, *disk_table, *faults;

	struct capture *capture;
	struct scenario scenario;
	struct exporter *exporter;
	struct player *player;
	struct perfetto *perfetto;

	/* On the monotonic clock.  The start is 0 until the run has begun. */
	u64 start_ns, end_ns;
	u64 requests, warm_requests, lost, probes;
	size_t steps_left;

	struct capture_disk recent_disks[RECENT_DISKS];
	u64 nr_disk_accesses;
	struct injected injected;
	struct host_load last_load;
	/* A sample joins the total once a later request shows that it lay inside the run. */
	struct host_load pending_load, total_load;
	struct breakdown *breakdown;
	struct slowest *slowest;
	struct timeline timeline;
};

static u64 since_start(const struct watch *watch, u64 time_ns)
{
	return watch->start_ns && time_ns > watch->start_ns ? time_ns - watch->start_ns : 0;
}

static void mark(struct watch *watch, u64 time_ns, const char *label)
{
	timeline_mark(&watch->timeline, since_start(watch, time_ns), label);
	if (watch->perfetto)
		perfetto_mark(watch->perfetto, time_ns, label);
}

static void announce(const char *label, void *context)
{
	struct watch *watch = context;
	const u64 now_ns = units_now_ns();

	error_note("%.1f s: %s", (double)since_start(watch, now_ns) / NSEC_PER_SEC, label);
	mark(watch, now_ns, label);
}

static void mark_state(struct watch *watch, u64 time_ns, const struct capture_state *change)
{
	__autofree char *label = change->member < 0 ? alloc_string("array") :
						      alloc_printf("member %d", change->member);

	alloc_append(&label, " %.*s", (int)sizeof(change->state), change->state);
	if (*change->reason)
		alloc_append(&label, " (%.*s)", (int)sizeof(change->reason), change->reason);
	mark(watch, time_ns, label);
}

static const struct capture_disk *find_disk(const struct watch *watch,
					    const struct rs_access_record *access)
{
	for (u64 age = 1; age <= min_t(u64, watch->nr_disk_accesses, RECENT_DISKS); age++) {
		const struct capture_disk *disk =
			&watch->recent_disks[(watch->nr_disk_accesses - age) % RECENT_DISKS];

		if (disk->dev == access->member_dev &&
		    disk->sector - access->sector < access->sectors)
			return disk;
	}
	return NULL;
}

static void take_request(struct watch *watch, const struct capture_event *event, bool warm)
{
	const struct capture_request *request = &event->request;
	u64 at_ns;

	if (!watch->start_ns)
		watch->start_ns = event->time_ns - request->latency_ns;
	at_ns = since_start(watch, event->time_ns);
	watch->end_ns = event->time_ns;
	watch->requests++;
	timeline_request(&watch->timeline, at_ns, request);
	if (!warm)
		return;
	if (watch->pending_load.time_ns && event->time_ns >= watch->last_load.time_ns) {
		host_add(&watch->total_load, &watch->pending_load);
		watch->pending_load = (struct host_load){};
	}
	watch->warm_requests++;
	breakdown_request(watch->breakdown, request);
	slowest_request(watch->slowest, at_ns, request);
}

static void take_event(const struct capture_event *event, void *context)
{
	struct watch *watch = context;
	const bool warm = since_start(watch, event->time_ns) >= watch->options.warmup_ns;
	const struct capture_disk *disk = NULL;

	switch (event->type) {
	case CAPTURE_DISK_ACCESS:
		watch->recent_disks[watch->nr_disk_accesses++ % RECENT_DISKS] = event->disk;
		break;
	case CAPTURE_DISK_FAULT:
		injected_add(&watch->injected, event->time_ns, &event->fault);
		break;
	case CAPTURE_MEMBER_DONE:
		disk = find_disk(watch, &event->member);
		slowest_access(watch->slowest, &event->member, disk,
			       injected_find(&watch->injected, event->time_ns, &event->member));
		if (warm)
			breakdown_access(watch->breakdown, &event->member, disk);
		break;
	case CAPTURE_STRIPE_DONE:
		slowest_stripe(watch->slowest, &event->stripe);
		if (warm)
			breakdown_stripe(watch->breakdown, &event->stripe);
		break;
	case CAPTURE_REQUEST_DONE:
		take_request(watch, event, warm);
		break;
	case CAPTURE_STATE_CHANGE:
		mark_state(watch, event->time_ns, &event->state);
		break;
	default:
		break;
	}
	if (watch->perfetto)
		perfetto_event(watch->perfetto, event, disk);
}

/* The tables are what it takes to build the same array again. */
static int read_array(struct watch *watch, const char *name)
{
	const int err = status_read(name, &watch->array);

	if (err)
		return err;
	watch->faults = injected_describe(&watch->array);
	watch->table = mapper_table(watch->array.name);
	for (unsigned int i = 0; i < watch->array.table.geo.members && !watch->disk_table; i++)
		if (*watch->array.members[i].disk)
			watch->disk_table = mapper_table(watch->array.members[i].disk);
	return watch->table ? 0 : ERROR_FAILURE;
}

/* The machine sees the array's contents a second time, and may try to assemble or mount them. */
static int export_array(struct watch *watch)
{
	__autofree char *device = array_path(watch->array.name);

	if (device_check_writable(device, watch->options.force))
		return ERROR_FAILURE;
	watch->exporter = export_start(device, watch->scenario.classic_tcp);
	return watch->exporter ? 0 : ERROR_FAILURE;
}

static int prepare(struct watch *watch, const char *name)
{
	const struct watch_options *options = &watch->options;
	struct player_options playing = { &watch->scenario, options->force, announce, watch, NULL };

	if (options->scenario && scenario_load(&watch->scenario, options->scenario))
		return ERROR_FAILURE;
	if (read_array(watch, name))
		return ERROR_FAILURE;
	if (options->perfetto) {
		watch->perfetto = perfetto_open(options->perfetto);
		if (!watch->perfetto)
			return ERROR_FAILURE;
	}
	if (!options->scenario)
		return 0;
	watch->options.duration_ns = options->duration_ns ?: watch->scenario.duration_ns;
	if (watch->scenario.exported && export_array(watch))
		return ERROR_FAILURE;
	playing.link = watch->exporter ? export_link(watch->exporter) : NULL;
	watch->player = player_new(&playing, &watch->array);
	return watch->player ? 0 : ERROR_FAILURE;
}

int watch_check(const struct watch_options *options, const struct output_options *output)
{
	if (options->duration_ns && options->warmup_ns >= options->duration_ns)
		return error_usage("--warm-up leaves nothing of the --duration");
	if (options->perfetto && !strcmp(options->perfetto, "-"))
		return error_usage("--perfetto needs a file; standard output is for the result");
	if (options->perfetto && output->path && !strcmp(options->perfetto, output->path))
		return error_usage("--perfetto and --output name the same file");
	return emit_check(output);
}

struct watch *watch_start(const struct watch_options *options, const char *array)
{
	struct watch *watch = alloc_zeroed(1, sizeof(*watch));

	watch->options = *options;
	watch->breakdown = breakdown_new();
	watch->slowest = slowest_new(options->nr_slowest);
	if (!prepare(watch, array) && !host_read(&watch->last_load))
		watch->capture = capture_start(&(struct capture_options){
			.array = watch->array.dev,
			.buffer_bytes = options->buffer_bytes,
			.probes = &watch->probes,
			.handle = take_event,
			.context = watch,
		});
	if (!watch->capture) {
		watch_close(watch, ERROR_FAILURE);
		return NULL;
	}
	if (!options->follows_load)
		watch->start_ns = units_now_ns();
	return watch;
}

/* A sample that began before the run holds the load's start-up, and is dropped. */
static int sample_host(struct watch *watch)
{
	const u64 from_ns = since_start(watch, watch->last_load.time_ns);
	struct export_traffic traffic = {};
	struct host_load growth;
	int err = host_sample(&watch->last_load, &growth);

	if (!err && watch->exporter)
		err = export_sample(watch->exporter, &traffic);
	if (err || !from_ns)
		return err;
	timeline_host(&watch->timeline, from_ns + growth.time_ns / 2, &growth, &traffic);
	if (from_ns >= watch->options.warmup_ns)
		host_add(&watch->pending_load, &growth);
	return 0;
}

/* Does the one thing that is due, or else handles events until something is. */
static int step(struct watch *watch, u64 now_ns)
{
	const u64 run_ns = since_start(watch, now_ns);
	const u64 sample_ns = watch->last_load.time_ns + SAMPLE_NS;
	const u64 cue_ns = watch->player ? player_next_ns(watch->player) : U64_MAX;
	const u64 end_ns = watch->options.duration_ns ?: U64_MAX;

	if (now_ns >= sample_ns)
		return sample_host(watch);
	if (!watch->start_ns)
		return capture_poll(watch->capture, FIRST_REQUEST_POLL_NS);
	if (run_ns >= cue_ns)
		return player_advance(watch->player);
	return capture_poll(watch->capture, min(sample_ns - now_ns, min(cue_ns, end_ns) - run_ns));
}

static int end_scenario(struct watch *watch)
{
	struct player *player = watch->player;

	if (!player)
		return 0;
	watch->player = NULL;
	watch->steps_left = player_steps_left(player);
	return player_finish(player);
}

int watch_until(struct watch *watch, bool (*is_over)(void *context), void *context)
{
	const u64 duration_ns = watch->options.duration_ns;
	struct progress progress;
	int err = 0;

	progress_start(&progress, "running", duration_ns ?: watch->options.expected_ns);
	while (!err && !(is_over && is_over(context))) {
		const u64 now_ns = units_now_ns();

		if (duration_ns && since_start(watch, now_ns) >= duration_ns)
			break;
		progress_update(&progress, since_start(watch, now_ns));
		err = step(watch, now_ns);
	}
	progress_clear();
	return end_scenario(watch) ?: err;
}

int watch_stop(struct watch *watch)
{
	const u64 now_ns = units_now_ns();
	const int err = capture_stop(watch->capture, &watch->lost);

	watch->capture = NULL;
	if (!watch->options.follows_load)
		watch->end_ns = now_ns;
	if (watch->lost)
		error_warn("%llu events were lost; raise --buffer", watch->lost);
	return err;
}

const char *watch_exported_device(const struct watch *watch)
{
	return watch->exporter ? export_device(watch->exporter) : NULL;
}

u64 watch_requests(const struct watch *watch)
{
	return watch->requests;
}

static void report_setup(const struct watch *watch, struct result *result)
{
	__autofree char *shape = shape_describe(&watch->array.table.geo);
	struct utsname system;

	uname(&system);
	result_setup(result, "array", "Array", "%s", watch->array.name);
	result_setup(result, "geometry", "Geometry", "%s", shape);
	result_setup(result, "state", "State at the start", "%s",
		     rs_array_state_names[watch->array.state]);
	result_setup(result, "faults", "Faults at the start", "%s", watch->faults);
	result_setup(result, "table", "Table", "%s", watch->table);
	if (watch->disk_table)
		result_setup(result, "disk_table", "Table of a disk", "%s", watch->disk_table);
	if (watch->exporter)
		result_setup(result, "export", "Export", "NVMe/TCP over a veth pair%s",
			     watch->scenario.classic_tcp ? ", without RACK or tail loss probes" :
							   "");
	if (watch->options.warmup_ns)
		result_setup_number(result, "warmup_s", "Warm-up",
				    (double)watch->options.warmup_ns / NSEC_PER_SEC);
	result_setup(result, "kernel", "Kernel", "%s", system.release);
	result_setup_number(result, "cpus", "CPUs", (double)sysconf(_SC_NPROCESSORS_ONLN));
}

static void report_scenario(const struct watch *watch, struct result *result)
{
	__autofree char *steps = NULL;

	for (size_t i = 0; i < watch->scenario.nr_steps; i++) {
		const struct scenario_step *step = &watch->scenario.steps[i];

		alloc_append(&steps, "%sat %s", i ? "; " : "", units_time(step->at_ns).text);
		if (step->for_ns)
			alloc_append(&steps, " for %s", units_time(step->for_ns).text);
		alloc_append(&steps, ": %s", step->label);
	}
	result_setup(result, "scenario", "Scenario", "%s", watch->options.scenario);
	result_setup(result, "scenario_steps", "Its steps", "%s", steps ?: "none");
}

void watch_report_timeline(const struct watch *watch, struct result *result)
{
	const u64 duration_ns = since_start(watch, watch->end_ns);

	timeline_report(&watch->timeline, duration_ns, result);
	timeline_report_host(&watch->timeline, duration_ns, result);
	if (watch->scenario.name)
		report_scenario(watch, result);
	if (watch->steps_left)
		result_note(result, "The run ended before %zu of the scenario's %zu steps.",
			    watch->steps_left, watch->scenario.nr_steps);
	if (watch->lost)
		result_note(result, "%llu events were lost, so counts and rates are too low.",
			    watch->lost);
}

static void report_load(const struct watch *watch, u64 warm_ns, struct result *result)
{
	const struct host_load *load = &watch->total_load;
	const double switches_per_ns = (double)load->context_switches / (double)load->time_ns;

	result_figure(result, "cpu_pct", "CPU use", host_busy_pct(load));
	result_figure(result, "switches_per_request", "Switches per request",
		      switches_per_ns * (double)warm_ns / (double)watch->warm_requests);
	result_figure(result, "lost_events", "Lost events", (double)watch->lost);
}

void watch_report(const struct watch *watch, struct result *result)
{
	const u64 duration_ns = since_start(watch, watch->end_ns);
	const u64 warm_ns = duration_ns - min(duration_ns, watch->options.warmup_ns);

	report_setup(watch, result);
	breakdown_report(watch->breakdown, warm_ns, result);
	report_load(watch, warm_ns, result);
	slowest_report(watch->slowest, result);
	watch_report_timeline(watch, result);
	if (watch->probes)
		result_note(result, "udev probed the array with %llu requests, which are left out.",
			    watch->probes);
	if (!watch->requests)
		result_note(result, "No request to %s ended meanwhile.", watch->array.name);
	else if (!warm_ns)
		result_note(result, "The run ended within its warm-up.");
}

int watch_close(struct watch *watch, int err)
{
	err = end_scenario(watch) ?: err;
	if (watch->capture)
		capture_stop(watch->capture, &watch->lost);
	export_stop(watch->exporter);
	if (watch->perfetto)
		err = perfetto_close(watch->perfetto, err);
	scenario_release(&watch->scenario);
	timeline_release(&watch->timeline);
	free(watch->breakdown);
	slowest_free(watch->slowest);
	free(watch->faults);
	free(watch->table);
	free(watch->disk_table);
	free(watch);
	return err;
}
