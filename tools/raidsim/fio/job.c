// SPDX-License-Identifier: GPL-2.0-or-later
#include "fio/job.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "files/reader.h"
#include "util/alloc.h"
#include "util/text.h"
#include "util/units.h"

#define JOB_BYTES_MAX (16 * MIB)
#define INCLUDE_DEPTH_MAX 8
#define WORKLOAD_BYTES_MAX 2000

struct rewriter {
	struct job *job;
	const char *device;
	FILE *out;
	bool has_job;
	/* The job file, and the includes that are open inside it. */
	struct reader *readers[INCLUDE_DEPTH_MAX];
	unsigned int depth;
};

static bool is_one_of(const char *word, const char *const *words)
{
	for (; *words; words++)
		if (!strcasecmp(word, *words))
			return true;
	return false;
}

/* A time that we cannot read, such as a variable, is left to fio. */
static void note_longest(u64 *longest_ns, const char *value)
{
	const bool minutes = *value && strchr("mM", value[strlen(value) - 1]);
	__autofree char *text = alloc_printf("%s%s", value, minutes ? "in" : "");
	u64 ns;

	if (!units_parse_time(text, &ns))
		*longest_ns = max(*longest_ns, ns);
}

/* Notes what an option means for the device.  Returns false if it has to go. */
static bool judge_option(struct rewriter *rewriter, const char *key, const char *value)
{
	static const char *const targets[] = { "filename", "directory", "opendir", NULL };
	static const char *const of_targets[] = {
		"filename_format",   "nrfiles", "replay_redirect", "unlink", "unlink_each_loop",
		"allow_file_create", NULL
	};
	static const char *const patterns[] = { "rw", "readwrite", NULL };
	struct job *job = rewriter->job;

	if (is_one_of(key, targets)) {
		if (!job->replaced && !strchr(value, '$') && strcmp(value, rewriter->device) != 0)
			job->replaced = alloc_string(value);
		return false;
	}
	if (is_one_of(key, patterns) && !text_after(value, "read:") && strcmp(value, "read") != 0 &&
	    !text_after(value, "randread"))
		job->writes = true;
	if (!strcasecmp(key, "read_iolog") || strchr(key, '$'))
		job->writes = true;
	if (!strcasecmp(key, "direct") && strcmp(value, "0") != 0)
		job->direct = true;
	if (!strcasecmp(key, "buffered") && !strcmp(value, "0"))
		job->direct = true;
	if (!strcasecmp(key, "stats") && !strcmp(value, "0"))
		job->uncounted = true;
	if (!strcasecmp(key, "runtime"))
		note_longest(&job->runtime_ns, value);
	if (!strcasecmp(key, "ramp_time"))
		note_longest(&job->ramp_ns, value);
	return !is_one_of(key, of_targets);
}

/* As fio does, looks beside the including file for what is not in this directory. */
static int open_include(struct rewriter *rewriter, const char *name)
{
	const struct reader *outer = rewriter->readers[rewriter->depth - 1];
	const char *base = reader_name(outer), *slash = strrchr(base, '/');
	const bool beside = slash && *name != '/' && access(name, F_OK);
	__autofree char *path =
		alloc_printf("%.*s%s", beside ? (int)(slash + 1 - base) : 0, base, name);

	if (rewriter->depth == INCLUDE_DEPTH_MAX)
		return reader_error(outer, "includes nest too deeply; does one include itself?");
	rewriter->readers[rewriter->depth] = reader_open(path);
	if (!rewriter->readers[rewriter->depth])
		return ERROR_FAILURE;
	rewriter->depth++;
	return 0;
}

static void put_target(FILE *out, const char *device)
{
	fprintf(out, "allow_file_create=0\nreplay_redirect=%s\nfilename=", device);
	/* A bare colon would part two names. */
	for (; *device; device++)
		fprintf(out, "%s%c", *device == ':' ? "\\" : "", *device);
	fputc('\n', out);
}

static void describe(struct job *job, const char *key, const char *value)
{
	if (job->workload && strlen(job->workload) > WORKLOAD_BYTES_MAX)
		return;
	alloc_append(&job->workload, "%s%s%s%s", job->workload ? " " : "", key, value ? "=" : "",
		     value ?: "");
	if (strlen(job->workload) > WORKLOAD_BYTES_MAX)
		alloc_append(&job->workload, " ...");
}

static int rewrite_line(struct rewriter *rewriter, char *line)
{
	char *value;

	line[strcspn(line, ";#")] = '\0';
	line = text_trim(line);
	if (text_after(line, "include "))
		return open_include(rewriter, text_trim(line + strlen("include ")));
	if (*line == '[') {
		fprintf(rewriter->out, "%s\n", line);
		describe(rewriter->job, line, NULL);
		if (strcmp(line, "[global]") != 0) {
			put_target(rewriter->out, rewriter->device);
			rewriter->has_job = true;
		}
		return 0;
	}
	value = line;
	line = text_trim(strsep(&value, "="));
	value = value ? text_trim(value) : NULL;
	if (!*line || !judge_option(rewriter, line, value ?: ""))
		return 0;
	fprintf(rewriter->out, "%s%s%s\n", line, value ? "=" : "", value ?: "");
	describe(rewriter->job, line, value);
	return 0;
}

static int rewrite(struct rewriter *rewriter)
{
	u64 bytes = 0;
	int err = 0;

	while (rewriter->depth) {
		struct reader *reader = rewriter->readers[rewriter->depth - 1];
		size_t length;
		char *line;
		const int got = err ? 0 : reader_line(reader, &line, &length);

		if (got <= 0) {
			err = err ?: got;
			reader_close(rewriter->readers[--rewriter->depth]);
			continue;
		}
		bytes += length + 1;
		err = bytes > JOB_BYTES_MAX ?
			      reader_error(reader, "over 16 MiB: is it a fio job?") :
			      rewrite_line(rewriter, line);
	}
	return err;
}

int job_load(struct job *job, const char *path, const char *device)
{
	struct rewriter rewriter = { .job = job, .device = device, .depth = 1 };
	size_t size;
	int err;

	*job = (struct job){};
	rewriter.readers[0] = reader_open(path);
	if (!rewriter.readers[0])
		return ERROR_FAILURE;
	rewriter.out = alloc_check(open_memstream(&job->text, &size));
	err = rewrite(&rewriter);
	fclose(rewriter.out);
	if (!err && !rewriter.has_job)
		err = error_at(path, 0, "no fio job here; one starts with a line such as [load]");
	if (err)
		job_release(job);
	return err;
}

void job_release(struct job *job)
{
	free(job->text);
	free(job->workload);
	free(job->replaced);
	*job = (struct job){};
}
