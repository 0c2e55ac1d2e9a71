// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdlib.h>

#include "replay/pitfalls.h"
#include "results/emit.h"
#include "traces/feed.h"
#include "util/alloc.h"
#include "verbs/verb.h"

/* Each mode includes the one before it. */
enum verify_mode {
	VERIFY_NONE,
	VERIFY_READS,
	VERIFY_FINAL,
	VERIFY_PARANOID
};

#define FINAL_PASS_DEPTH 32

struct settings {
	struct player_options player;
	enum verify_mode verify;
	bool dry_run, force;
	const char *log;
	struct trace_options trace;
	struct output_options output;
};

struct replay {
	struct target target;
	struct feed feed;
	struct verifier verifier;
	struct tally *tally;
};

static const char *const conflict_names[] = { "allow", "drop", "order", NULL };
static const char *const verify_names[] = { "none", "reads", "final", "paranoid", NULL };

static const struct option_spec specs[] = {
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
	return emit_check(&settings->output);
}

static int rehearse(struct replay *replay)
{
	struct source *const source = &replay->feed.source;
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
	error = player_run(&settings->player, &replay->target, &replay->feed.source, replay->tally);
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
	tally = tally_new();
	error = player_run(&pass, &replay->target, &replay->verifier.sweep, tally);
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

static int report(const struct settings *settings, const struct replay *replay)
{
	struct result *const result =
		result_new("replay", "%s of %s", settings->dry_run ? "Dry run" : "Replay",
			   basename(trace_facts(replay->feed.trace)->name));

	trace_describe(replay->feed.trace, result);
	result_setup(result, "device", "Device", "%s", replay->target.path);
	tally_report_demand(replay->tally, result);
	feed_report(&replay->feed, result);
	pitfalls_of_setup(&replay->target, replay->tally, result);
	if (!settings->dry_run)
		report_run(settings, replay, result);
	tally_report_history(replay->tally, result);
	return emit_and_free(&settings->output, result);
}

static int judge(const struct replay *replay)
{
	if (replay->verifier.bad_sectors)
		return error_report("%s returned wrong data in %llu of %llu sectors verified",
				    replay->target.path, replay->verifier.bad_sectors,
				    replay->verifier.checked_sectors);
	if (replay->tally->errors)
		return error_report("%s: requests failed: %llu", replay->target.path,
				    replay->tally->errors);
	return 0;
}

static int replay_onto(struct settings *settings, struct trace *trace, const char *path)
{
	struct replay replay;
	struct target *const target = &replay.target;
	int error = settings->dry_run ? target_open_to_read(target, path) :
					target_open_to_write(target, path, settings->force);

	if (error)
		return error;
	feed_init(&replay.feed, trace, target->bytes, target->block_bytes);
	verifier_init(&replay.verifier);
	replay.tally = tally_new();
	settings->player.verifier = settings->verify ? &replay.verifier : NULL;
	settings->player.read_back = settings->verify == VERIFY_PARANOID;
	if (settings->dry_run)
		error = rehearse(&replay);
	else
		error = play(settings, &replay) ?: verify_all(settings, &replay);
	error = error ?: report(settings, &replay) ?: judge(&replay);
	settings->player.verifier = NULL;
	tally_free(replay.tally);
	verifier_free(&replay.verifier);
	target_close(target);
	return error;
}

static int run(void *context, int argc, char **argv)
{
	struct settings *const settings = context;
	struct trace *trace;
	int error = check(settings);

	if (error)
		return error;
	trace = trace_open(&settings->trace, argv, argc - 1);
	if (!trace)
		return ERROR_FAILURE;
	error = replay_onto(settings, trace, argv[argc - 1]);
	trace_close(trace);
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
		   "raidsim replay hm_0.csv.gz /dev/mapper/test --speedup 100 --verify final",
	.options = options,
	.settings_size = sizeof(struct settings),
	.run = run,
};
