// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/trace.h"

#include <ctype.h>
#include <glob.h>
#include <stdlib.h>
#include <unistd.h>

#include "traces/sorter.h"
#include "util/alloc.h"
#include "util/units.h"

#define PER_CPU_INFIX ".blktrace."
#define VOLUMES_LISTED_MAX 8
/* A century: far enough from U64_MAX that a clock's reading can be added. */
#define TIME_MAX_NS (100ULL * 365 * 24 * 3600 * NSEC_PER_SEC)

struct stream {
	struct input input;
	struct trace_request head;
	enum {
		HEAD_WANTED,
		HEAD_READY,
		HEAD_NONE
	} state;
};

struct trace {
	struct trace_options options;
	struct trace_facts facts;
	struct stream *streams;
	size_t nr_streams, streams_capacity;
	struct sorter sorter;
	/* On the files' clock: the first request, and the last out of the sorter. */
	u64 origin_ns, last_ns;
	bool started, drained, ended;
};

/* Takes a bare unit, "ms", as well as a time, "100ns". */
static const char *parse_time_unit(const char *text, void *field)
{
	__autofree char *time = alloc_printf("%s%s", isalpha((u8)*text) ? "1" : "", text);
	u64 *const unit_ns = field;

	if (units_parse_time(time, unit_ns) || !*unit_ns)
		return "is not a unit of time such as s, ms, us, ns or 100ns";
	return NULL;
}

/* Likewise "sectors" as well as "4K". */
static const char *parse_size_unit(const char *text, void *field)
{
	__autofree char *size = alloc_printf("%s%s", isalpha((u8)*text) ? "1" : "", text);
	u64 *const unit_bytes = field;

	if (units_parse_size(size, unit_bytes) || !*unit_bytes)
		return "is not a unit such as bytes, sectors or 4K";
	return NULL;
}

static const struct option_spec specs[] = {
	{ "format", OPTION_CHOICE(struct trace_options, format, format_names), .preset = "auto",
	  .help = "the trace's format" },
	{ "time-unit", OPTION_CUSTOM(struct trace_options, time_unit_ns, parse_time_unit),
	  .value_name = "UNIT", .help = "what its times count, if not the format's own unit" },
	{ "offset-unit", OPTION_CUSTOM(struct trace_options, offset_unit_bytes, parse_size_unit),
	  .value_name = "UNIT", .help = "what a table's offsets count: bytes, sectors, 4K, ..." },
	{ "size-unit", OPTION_CUSTOM(struct trace_options, size_unit_bytes, parse_size_unit),
	  .value_name = "UNIT", .help = "what a table's request sizes count" },
	{ "volume", OPTION_TEXT(struct trace_options, volume), .value_name = "NAME",
	  .help = "take only this volume's requests; analyze lists the names" },
	{ "skip-damaged", OPTION_FLAG(struct trace_options, skip_damaged),
	  .help = "warn of a damaged line and go on" },
	{ "start", OPTION_TIME(struct trace_options, start_ns),
	  .help = "leave out this much of the trace's beginning" },
	{ "speedup", OPTION_REAL(struct trace_options, speedup), .preset = "1", .min = 1e-3,
	  .max = 1e9, .value_name = "FACTOR", .help = "divide the trace's times by this" },
	{}
};

const struct option_group trace_option_group = { "Reading the trace", specs };

static const struct option_spec duration_specs[] = {
	{ "duration", OPTION_TIME(struct trace_options, duration_ns), .min = 1,
	  .help = "take only this much of the trace, by its own clock" },
	{}
};

const struct option_group trace_duration_group = { "Reading the trace", duration_specs };

static struct trace *new_trace(const struct trace_options *options)
{
	struct trace *const trace = alloc_zeroed(1, sizeof(*trace));

	trace->options = *options;
	names_init(&trace->facts.volumes);
	return trace;
}

static int add_stream(struct trace *trace, struct reader *reader)
{
	const struct trace_options *const options = &trace->options;
	const struct format_choice choice = {
		.id = options->format,
		.time_unit_ns = options->time_unit_ns,
		.columns.offset_unit_bytes = options->offset_unit_bytes,
		.columns.size_unit_bytes = options->size_unit_bytes,
	};
	struct trace_facts *const facts = &trace->facts;
	struct stream *stream;

	if (!reader)
		return ERROR_FAILURE;
	trace->streams = alloc_grow(trace->streams, trace->nr_streams, &trace->streams_capacity,
				    sizeof(*stream));
	stream = &trace->streams[trace->nr_streams++];
	stream->state = HEAD_WANTED;
	if (input_open(&stream->input, reader, &choice, options->skip_damaged, &facts->tally))
		return ERROR_FAILURE;
	if (facts->format == FORMAT_AUTO) {
		facts->name = reader_name(reader);
		facts->format = stream->input.choice.id;
	} else if (stream->input.choice.id && stream->input.choice.id != facts->format) {
		return error_report("%s is %s but %s is %s; their clocks cannot be merged",
				    facts->name, format_names[facts->format], reader_name(reader),
				    format_names[stream->input.choice.id]);
	}
	return 0;
}

