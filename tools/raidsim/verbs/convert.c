// SPDX-License-Identifier: GPL-2.0-or-later
#include "files/output.h"
#include "traces/formats/writer.h"
#include "traces/trace.h"
#include "verbs/verb.h"

struct settings {
	enum writer_format to;
	const char *device;
	struct trace_options trace;
	struct output_options output;
};

static const char *const targets[] = {
	[WRITER_FIO] = "fio",
	[WRITER_FIO2] = "fio2",
	[WRITER_BLKREPLAY] = "blkreplay",
	NULL,
};

static const struct option_spec specs[] = {
	{ "to", OPTION_CHOICE(struct settings, to, targets), .preset = "fio",
	  .help = "the format to write: an iolog of version 3 or 2, or a blkreplay load" },
	/* No real device, so that a log run by mistake overwrites nothing. */
	{ "device", OPTION_TEXT(struct settings, device), .preset = "/dev/null",
	  .value_name = "PATH", .help = "the device that an iolog names" },
	{}
};

static const struct option_group group = { "Writing", specs };

static const struct option_use options[] = {
	{ &group, 0 },
	{ &output_file_group, offsetof(struct settings, output) },
	{ &trace_option_group, offsetof(struct settings, trace) },
	{ &trace_duration_group, offsetof(struct settings, trace) },
	{}
};

static int copy(const struct settings *settings, struct trace *trace, FILE *out)
{
	struct trace_request request;
	struct writer writer;
	int found = trace_next(trace, &request);

	if (found < 0 || writer_start(&writer, out, settings->to, settings->device))
		return ERROR_FAILURE;
	for (; found > 0 && !ferror(out); found = trace_next(trace, &request))
		writer_add(&writer, &request);
	if (found < 0)
		return found;
	writer_finish(&writer);
	trace_warn_of_volumes(trace);
	if (trace_facts(trace)->empty)
		error_warn("requests of no bytes left out: %llu", trace_facts(trace)->empty);
	if (trace_facts(trace)->tally.undirected)
		error_warn("requests with no direction left out: %llu",
			   trace_facts(trace)->tally.undirected);
	if (writer.left_out)
		error_warn("discards and flushes left out, since blkreplay has none: %llu",
			   writer.left_out);
	if (writer.widened)
		error_warn("requests widened to whole sectors: %llu", writer.widened);
	return 0;
}

static int run(void *context, int argc, char **argv)
{
	const struct settings *const settings = context;
	struct trace *const trace = trace_open(&settings->trace, argv, argc);
	FILE *const out = trace ? output_open(settings->output.path) : NULL;
	const int result = out ? output_close(out, copy(settings, trace, out)) : ERROR_FAILURE;

	trace_close(trace);
	return result;
}

const struct verb verb_convert = {
	.name = "convert",
	.operands = "TRACE...",
	.min_operands = 1,
	.max_operands = VERB_ANY_NUMBER,
	.summary = "turn a block trace into a fio iolog or a blkreplay load",
	.description =
		"TRACE may be compressed, and is - for standard input.  Several merge by time.",
	.example = "raidsim convert hm_0.csv.gz --device /dev/mapper/test --output hm_0.iolog\n"
		   "raidsim convert sda.blktrace.0 --to blkreplay --start 1h --duration 10min",
	.options = options,
	.settings_size = sizeof(struct settings),
	.run = run,
};
