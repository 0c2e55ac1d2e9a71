// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdlib.h>
#include <sys/stat.h>

#include "replay/feeds.h"
#include "replay/pitfalls.h"
#include "results/emit.h"
#include "util/alloc.h"
#include "util/units.h"
#include "verbs/verb.h"

/* Each mode includes the one before it. */
enum verify_mode {
	VERIFY_NONE,
	VERIFY_READS,
	VERIFY_FINAL,
	VERIFY_PARANOID
};

#define FINAL_PASS_DEPTH 32
#define STAGGER_MAX_NS (366ULL * 24 * 3600 * NSEC_PER_SEC)

_Static_assert(TARGETS_MAX > OPTION_LIST_MAX, "each --also needs a target");

struct settings {
	struct player_options player;
	enum verify_mode verify;
	bool dry_run, force;
	const char *log;
	struct option_list also;
	u64 stagger_ns;
	struct trace_options trace;
	struct output_options output;
};

struct replay {
	struct targets targets;
	struct feeds feeds;
	char *also_paths[OPTION_LIST_MAX];
	struct verifier verifier;
	struct tally *tally;
};

static const char *const conflict_names[] = { "allow", "drop", "order", NULL };
static const char *const verify_names[] = { "none", "reads", "final", "paranoid", NULL };

static const struct option_spec specs[] = {
	{ "also", OPTION_LIST(struct settings, also), .value_name = "DEVICE[=TRACE]",
	  .help = "replay on this device at the same time, with the same trace or its own; "
		  "may be repeated" },
	{ "stagger", OPTION_TIME(struct settings, stagger_ns), .max = STAGGER_MAX_NS,
	  .help = "start each further device that has the same trace so much later in it" },
	{ "depth", OPTION_UINT(struct settings, player.depth), .preset = "1024", .min = 1,
	  .max = PLAYER_DEPTH_MAX, .help = "keep at most so many requests outstanding" },
	{ "conflicts", OPTION_CHOICE(struct settings, player.conflicts, conflict_names),
	  .preset = "order", .help = "what to do with a request that overlaps an outstanding one" },
	{ "verify", OPTION_CHOICE(struct settings, verify, verify_names), .preset = "none",
	  .help = "check the trace's reads, also all written sectors at the end, or also each "
		  "write at once" },
	{ "realtime", OPTION_SWITCH(struct settings, player.realtime), .preset = "on",
	  .help = "run at real-time priority, if allowed, to be on time on a busy machine" },
	{ "dry-run", OPTION_FLAG(struct settings, dry_run),
	  .help = "report what the trace would ask of the device, and send nothing" },
	{ "force", OPTION_FLAG(struct settings, force),
	  .help = "overwrite a device that holds data" },
	{ "log", OPTION_OUTPUT(struct settings, log),
	  .help = "list each request with its lateness and latency, as blkreplay does" },
	{}
};

static const struct option_group group = { "Replay", specs };

static const struct option_use options[] = {
	{ &group, 0 },
	{ &trace_option_group, offsetof(struct settings, trace) },
	{ &trace_duration_group, offsetof(struct settings, trace) },
	{ &output_table_group, offsetof(struct settings, output) },
	{}
};

static int check(const struct settings *settings)
{
	if (settings->verify && settings->player.conflicts == CONFLICTS_ALLOW)
		return error_usage("--verify cannot know which of two conflicting writes won; "
				   "choose --conflicts order or drop");
	if (settings->dry_run && settings->log)
		return error_usage("a dry run has nothing to --log; see raidsim convert");
	if (settings->also.count && settings->log)
		return error_usage("a log has no column for the device; leave --log or --also out");
	if (settings->stagger_ns && !settings->also.count)
		return error_usage("--stagger sets devices apart; name more of them with --also");
	return emit_check(&settings->output);
}

static int rehearse(struct replay *replay)
{
	struct source *const source = &replay->feeds.source;
	struct source_request request;
	int found;

	while ((found = source->next(source, &request)) > 0)
		tally_demand(replay->tally, &request);
	return found;
}