static int add_files(struct trace *trace, char *const *paths, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (add_stream(trace, reader_open(paths[i])))
			return ERROR_FAILURE;
	}
	return 0;
}

/* The length of @path without its ".blktrace.CPU", if it has that. */
static size_t stem_length(const char *path)
{
	size_t length = strlen(path);

	for (const char *at = basename(path); (at = strstr(at, PER_CPU_INFIX)); at++) {
		if (isdigit((u8)at[strlen(PER_CPU_INFIX)]))
			length = (size_t)(at - path);
	}
	return length;
}

static char *per_cpu_pattern(const char *path, size_t stem)
{
	char *pattern = NULL;

	for (const char *c = path; c < path + stem; c++)
		alloc_append(&pattern, "%s%c", strchr("*?[\\", *c) ? "\\" : "", *c);
	alloc_append(&pattern, PER_CPU_INFIX "[0-9]*");
	return pattern;
}

/* What follows the CPU's number: "" or ".gz", say. */
static const char *after_cpu(const char *path, size_t stem)
{
	const char *const cpu = path + stem + strlen(PER_CPU_INFIX);

	return cpu + strspn(cpu, "0123456789");
}

/* A recording is named by one of its files, or by a stem that is no file itself. */
static int add_recording(struct trace *trace, char *path)
{
	const size_t stem = stem_length(path);
	__autofree char *pattern = per_cpu_pattern(path, stem);
	const bool exists = !strcmp(path, "-") || !access(path, F_OK);
	const bool has_cpu = path[stem];
	const char *ending;
	int result = 0;
	glob_t found;

	if (exists != has_cpu || glob(pattern, 0, NULL, &found))
		return add_files(trace, &path, 1);
	ending = after_cpu(has_cpu ? path : found.gl_pathv[0], stem);
	for (size_t i = 0; i < found.gl_pathc && !result; i++) {
		if (!strcmp(after_cpu(found.gl_pathv[i], stem), ending))
			result = add_files(trace, &found.gl_pathv[i], 1);
	}
	globfree(&found);
	if (!result && trace->nr_streams > 1)
		error_note("%s: merging the files of %zu CPUs", path, trace->nr_streams);
	return result;
}

static struct trace *close_on_error(struct trace *trace, int result)
{
	if (!result)
		return trace;
	trace_close(trace);
	return NULL;
}

struct trace *trace_open(const struct trace_options *options, char *const *paths,
			 unsigned int nr_paths)
{
	struct trace *const trace = new_trace(options);

	return close_on_error(trace, nr_paths == 1 ? add_recording(trace, paths[0]) :
						     add_files(trace, paths, nr_paths));
}

struct trace *trace_attach(const struct trace_options *options, struct reader *reader)
{
	struct trace *const trace = new_trace(options);

	return close_on_error(trace, add_stream(trace, reader));
}

void trace_close(struct trace *trace)
{
	if (!trace)
		return;
	for (size_t i = 0; i < trace->nr_streams; i++)
		input_close(&trace->streams[i].input);
	free(trace->streams);
	sorter_free(&trace->sorter);
	names_free(&trace->facts.volumes);
	free(trace);
}

static int read_head(struct trace *trace, struct stream *stream)
{
	const int found = input_next(&stream->input, &trace->facts.volumes, &stream->head);

	stream->state = found > 0 ? HEAD_READY : HEAD_NONE;
	return min(found, 0);
}

static void admit(struct trace *trace, const struct trace_request *request)
{
	const char *const wanted = trace->options.volume;

	if (wanted && strcmp(trace->facts.volumes.texts[request->volume], wanted))
		return;
	if (!request->bytes && request->op != TRACE_FLUSH)
		trace->facts.empty++;
	else
		sorter_push(&trace->sorter, request);
}

static int fill_sorter(struct trace *trace)
{
	while (!trace->drained && !sorter_is_full(&trace->sorter)) {
		struct stream *earliest = NULL;

		for (size_t i = 0; i < trace->nr_streams; i++) {
			struct stream *const stream = &trace->streams[i];

			if (stream->state == HEAD_WANTED && read_head(trace, stream))
				return ERROR_FAILURE;
			if (stream->state == HEAD_READY &&
			    (!earliest || stream->head.time_ns < earliest->head.time_ns))
				earliest = stream;
		}
		trace->drained = !earliest;
		if (earliest) {
			admit(trace, &earliest->head);
			earliest->state = HEAD_WANTED;
		}
	}
	return 0;
}

