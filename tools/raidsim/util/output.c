// SPDX-License-Identifier: GPL-2.0-or-later
#include "util/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/alloc.h"
#include "util/interrupt.h"
#include "util/text.h"

struct output {
	struct output *next;
	FILE *stream;
	char *path;
	char *draft_path; /* NULL for a pipe or a terminal, which is written directly */
};

/* The signal handler walks this, so it changes only while signals are held. */
static struct output *outputs;

#define OUTPUT_SPEC                                                     \
	{                                                               \
		"output", OPTION_TEXT(struct output_options, path),     \
			.letter = 'o', .value_name = "FILE",            \
			.help = "write to FILE, not to standard output" \
	}
#define JSON_SPEC                                                                      \
	{                                                                              \
		"json", OPTION_FLAG(struct output_options, json), .help = "print JSON" \
	}
#define CSV_SPEC                                                                    \
	{                                                                           \
		"csv", OPTION_FLAG(struct output_options, csv), .help = "print CSV" \
	}

static const struct option_spec file_specs[] = { OUTPUT_SPEC, {} };
static const struct option_spec json_specs[] = { OUTPUT_SPEC, JSON_SPEC, {} };
static const struct option_spec table_specs[] = { OUTPUT_SPEC, JSON_SPEC, CSV_SPEC, {} };

const struct option_group output_file_group = { "Output", file_specs };
const struct option_group output_json_group = { "Output", json_specs };
const struct option_group output_table_group = { "Output", table_specs };

enum output_format output_format(const struct output_options *options)
{
	return options->json ? OUTPUT_JSON : options->csv ? OUTPUT_CSV : OUTPUT_TEXT;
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
	*output = (struct output){ outputs, stream, alloc_string(path), NULL };
	outputs = output;
	return stream;
}

FILE *output_open(const char *path)
{
	struct stat old;
	FILE *stream;

	if (!path || !strcmp(path, "-") || !strcmp(path, "/dev/stdout"))
		return stdout;
	if (stat(path, &old))
		old.st_mode = S_IFREG | new_file_mode();
	if (S_ISBLK(old.st_mode)) {
		error_report("%s is a block device; name a file for the output", path);
		return NULL;
	}

	interrupt_hold();
	if (S_ISREG(old.st_mode) && !text_after(path, "/dev/fd/") && strcmp(path, "/dev/stderr"))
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

void output_discard_all(void)
{
	for (const struct output *output = outputs; output; output = output->next)
		if (output->draft_path)
			unlink(output->draft_path);
}
