// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "files/json.h"
#include "util/alloc.h"

#define HEADER "{\"raidsim_journal\":1}\n"

struct journal {
	char *path;
	FILE *file;
	struct json_object *entries; /* by key */
};

static void remember(struct journal *journal, struct json_object *entry)
{
	const char *key = json_find_text(entry, "key", NULL);

	if (key)
		json_add(journal->entries, key, json_object_get(entry));
}

/*
 * Lines are far longer than files/reader.h allows, and only we write them.  One
 * that a crash left unfinished does not parse, and its point is run again.
 */
static int read_entries(struct journal *journal)
{
	__autofree char *line = NULL;
	char header[sizeof(HEADER)];
	size_t size = 0;
	ssize_t length;
	bool ended = true;

	if (!fgets(header, sizeof(header), journal->file)) {
		fputs(HEADER, journal->file);
		return 0;
	}
	if (strcmp(header, HEADER) != 0)
		return error_report("%s is not a journal of this version; move it away",
				    journal->path);
	while ((length = getline(&line, &size, journal->file)) > 0) {
		struct json_object *entry = json_tokener_parse(line);

		remember(journal, entry);
		json_object_put(entry);
		ended = line[length - 1] == '\n';
	}
	if (!ended)
		fputc('\n', journal->file);
	return 0;
}

/* Reading leaves the position at the end.  O_APPEND would repeat lines on a cached 9p mount. */
static int open_file(struct journal *journal)
{
	const int fd = open(journal->path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);

	if (fd < 0)
		return error_errno("cannot open the journal %s", journal->path);
	journal->file = alloc_check(fdopen(fd, "r+"));
	if (flock(fd, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK)
		return error_report("another run is using %s; wait for it", journal->path);
	return read_entries(journal);
}

static void release(struct journal *journal)
{
	if (journal->file)
		fclose(journal->file);
	json_object_put(journal->entries);
	free(journal->path);
	free(journal);
}

struct journal *journal_open(const char *path)
{
	struct journal *journal = alloc_zeroed(1, sizeof(*journal));

	journal->entries = json_new_object();
	journal->path = path ? alloc_string(path) : NULL;
	if (path && open_file(journal)) {
		release(journal);
		return NULL;
	}
	return journal;
}

void journal_close(struct journal *journal, bool discard)
{
	struct stat info;

	if (journal->path && (discard || !journal_count(journal)) && !lstat(journal->path, &info) &&
	    S_ISREG(info.st_mode))
		unlink(journal->path);
	release(journal);
}

size_t journal_count(const struct journal *journal)
{
	return json_object_object_length(journal->entries);
}

/* The buckets that hold anything, as index, count, index, count... */
static void store_latency(struct json_object *object, const struct latency *latency)
{
	struct json_object *buckets = json_add_array(object, "buckets");

	json_add_u64(object, "min_ns", latency->min_ns);
	json_add_u64(object, "max_ns", latency->max_ns);
	json_add_real(object, "origin_ns", latency->origin_ns);
	json_add_real(object, "sum_ns", latency->sum_ns);
	json_add_real(object, "sum_squares_ns2", latency->sum_squares_ns2);
	for (u64 i = 0; i < LATENCY_BUCKETS; i++) {
		if (latency->buckets[i]) {
			json_add_u64(buckets, NULL, i);
			json_add_u64(buckets, NULL, latency->buckets[i]);
		}
	}
}

static struct latency *load_latency(struct json_object *object)
{
	struct json_object *buckets = json_find(object, "buckets");
	struct latency *latency;

	if (!json_object_is_type(buckets, json_type_array))
		return NULL;
	latency = alloc_zeroed(1, sizeof(*latency));
	latency->min_ns = json_find_u64(object, "min_ns", 0);
	latency->max_ns = json_find_u64(object, "max_ns", 0);
	latency->origin_ns = json_find_real(object, "origin_ns", 0);
	latency->sum_ns = json_find_real(object, "sum_ns", 0);
	latency->sum_squares_ns2 = json_find_real(object, "sum_squares_ns2", 0);
	for (size_t i = 0; i + 1 < json_object_array_length(buckets); i += 2) {
		const u64 index = json_object_get_uint64(json_object_array_get_idx(buckets, i));
		const u64 count = json_object_get_uint64(json_object_array_get_idx(buckets, i + 1));

		latency->buckets[index % LATENCY_BUCKETS] += count;
		latency->count += count;
	}
	return latency;
}

bool journal_find(const struct journal *journal, const char *key, struct outcome *outcome)
{
	struct json_object *entry;

	outcome_init(outcome);
	if (!json_object_object_get_ex(journal->entries, key, &entry))
		return false;
	outcome->state = outcome_find_state(json_find_text(entry, "state", ""));
	if (outcome->state == OUTCOME_NONE)
		return false;
	for (int i = 0; i < MEASURES; i++)
		outcome->values[i] = json_find_real(entry, outcome_measures[i].key, NAN);
	outcome->latency = load_latency(json_find(entry, "latency"));
	return true;
}

int journal_add(struct journal *journal, const char *key, const struct outcome *outcome)
{
	struct json_object *entry = json_new_object();

	json_add_text(entry, "key", key);
	json_add_text(entry, "state", outcome_state_names[outcome->state]);
	for (int i = 0; i < MEASURES; i++)
		if (isfinite(outcome->values[i]))
			json_add_real(entry, outcome_measures[i].key, outcome->values[i]);
	if (outcome->latency)
		store_latency(json_add_object(entry, "latency"), outcome->latency);
	remember(journal, entry);
	if (!journal->file) {
		json_object_put(entry);
		return 0;
	}
	json_print_line(journal->file, entry);
	if (fflush(journal->file) || ferror(journal->file))
		return error_errno("cannot write the journal %s", journal->path);
	return 0;
}