static char *list_volumes(const struct names *volumes)
{
	char *list = NULL;

	for (unsigned int i = 0; i < min_t(unsigned int, volumes->count, VOLUMES_LISTED_MAX); i++)
		alloc_append(&list, "%s%s", i ? " " : "", volumes->texts[i]);
	if (volumes->count > VOLUMES_LISTED_MAX)
		alloc_append(&list, " ...");
	return list;
}

static int refuse_empty(const struct trace *trace)
{
	const struct trace_facts *const facts = &trace->facts;
	const char *const wanted = trace->options.volume;
	__autofree char *list = list_volumes(&facts->volumes);

	if (trace->started)
		return error_at(facts->name, 0,
				"no request within --start and --duration; the nearest is at %s",
				units_time(trace->last_ns - trace->origin_ns).text);
	if (list && wanted && !names_contain(&facts->volumes, wanted))
		return error_at(facts->name, 0, "no volume '%s'; the trace's names are: %s", wanted,
				list);
	if (facts->format == FORMAT_BLKPARSE || facts->format == FORMAT_BLKTRACE)
		return error_at(facts->name, 0,
				"no queue (Q) event; record with 'blktrace -a queue'");
	return error_at(facts->name, 0, "the trace holds no request");
}

static int finish(struct trace *trace)
{
	const struct trace_facts *const facts = &trace->facts;

	trace->ended = true;
	if (!facts->requests)
		return refuse_empty(trace);
	if (facts->tally.damaged)
		error_warn("%s: damaged lines or records skipped: %llu", facts->name,
			   facts->tally.damaged);
	if (facts->delayed)
		error_warn("%s: %llu requests lay more than %d places out of order and were given "
			   "later times; sort the file, or pick a --volume",
			   facts->name, facts->delayed, SORTER_DEPTH);
	return 0;
}

/* The time since the first request, which never runs backwards. */
static u64 elapsed_ns(struct trace *trace, u64 time_ns)
{
	if (!trace->started)
		trace->origin_ns = time_ns;
	trace->started = true;
	trace->facts.delayed += time_ns < trace->last_ns;
	trace->last_ns = max(trace->last_ns, time_ns);
	return trace->last_ns - trace->origin_ns;
}

static u64 speed_up(u64 time_ns, double speedup)
{
	if (!speedup || speedup == 1)
		return min(time_ns, TIME_MAX_NS);
	return (u64)min((double)time_ns / speedup, (double)TIME_MAX_NS);
}

int trace_next(struct trace *trace, struct trace_request *request)
{
	const struct trace_options *const options = &trace->options;

	while (!trace->ended) {
		u64 time_ns;

		if (fill_sorter(trace))
			return ERROR_FAILURE;
		if (!sorter_pop(&trace->sorter, request))
			return finish(trace);
		time_ns = elapsed_ns(trace, request->time_ns);
		if (time_ns < options->start_ns)
			continue;
		time_ns -= options->start_ns;
		if (options->duration_ns && time_ns >= options->duration_ns)
			return finish(trace);
		request->time_ns = speed_up(time_ns, options->speedup);
		trace->facts.requests++;
		return 1;
	}
	return 0;
}

const struct trace_facts *trace_facts(const struct trace *trace)
{
	return &trace->facts;
}

void trace_warn_of_volumes(const struct trace *trace)
{
	const struct names *const volumes = &trace->facts.volumes;
	__autofree char *list = list_volumes(volumes);

	if (volumes->count > 1 && !trace->options.volume)
		error_warn("%s: %u volumes are laid over each other; --volume picks one of: %s",
			   trace->facts.name, volumes->count, list);
}

void trace_describe(const struct trace *trace, struct result *result)
{
	const struct trace_options *const options = &trace->options;
	const struct trace_facts *const facts = &trace->facts;

	result_setup(result, "trace", "Trace", "%s", facts->name);
	result_setup(result, "trace_format", "Format", "%s", format_names[facts->format]);
	if (options->volume)
		result_setup(result, "volume", "Volume", "%s", options->volume);
	if (options->start_ns)
		result_setup_number(result, "start_s", "Start",
				    (double)options->start_ns / NSEC_PER_SEC);
	if (options->speedup && options->speedup != 1)
		result_setup_number(result, "speedup", "Speed-up", options->speedup);
	if (options->skip_damaged)
		result_figure(result, "damaged", "Damaged lines skipped",
			      (double)facts->tally.damaged);
	if (facts->empty)
		result_note(result, "Requests of no bytes, left out: %llu.", facts->empty);
	if (facts->tally.undirected)
		result_note(result, "Requests with no direction, left out: %llu.",
			    facts->tally.undirected);
	if (facts->tally.restarts)
		result_note(result, "The clock starts again, so %llu parts follow one another.",
			    facts->tally.restarts + 1);
	if (facts->delayed)
		result_note(result, "Requests too far out of order to keep their time: %llu.",
			    facts->delayed);
}
