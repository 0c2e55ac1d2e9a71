// SPDX-License-Identifier: GPL-2.0-or-later
#include <sys/stat.h>
#include <time.h>

#include "dm/device.h"
#include "dm/signature.h"
#include "files/json.h"
#include "files/output.h"
#include "shape/shape.h"
#include "util/alloc.h"
#include "util/text.h"
#include "util/units.h"
#include "verbs/verb.h"

struct settings {
	bool export;
	struct output_options output;
};

static const struct option_spec specs[] = {
	{ "export", OPTION_FLAG(struct settings, export),
	  .help = "print KEY=value lines for udev" },
	{},
};

static const struct option_group group = { "Examining", specs };

static const struct option_use options[] = {
	{ &group, 0 },
	{ &output_json_group, offsetof(struct settings, output) },
	{},
};

struct subject {
	const char *path;
	struct signature_label label;
	const char *state;
};

static int read_subject(struct subject *subject)
{
	__autofree char *what = NULL;
	const char *path = subject->path;
	struct stat node;

	if (!stat(path, &node) && !S_ISBLK(node.st_mode) && !S_ISREG(node.st_mode))
		return error_report("%s is neither a block device nor an image of one", path);
	if (signature_read_label(path, &subject->label))
		return ERROR_FAILURE;
	switch (subject->label.verdict) {
	case RS_SUPER_VALID:
		return 0;
	case RS_SUPER_ABSENT:
		if (signature_find(path, &what))
			return ERROR_FAILURE;
		return error_report("%s has no raidsim superblock%s%s", path,
				    what ? "; it holds " : "", what ?: "");
	case RS_SUPER_DAMAGED:
		return error_report("%s was part of an array, but its superblock is damaged", path);
	default:
		return error_report("%s was formatted by a newer raidsim; upgrade this one", path);
	}
}

static const char *role_state(const struct rs_role *role)
{
	if (!role->device_id)
		return rs_member_state_names[RS_MEMBER_MISSING];
	return rs_member_state_names[role->valid_rows == RS_ALL_ROWS ? RS_MEMBER_IN_SYNC :
								       RS_MEMBER_REBUILDING];
}

/* A member that was dropped is never told.  Only the others know. */
static const char *judge(const struct rs_super *super, const struct subject *subjects, int count)
{
	__autofree const struct rs_super **fellows = alloc_zeroed(count, sizeof(*fellows));
	struct rs_states states;

	if (super->role == RS_ROLE_SPARE)
		return "spare";
	for (int i = 0; i < count; i++)
		if (!memcmp(subjects[i].label.super.identity.uuid, super->identity.uuid,
			    RS_UUID_BYTES))
			fellows[i] = &subjects[i].label.super;
	if (rs_super_elect(&states, fellows, count) < 0)
		return "diverged";
	return rs_super_is_current(super, &states) ? role_state(&states.roles[super->role]) :
						     "stale";
}

static u64 age_s(const struct rs_states *states)
{
	const u64 now_s = time(NULL);

	return now_s - min(now_s, states->time_s);
}

static u64 lost_sectors(const struct rs_states *states)
{
	u64 sectors = 0;

	for (u32 i = 0; i < states->nr_bad; i++)
		sectors += states->bad[i].rows.end - states->bad[i].rows.start;
	return sectors;
}

/* NULL, or "in use by ...", to be freed. */
static char *describe_user(const char *path)
{
	struct stat node;

	return stat(path, &node) || !S_ISBLK(node.st_mode) ? NULL :
							     device_describe_user(node.st_rdev);
}

static const char *describe_damage(const struct signature_label *label)
{
	if (*label->overwritten)
		return label->overwritten;
	return label->torn ? "one of its two superblocks is damaged" : NULL;
}

static void add_known(struct json_object *object, const char *key, bool known, u64 value)
{
	if (known)
		json_add_u64(object, key, value);
	else
		json_add(object, key, NULL);
}

static void add_subject(struct json_object *object, const struct subject *subject)
{
	const struct rs_super *super = &subject->label.super;
	const struct rs_identity *identity = &super->identity;
	const struct rs_states *states = &super->states;
	const bool member = super->role != RS_ROLE_SPARE;
	struct json_object *list;

	json_add_text(object, "device", subject->path);
	json_add_text(object, "name", *identity->name ? identity->name : NULL);
	json_add_text(object, "uuid", signature_uuid(identity).text);
	json_add_u64(object, "format", super->version);
	json_add_text(object, "level", rs_level_names[identity->geo.level]);
	json_add_text(object, "layout",
		      identity->geo.parities ? rs_layout_names[identity->geo.layout] : NULL);
	json_add_u64(object, "bytes", identity->array_sectors * SECTOR_BYTES);
	json_add_u64(object, "unit_bytes", (u64)identity->geo.unit_sectors * SECTOR_BYTES);
	add_known(object, "role", member, super->role);
	json_add_text(object, "state", subject->state);
	json_add_bool(object, "clean", !member || !subject->label.dirty);
	json_add_u64(object, "events", states->events);
	add_known(object, "time_s", states->time_s, states->time_s);
	add_known(object, "age_s", states->time_s, age_s(states));
	json_add_u64(object, "lost_sectors", lost_sectors(states));
	json_add_text(object, "damage", describe_damage(&subject->label));
	list = json_add_array(object, "members");
	for (u32 i = 0; i < identity->geo.members; i++)
		json_add_text(list, NULL, role_state(&states->roles[i]));
}