static int play(const struct settings *settings, struct replay *replay)
{
	FILE *const out = settings->log ? output_open(settings->log) : NULL;
	struct writer log;
	int error;

	if (settings->log && !out)
		return ERROR_FAILURE;
	if (out && !writer_start(&log, out, WRITER_BLKREPLAY, NULL))
		replay->tally->log = &log;
	error = player_run(&settings->player, &replay->targets, &replay->feeds.source,
			   replay->tally);
	replay->tally->log = NULL;
	return out ? output_close(out, error) : error;
}

static int verify_all(const struct settings *settings, struct replay *replay)
{
	const struct player_options pass = {
		.depth = min_t(unsigned int, settings->player.depth, FINAL_PASS_DEPTH),
		.verifier = &replay->verifier,
	};
	struct tally *tally;
	int error;

	if (settings->verify < VERIFY_FINAL)
		return 0;
	tally = tally_new(replay->targets.count);
	error = player_run(&pass, &replay->targets, &replay->verifier.sweep, tally);
	replay->tally->errors += tally->errors;
	tally_free(tally);
	return error;
}

static void report_run(const struct settings *settings, const struct replay *replay,
		       struct result *result)
{
	result_setup_number(result, "depth", "Depth", settings->player.depth);
	result_setup(result, "conflicts", "Conflicts", "%s",
		     conflict_names[settings->player.conflicts]);
	result_setup(result, "verify", "Verify", "%s", verify_names[settings->verify]);
	result_setup(result, "realtime", "Real-time priority", "%s",
		     replay->tally->realtime ? "on" : "off");
	tally_report_outcome(replay->tally, result);
	pitfalls_of_run(&settings->player, replay->tally, result);
	if (!settings->verify)
		return;
	result_figure(result, "verified_sectors", "Sectors verified",
		      (double)replay->verifier.checked_sectors);
	result_figure(result, "verify_errors", "Sectors found wrong",
		      (double)replay->verifier.bad_sectors);
}

static void report_devices(const struct replay *replay, struct result *result)
{
	struct result_table *const table = result_table(result, "devices", "Devices");

	result_column(table, "index", "Device");
	result_column(table, "device", "Path");
	result_column(table, "trace", "Trace");
	result_column(table, "wrap_factor", "Wrap-around");
	result_column(table, "requests", "Done");
	result_column(table, "errors", "Failed");
	result_latency_columns(table);
	for (unsigned int i = 0; i < replay->targets.count; i++) {
		const struct tally_target *const tally = &replay->tally->targets[i];
		const struct feed *const feed = &replay->feeds.items[i];

		if (i)
			trace_warn_of_volumes(feed->trace);
		result_cell(table, i);
		result_cell_text(table, "%s", replay->targets.items[i].path);
		result_cell_text(table, "%s", trace_facts(feed->trace)->name);
		result_cell(table, feed_wrap_factor(feed));
		result_cell(table, (double)tally->latency.count);
		result_cell(table, (double)tally->errors);
		result_latency_cells(table, &tally->latency);
	}
}

/* To be freed. */
static char *name_devices(const struct targets *targets)
{
	char *names = NULL;

	for (unsigned int i = 0; i < targets->count; i++)
		alloc_append(&names, "%s%s", i ? ", " : "", targets->items[i].path);
	return names;
}

static int report(const struct settings *settings, const struct replay *replay)
{
	const struct feed *const first = replay->feeds.items;
	__autofree char *devices = name_devices(&replay->targets);
	struct result *const result =
		result_new("replay", "%s of %s", settings->dry_run ? "Dry run" : "Replay",
			   basename(trace_facts(first->trace)->name));

	trace_describe(first->trace, result);
	result_setup(result, "device", "Device", "%s", devices);
	if (settings->stagger_ns)
		result_setup_number(result, "stagger_s", "Stagger",
				    (double)settings->stagger_ns / NSEC_PER_SEC);
	tally_report_demand(replay->tally, result);
	feed_report(first, result);
	pitfalls_of_target(replay->targets.items, result);
	pitfalls_of_demand(replay->tally, result);
	if (!settings->dry_run)
		report_run(settings, replay, result);
	tally_report_history(replay->tally, result);
	if (settings->also.count)
		report_devices(replay, result);
	return emit_and_free(&settings->output, result);
}

