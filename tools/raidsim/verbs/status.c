// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdlib.h>

#include "dm/array/health.h"
#include "dm/array/line.h"
#include "files/json.h"
#include "files/output.h"
#include "shape/shape.h"
#include "util/alloc.h"
#include "util/units.h"
#include "verbs/verb.h"

#define PROBLEMS_SHOWN 12

struct settings {
	bool check;
	struct output_options output;
};

static const struct option_spec specs[] = {
	{ "check", OPTION_FLAG(struct settings, check),
	  .help = "print a line an array, and exit with 0 if all is well, 1 for a warning, "
		  "2 if data is lost, or 3 if that is unknown" },
	{},
};

static const struct option_group group = { "Monitoring", specs };

static const struct option_use options[] = {
	{ &group, 0 },
	{ &output_json_group, offsetof(struct settings, output) },
	{},
};

struct view {
	FILE *out;
	bool json, check;
	struct json_object *list; /* if there is one, the JSON is added to it and not printed */
	enum health worst;
};

struct path {
	char text[MAPPER_PATH_SIZE];
};

/* A device that was replaced may be gone by now, and then has only its number. */
static struct path path_of(const struct status *status, dev_t dev)
{
	struct path path;

	status_device_path(status, dev, path.text);
	return path;
}

/* Only if there is a speed. */
static u64 seconds_left(const struct status *status)
{
	return (status->total_sectors - status->done_sectors + status->speed_sectors_s - 1) /
	       status->speed_sectors_s;
}

static void add_disk(struct json_object *object, const struct status_member *member)
{
	const struct disk_status *disk = &member->disk_status;

	json_add_text(object, "name", member->disk);
	json_add_bool(object, "powered", disk->powered);
	json_add_u64(object, "faults", disk->faults);
	json_add_u64(object, "hits", disk->hits);
	json_add_u64(object, "hung", disk->hung);
	json_add_u64(object, "cached_bytes", disk->cached_bytes);
	json_add_u64(object, "accesses", disk->accesses);
	json_add_u64(object, "busy_ns", disk->busy_ns);
	json_add_u64(object, "too_slow", disk->too_slow);
	json_add_u64(object, "late", disk->late);
	json_add_u64(object, "late_mean_ns", disk->late_mean_ns);
	json_add_u64(object, "late_max_ns", disk->late_max_ns);
}

static void add_members(struct json_object *list, const struct status *status)
{
	for (u32 i = 0; i < status->table.geo.members; i++) {
		const struct status_member *member = &status->members[i];
		struct json_object *object = json_add_object(list, NULL);

		json_add_u64(object, "index", i);
		json_add_text(object, "device", member->dev ? member->device : NULL);
		json_add_text(object, "state", rs_member_state_names[member->state]);
		if (member->read_errors || member->write_errors) {
			json_add_u64(object, "read_errors", member->read_errors);
			json_add_u64(object, "write_errors", member->write_errors);
		}
		if (member->replacement)
			json_add_text(object, "replacement",
				      path_of(status, member->replacement).text);
		if (member->replaced)
			json_add_text(object, "replaced", path_of(status, member->replaced).text);
		if (*member->disk)
			add_disk(json_add_object(object, "disk"), member);
	}
}

static void add_problem(struct json_object *object, const struct status *status,
			const struct problem *problem)
{
	const struct status_member *member = &status->members[problem->member];

	json_add_text(object, "kind", problem_kind_names[problem->kind]);
	if (problem->parity)
		json_add(object, "array_sector", NULL);
	else
		json_add_u64(object, "array_sector", problem->array_sector);
	json_add_u64(object, "sectors", problem->sectors);
	json_add_u64(object, "member", problem->member);
	json_add_text(object, "device", member->dev ? member->device : NULL);
	json_add_u64(object, "member_sector", problem->member_sector);
}

static void add_settings(struct json_object *object, const struct rs_table *table)
{
	for (enum rs_option option = RS_OPT_LAYOUT; option < RS_SETTINGS; option++) {
		const struct rs_option_info *info = &rs_options[option];

		if (line_check_value(table, option))
			continue;
		if (info->choices)
			json_add_text(object, info->name, info->choices[table->value[option]]);
		else
			json_add_u64(object, info->name, table->value[option]);
	}
}

static struct json_object *to_json(const struct status *status, const struct problems *problems)
{
	const struct rs_geometry *geo = &status->table.geo;
	struct json_object *object = json_new_object(), *list;