static void print_subject(FILE *out, const struct subject *subject)
{
	const struct rs_super *super = &subject->label.super;
	const struct rs_identity *identity = &super->identity;
	const struct rs_states *states = &super->states;
	__autofree char *name = text_printable(*identity->name ? identity->name : "no name", "");
	__autofree char *shape = shape_describe(&identity->geo);
	__autofree char *user = describe_user(subject->path);

	fprintf(out, "%s:\n  array:   %s, UUID %s, format %u\n", subject->path, name,
		signature_uuid(identity).text, super->version);
	fprintf(out, "  shape:   %s, %s%s%s\n",
		units_size(identity->array_sectors * SECTOR_BYTES).text, shape,
		identity->geo.parities ? ", " : "",
		identity->geo.parities ? rs_layout_names[identity->geo.layout] : "");
	if (super->role == RS_ROLE_SPARE)
		fputs("  role:    spare\n", out);
	else
		fprintf(out, "  role:    member %u\n  state:   %s, %s\n", super->role,
			subject->state,
			subject->label.dirty ? "with writes that may be unfinished" : "clean");
	fprintf(out, "  updated: commit %llu", states->events);
	if (states->time_s)
		fprintf(out, ", %s, %s ago", units_date(states->time_s).text,
			units_time(age_s(states) * NSEC_PER_SEC).text);
	fputs("\n  members:", out);
	for (u32 i = 0; i < identity->geo.members; i++)
		fprintf(out, "%s %u %s", i ? "," : "", i, role_state(&states->roles[i]));
	fputc('\n', out);
	if (states->nr_bad)
		fprintf(out, "  lost:    %s\n",
			units_size(lost_sectors(states) * SECTOR_BYTES).text);
	if (describe_damage(&subject->label))
		fprintf(out, "  damage:  %s\n", describe_damage(&subject->label));
	if (user)
		fprintf(out, "  now:     %s\n", user);
}

static void export_subject(FILE *out, const struct subject *subject)
{
	const struct rs_super *super = &subject->label.super;
	__autofree char *name = text_printable(super->identity.name, "");

	fprintf(out, "RAIDSIM_UUID=%s\nRAIDSIM_NAME=%s\nRAIDSIM_LEVEL=%s\n",
		signature_uuid(&super->identity).text, name,
		rs_level_names[super->identity.geo.level]);
	if (super->role == RS_ROLE_SPARE)
		fputs("RAIDSIM_ROLE=spare\n", out);
	else
		fprintf(out, "RAIDSIM_ROLE=%u\n", super->role);
}

static void show(FILE *out, struct subject *subjects, int count, bool json, bool export)
{
	struct json_object *list = json ? json_new_array() : NULL;

	for (int i = 0; i < count; i++) {
		subjects[i].state = judge(&subjects[i].label.super, subjects, count);
		if (i && !json)
			fputc('\n', out);
		if (json)
			add_subject(json_add_object(list, NULL), &subjects[i]);
		else if (export)
			export_subject(out, &subjects[i]);
		else
			print_subject(out, &subjects[i]);
	}
	if (json)
		json_print(out, list);
}

static int run(void *context, int argc, char **argv)
{
	const struct settings *const settings = context;
	const int json = settings->export ? 0 : output_wants_json(&settings->output);
	__autofree struct subject *subjects = alloc_zeroed(argc, sizeof(*subjects));
	int count = 0;
	FILE *out;

	if (settings->export && settings->output.json)
		return error_usage("choose one of --export and --json");
	if (json < 0)
		return json;
	for (int i = 0; i < argc; i++) {
		subjects[count].path = argv[i];
		count += !read_subject(&subjects[count]);
	}
	out = count ? output_open(settings->output.path) : NULL;
	if (!out)
		return ERROR_FAILURE;
	show(out, subjects, count, json, settings->export);
	return output_close(out, 0) ?: count < argc ? ERROR_FAILURE : 0;
}

const struct verb verb_examine = {
	.name = "examine",
	.operands = "DEVICE...",
	.min_operands = 1,
	.max_operands = VERB_ANY_NUMBER,
	.summary = "show a device's array, and its role, state and age",
	.description =
		"It reads the metadata of devices or image files, and needs no module.  A member\n"
		"that was dropped does not know it, so name the others too.",
	.example = "raidsim examine /dev/sdb /dev/sdc /dev/sdd\n"
		   "raidsim examine disk.img --json",
	.options = options,
	.settings_size = sizeof(struct settings),
	.run = run,
};