static int judge(const struct replay *replay)
{
	__autofree char *devices = name_devices(&replay->targets);

	if (replay->verifier.bad_sectors)
		return error_report("%s returned wrong data in %llu of %llu sectors verified",
				    devices, replay->verifier.bad_sectors,
				    replay->verifier.checked_sectors);
	if (replay->tally->errors)
		return error_report("%s: requests failed: %llu", devices, replay->tally->errors);
	return 0;
}

static int add_device(const struct settings *settings, struct replay *replay, const char *path,
		      char *const *traces, unsigned int nr_traces, u64 later_ns)
{
	struct target *const target = &replay->targets.items[replay->targets.count];
	struct trace_options window = settings->trace;
	struct trace *trace;
	int error;

	window.start_ns += later_ns;
	trace = trace_open(&window, traces, nr_traces);
	if (!trace)
		return ERROR_FAILURE;
	error = target_check_new(path, &replay->targets);
	if (!error)
		error = settings->dry_run ? target_open_to_read(target, path) :
					    target_open_to_write(target, path, settings->force);
	if (error) {
		trace_close(trace);
		return error;
	}
	replay->targets.count++;
	feeds_add(&replay->feeds, trace, target);
	return 0;
}

static int check_rereadable(char *const *traces, unsigned int nr_traces)
{
	struct stat status;

	for (unsigned int i = 0; i < nr_traces; i++)
		if (!strcmp(traces[i], "-") ||
		    (!stat(traces[i], &status) && S_ISFIFO(status.st_mode)))
			return error_usage("%s can be read only once; save it to a file for --also",
					   traces[i]);
	return 0;
}

static int add_devices(const struct settings *settings, struct replay *replay, char *const *traces,
		       unsigned int nr_traces, const char *first)
{
	int error = add_device(settings, replay, first, traces, nr_traces, 0);
	u64 later_ns = 0;

	for (unsigned int i = 0; i < settings->also.count && !error; i++) {
		char *own_trace = alloc_string(settings->also.values[i]);
		char *const path = strsep(&own_trace, "=");

		replay->also_paths[i] = path;
		if (own_trace) {
			error = add_device(settings, replay, path, &own_trace, 1, 0);
			continue;
		}
		later_ns += settings->stagger_ns;
		error = check_rereadable(traces, nr_traces) ?:
				add_device(settings, replay, path, traces, nr_traces, later_ns);
	}
	return error;
}

static int replay_all(struct settings *settings, struct replay *replay)
{
	int error;

	verifier_init(&replay->verifier);
	replay->tally = tally_new(replay->targets.count);
	settings->player.verifier = settings->verify ? &replay->verifier : NULL;
	settings->player.read_back = settings->verify == VERIFY_PARANOID;
	if (settings->dry_run)
		error = rehearse(replay);
	else
		error = play(settings, replay) ?: verify_all(settings, replay);
	error = error ?: report(settings, replay) ?: judge(replay);
	settings->player.verifier = NULL;
	tally_free(replay->tally);
	verifier_free(&replay->verifier);
	return error;
}

static int run(void *context, int argc, char **argv)
{
	struct settings *const settings = context;
	__autofree struct replay *replay = alloc_zeroed(1, sizeof(*replay));
	int error = check(settings);

	error = error ?: add_devices(settings, replay, argv, argc - 1, argv[argc - 1]);
	error = error ?: replay_all(settings, replay);
	feeds_close(&replay->feeds);
	while (replay->targets.count)
		target_close(&replay->targets.items[--replay->targets.count]);
	for (unsigned int i = 0; i < settings->also.count; i++)
		free(replay->also_paths[i]);
	return error;
}

const struct verb verb_replay = {
	.name = "replay",
	.operands = "TRACE... DEVICE",
	.min_operands = 2,
	.max_operands = VERB_ANY_NUMBER,
	.summary = "send a trace's requests to a device, each at its time",
	.description =
		"This overwrites DEVICE, which is a block device or an image file.  Addresses\n"
		"beyond its end wrap around.  A failed request or wrong data gives status 1.",
	.example = "raidsim replay mysql.load /dev/mapper/test --duration 10min --output run.html\n"
		   "raidsim replay hm_0.csv.gz /dev/mapper/test --speedup 100 --verify final\n"
		   "raidsim replay mysql.load /dev/sdb --also /dev/sdc --stagger 1h --duration 1h",
	.options = options,
	.settings_size = sizeof(struct settings),
	.run = run,
};