	json_add_text(object, "name", status->name);
	json_add_text(object, "level", rs_level_names[geo->level]);
	json_add_text(object, "state", rs_array_state_names[status->state]);
	json_add_bool(object, "suspended", status->suspended);
	json_add_u64(object, "bytes", status->sectors * SECTOR_BYTES);
	json_add_u64(object, "unit_bytes", (u64)geo->unit_sectors * SECTOR_BYTES);
	json_add_u64(object, "stripe_bytes", (u64)geo->stripe_sectors * SECTOR_BYTES);
	json_add_bool(object, "volatile", status->table.value[RS_OPT_VOLATILE]);
	json_add_text(object, "uuid", *status->uuid ? status->uuid : NULL);
	json_add_u64(object, "events", status->events);
	json_add_text(object, "action", status->action);
	json_add_u64(object, "done_sectors", status->done_sectors);
	json_add_u64(object, "total_sectors", status->total_sectors);
	json_add_u64(object, "speed_bytes_s", status->speed_sectors_s * SECTOR_BYTES);
	if (status->speed_sectors_s)
		json_add_u64(object, "left_s", seconds_left(status));
	else
		json_add(object, "left_s", NULL);
	json_add_text(object, "scrub", status->scrub);
	json_add_u64(object, "mismatches", status->mismatches);
	json_add_u64(object, "repaired_sectors", status->repaired_sectors);
	json_add_u64(object, "lost_sectors", status->lost_sectors);
	json_add_u64(object, "suspect_sectors", status->suspect_sectors);
	json_add_u64(object, "spares", status->spares);
	add_settings(json_add_object(object, "settings"), &status->table);
	add_members(json_add_array(object, "members"), status);
	list = json_add_array(object, "problems");
	for (size_t i = 0; i < problems->count; i++)
		add_problem(json_add_object(list, NULL), status, &problems->items[i]);
	json_add_bool(object, "problems_complete", problems->complete);
	return object;
}

static void print_settings(FILE *out, const struct rs_table *table)
{
	__autofree char *list = NULL;

	for (enum rs_option option = RS_OPT_LAYOUT; option < RS_SETTINGS; option++) {
		__autofree char *value = line_format_value(table, option);

		if (!(table->given & 1U << option))
			continue;
		alloc_append(&list, "%s%s ", list ? ", " : "", rs_options[option].name);
		if (option == RS_OPT_SYNC_RATE)
			alloc_append(&list, "%s/s", units_size(table->value[option]).text);
		else
			alloc_append(&list, "%s", value);
	}
	if (list)
		fprintf(out, "  settings: %s\n", list);
}

static void print_sectors(FILE *out, const char *label, u64 sectors, const char *meaning)
{
	if (sectors)
		fprintf(out, "  %s: %s %s\n", label, units_size(sectors * SECTOR_BYTES).text,
			meaning);
}

static void print_progress(FILE *out, const struct status *status)
{
	fprintf(out, "  %s: %llu%% of %s a member", status->action, status_percent(status),
		units_size(status->total_sectors * SECTOR_BYTES).text);
	if (status->speed_sectors_s)
		fprintf(out, ", %s/s, %s left",
			units_size(status->speed_sectors_s * SECTOR_BYTES).text,
			units_time(min(seconds_left(status), U64_MAX / NSEC_PER_SEC) * NSEC_PER_SEC)
				.text);
	fputc('\n', out);
}

static void print_health(FILE *out, const struct status *status)
{
	if (!status_is_idle(status))
		print_progress(out, status);
	if (strcmp(status->scrub, "none") != 0)
		fprintf(out, "  scrub: %s, %llu mismatch%s\n", status->scrub, status->mismatches,
			status->mismatches == 1 ? "" : "es");
	print_sectors(out, "repaired", status->repaired_sectors, "rewritten after read errors");
	print_sectors(out, "lost", status->lost_sectors, "could not be rebuilt");
	print_sectors(out, "suspect", status->suspect_sectors, "a member not yet resynced");
	if (status->spares)
		fprintf(out, "  spares: %llu\n", status->spares);
}

static void print_member(FILE *out, const struct status *status, u32 index)
{
	const struct status_member *member = &status->members[index];
	const struct disk_status *disk = &member->disk_status;

	fprintf(out, "  %2u  %-10s  %s", index, rs_member_state_names[member->state],
		member->dev ? member->device : "-");
	if (member->read_errors || member->write_errors)
		fprintf(out, ", %llu read error%s, %llu write error%s", member->read_errors,
			member->read_errors == 1 ? "" : "s", member->write_errors,
			member->write_errors == 1 ? "" : "s");
	if (member->replaced)
		fprintf(out, ", replaced %s", path_of(status, member->replaced).text);
	if (member->replacement)
		fprintf(out, ", being copied to %s", path_of(status, member->replacement).text);
	if (*member->disk && !disk->powered)
		fputs(", power off", out);
	if (disk->faults)
		fprintf(out, ", %llu fault%s, %llu hit%s", disk->faults,
			disk->faults == 1 ? "" : "s", disk->hits, disk->hits == 1 ? "" : "s");
	if (disk->hung)
		fprintf(out, ", %llu hung", disk->hung);
	fputc('\n', out);
}

