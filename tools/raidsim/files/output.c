// SPDX-License-Identifier: GPL-2.0-or-later
#include "files/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/alloc.h"
#include "util/interrupt.h"
#include "util/text.h"
#include "util/watchdog.h"

struct output {
	struct output *next;
	FILE *stream;
	char *path;
	char *draft_path; /* NULL for a pipe or a terminal, which is written directly */
	pid_t watchdog;
};

/* The signal handler walks this, so it changes only while signals are held. */
static struct output *outputs;

static const struct option_spec specs[] = {
	{ "csv", OPTION_FLAG(struct output_options, csv), .help = "print CSV" },
	{ "json", OPTION_FLAG(struct output_options, json), .help = "print JSON" },
	{ "output", OPTION_OUTPUT(struct output_options, path), .letter = 'o',
	  .help = "write to FILE, not to standard output" },
	{},
};

const struct option_group output_table_group = { "Output", specs };
const struct option_group output_json_group = { "Output", specs + 1 };
const struct option_group output_file_group = { "Output", specs + 2 };

bool output_to_file(const struct output_options *options)
{
	return options->path && strcmp(options->path, "-") != 0;
}

enum output_format output_format(const struct output_options *options)
{
	const char *suffix;

	if (options->json || options->csv)
		return options->json ? OUTPUT_JSON : OUTPUT_CSV;
	if (!output_to_file(options))
		return OUTPUT_TEXT;
	suffix = strrchr(options->path, '.') ?: "";
	if (!strcasecmp(suffix, ".html") || !strcasecmp(suffix, ".htm"))
		return OUTPUT_PAGE;
	if (!strcasecmp(suffix, ".csv"))
		return OUTPUT_CSV;
	return strcasecmp(suffix, ".txt") ? OUTPUT_JSON : OUTPUT_TEXT;
}

void output_warn_of_ending(const char *path, enum output_format format)
{
	static const struct {
		const char *name, *endings;
	} formats[] = {
		[OUTPUT_TEXT] = { "text", " .txt " },
		[OUTPUT_JSON] = { "JSON", " .json " },
		[OUTPUT_CSV] = { "CSV", " .csv " },
		[OUTPUT_PAGE] = { "HTML", " .html .htm " },
	};
	static const char pictures[] = " .svg .pdf .png .eps .ps .jpg .jpeg .gif ";
	static const char others[] = " .json .csv .html .htm .tsv .xls .xlsx .ods .docx .xml .yaml "
				     ".yml .tex .gz .xz .zst .bz2 .zip ";
	static bool warned;
	__autofree char *ending = alloc_printf(" %s ", strrchr(path ?: "", '.') ?: "none");
	const bool picture = strcasestr(pictures, ending);

	if (warned || strcasestr(formats[format].endings, ending) ||
	    (!picture && !strcasestr(others, ending)))
		return;
	warned = true;
	error_warn("%s will hold %s, whatever its ending says%s", path, formats[format].name,
		   picture ? "; for plots, use 'raidsim report RESULT.json --figures DIRECTORY'" :
			     "");
}

int output_wants_json(const struct output_options *options)
{
	const enum output_format format = output_format(options);

	if (format != OUTPUT_TEXT && format != OUTPUT_JSON)
		return error_usage(
			"this verb writes text or JSON; end the file's name in .txt or .json");
	output_warn_of_ending(options->path, format);
	return format == OUTPUT_JSON;
}

static void discard_drafts(void)
{
	for (const struct output *output = outputs; output; output = output->next)
		if (output->draft_path)
			unlink(output->draft_path);
}

static void discard_draft(void *path)
{
	unlink(path);
}

static mode_t new_file_mode(void)
{
	const mode_t mask = umask(0);

	umask(mask);
	return 0666 & ~mask;
}

/* Beside the file that @path leads to, so that a symbolic link survives the rename. */
static FILE *open_draft(const char *path, mode_t mode)
{
	struct output *output = alloc_zeroed(1, sizeof(*output));
	int fd;

	output->path = realpath(path, NULL) ?: alloc_string(path);
	output->draft_path = alloc_printf("%s.XXXXXX", output->path);
	fd = mkostemp(output->draft_path, O_CLOEXEC);
	if (fd < 0) {
		error_errno("cannot write %s", path);
		free(output->draft_path);
		free(output->path);
		free(output);
		return NULL;
	}
	interrupt_set_last_cleanup(discard_drafts);
	output->watchdog = watchdog_start(discard_draft, output->draft_path);
	fchmod(fd, mode);
	output->stream = alloc_check(fdopen(fd, "w"));
	output->next = outputs;
	outputs = output;
	return output->stream;
}

static FILE *open_stream(const char *path)
{
	FILE *stream = fopen(path, "we");
	struct output *output;

	if (!stream) {
		error_errno("cannot write %s", path);
		return NULL;
	}
	output = alloc_zeroed(1, sizeof(*output));
	*output = (struct output){ .next = outputs, .stream = stream, .path = alloc_string(path) };
	outputs = output;
	return stream;
}

FILE *output_open(const char *path)
{
	struct stat old;
	FILE *stream;

	if (!path || !strcmp(path, "-") || !strcmp(path, "/dev/stdout"))
		return stdout;
	if (stat(path, &old)) {
		old.st_mode = S_IFREG | new_file_mode();
	} else if (access(path, W_OK)) {
		/* A rename would not ask. */
		error_errno("cannot write %s", path);
		return NULL;
	}
	if (S_ISBLK(old.st_mode)) {
		error_report("%s is a block device; name a file for the output", path);
		return NULL;
	}

	interrupt_hold();
	if (S_ISREG(old.st_mode) && !text_after(path, "/dev/fd/") &&
	    strcmp(path, "/dev/stderr") != 0)
		stream = open_draft(path, old.st_mode & 0777);
	else
		stream = open_stream(path);
	interrupt_release();
	return stream;
}

static int check_written(FILE *stream, const char *name)
{
	if (fflush(stream))
		return error_errno("cannot write %s", name);
	if (!ferror(stream))
		return 0;
	return interrupt_check() ?: error_report("cannot write %s; is the disk full?", name);
}

static int finish(struct output *output, int result)
{
	if (!result)
		result = interrupt_check() ?: check_written(output->stream, output->path);
	if (fclose(output->stream) && !result)
		result = error_errno("cannot write %s", output->path);
	if (!output->draft_path)
		return result;

	if (!result && rename(output->draft_path, output->path))
		result = error_errno("cannot replace %s", output->path);
	if (result)
		unlink(output->draft_path);
	watchdog_cancel(output->watchdog);
	return result;
}

int output_close(FILE *out, int result)
{
	struct output **link = &outputs;
	struct output *output;

	while (*link && (*link)->stream != out)
		link = &(*link)->next;
	output = *link;
	if (!output)
		return result ?: check_written(out, "standard output");

	interrupt_hold();
	result = finish(output, result);
	*link = output->next;
	interrupt_release();

	free(output->draft_path);
	free(output->path);
	free(output);
	return result;
}