static void print_problems(FILE *out, const struct problems *problems)
{
	for (size_t i = 0; i < min_t(size_t, problems->count, PROBLEMS_SHOWN); i++) {
		const struct problem *problem = &problems->items[i];

		fprintf(out, "  %s: %s ", problem_kind_names[problem->kind],
			units_size(problem->sectors * SECTOR_BYTES).text);
		if (problem->parity)
			fputs("of parity", out);
		else
			fprintf(out, "at sector %llu of the array", problem->array_sector);
		fprintf(out, ", sector %llu of member %u\n", problem->member_sector,
			problem->member);
	}
	if (problems->count > PROBLEMS_SHOWN)
		fprintf(out, "  and %zu more places, which --json lists\n",
			problems->count - PROBLEMS_SHOWN);
}

static void print_status(FILE *out, const struct status *status, const struct problems *problems)
{
	__autofree char *shape = shape_describe(&status->table.geo);

	fprintf(out, "%s: %s%s\n", status->name, rs_array_state_names[status->state],
		status->suspended ? ", suspended" : "");
	fprintf(out, "  %s, %s, %s\n", units_size(status->sectors * SECTOR_BYTES).text, shape,
		*status->uuid ? "persistent" : "volatile");
	print_settings(out, &status->table);
	print_health(out, status);
	for (u32 i = 0; i < status->table.geo.members; i++)
		print_member(out, status, i);
	print_problems(out, problems);
}

static int show_one(struct view *view, const char *name)
{
	__autofree char *summary = NULL;
	struct problems problems;
	struct status status;
	enum health health;

	if (status_read(name, &status) || problems_read(&status, &problems))
		return ERROR_FAILURE;
	health = health_judge(&status, &problems, &summary);
	view->worst = max(view->worst, health);
	if (view->list)
		json_add(view->list, NULL, to_json(&status, &problems));
	else if (view->json)
		json_print(view->out, to_json(&status, &problems));
	else if (view->check)
		fprintf(view->out, "%s: %s\n", health_names[health], summary);
	else
		print_status(view->out, &status, &problems);
	free(problems.items);
	status_warn_too_slow(&status);
	return 0;
}

static int show_all(struct view *view)
{
	__autofree struct mapper_device *devices = NULL;
	const int count = mapper_list(&devices);
	int result = 0, shown = 0;

	if (count < 0)
		return count;
	view->list = view->json ? json_new_array() : NULL;
	for (int i = 0; i < count; i++) {
		if (strcmp(devices[i].target, MAPPER_ARRAY) != 0)
			continue;
		if (shown++ && !view->json && !view->check)
			fputc('\n', view->out);
		if (show_one(view, devices[i].name))
			result = ERROR_FAILURE;
	}
	if (view->json)
		json_print(view->out, view->list);
	/* An array that did not start at boot must not pass the check. */
	if (!shown && view->check)
		return error_report("no array is running");
	if (!shown && !view->json)
		error_note("no array is running");
	return result;
}

static int run(void *context, int argc, char **argv)
{
	const struct settings *const settings = context;
	const int json = output_wants_json(&settings->output);
	struct view view = { .json = json > 0, .check = settings->check };
	int result = ERROR_FAILURE;

	if (json < 0)
		return json;
	view.out = output_open(settings->output.path);
	if (view.out)
		result = output_close(view.out, argc ? show_one(&view, argv[0]) : show_all(&view));
	if (!view.check)
		return result;
	return (int)(result && view.worst != HEALTH_CRITICAL ? HEALTH_UNKNOWN : view.worst);
}

const struct verb verb_status = {
	.name = "status",
	.operands = "[NAME]",
	.max_operands = 1,
	.summary = "show the state of an array, or of all",
	.description = "An array is healthy, syncing, degraded or failed.  A member is in-sync,\n"
		       "rebuilding, failed or missing.  Without NAME, --json prints a list.",
	.example = "raidsim status\n"
		   "raidsim status test --json\n"
		   "raidsim status --check",
	.options = options,
	.settings_size = sizeof(struct settings),
	.run = run,
};
