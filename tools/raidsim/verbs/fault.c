// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/member.h"
#include "dm/array/status.h"
#include "files/json.h"
#include "files/output.h"
#include "util/alloc.h"
#include "util/text.h"
#include "verbs/verb.h"

enum command {
	LIST,
	CLEAR,
	RELEASE,
	POWER_CUT,
	POWER_ON,
	RESET,
	ADD
};

static const struct {
	const char *words, *operands, *help;
} commands[ADD] = {
	[LIST] = { "list", "", "show the faults and their hits (the default)" },
	[CLEAR] = { "clear", "[ID]", "remove one fault or all, and let go of what they hold" },
	[RELEASE] = { "release", "", "remove every hang, and let go of all requests held" },
	[POWER_CUT] = { "power cut", "[keep SHARE] [shelf] [seed N]",
			"cut the power now; each unflushed block survives by the chance SHARE" },
	[POWER_ON] = { "power on", "[shelf]", "restore it" },
	[RESET] = { "reset", "", "zero the model's counters, and rewind its arm and platter" },
};

struct order {
	enum command command;
	bool everyone;
	unsigned int index;
	char *words;
};

static const struct option_use options[] = { { &output_json_group, 0 }, {} };

static void print_row(FILE *out, const char *name, const char *operands, const char *help)
{
	__autofree char *term = alloc_printf("%s %s", name, operands ?: "");

	options_print_row(out, text_trim(term), help);
}

static void print_help(FILE *out)
{
	fputs("\nModes:\n", out);
	for (enum rs_fault_mode mode = 0; mode < RS_NR_FAULT_MODES; mode++)
		print_row(out, rs_fault_modes[mode].name, rs_fault_modes[mode].usage,
			  rs_fault_modes[mode].help);
	fputs("\nDetails of the modes:\n", out);
	for (enum rs_fault_word word = RS_FIRST_NAMED_WORD; word < RS_NR_FAULT_WORDS; word++) {
		if (word == RS_FIRST_TRIGGER)
			fputs("\nTriggers, which follow any mode and combine freely:\n", out);
		print_row(out, rs_fault_words[word].name, rs_fault_words[word].usage,
			  rs_fault_words[word].help);
	}
	fputs("\nCommands, for every member if there is no INDEX:\n", out);
	for (enum command command = 0; command < ADD; command++)
		print_row(out, commands[command].words, commands[command].operands,
			  commands[command].help);
}

static enum command find_command(const char *words)
{
	for (enum command command = 0; command < ADD; command++) {
		const char *rest = text_after(words, commands[command].words);

		if (rest && (!*rest || (*rest == ' ' && *commands[command].operands)))
			return command;
	}
	return ADD;
}

static int read_order(struct order *order, const char *array, char **argv)
{
	const bool indexed = *argv && (!strcmp(*argv, "all") || strspn(*argv, "0123456789") ||
				       strchr(*argv, '/'));
	__autofree char *problem = NULL;
	int result;

	order->everyone = !indexed || !strcmp(*argv, "all");
	result = order->everyone ? 0 : member_find(array, *argv, &order->index);
	if (result)
		return result;
	for (argv += indexed; *argv; argv++)
		alloc_append(&order->words, "%s%s", order->words ? " " : "", *argv);
	order->command = order->words ? find_command(order->words) : LIST;

	if (order->command == CLEAR && order->everyone && strchr(order->words, ' '))
		return error_usage(
			"each member numbers its own faults; give its INDEX before 'clear'");
	/* So that no member takes a request after another has failed one. */
	if (order->command == POWER_CUT && order->everyone)
		alloc_append(&order->words, " shelf");
	if (order->command != ADD)
		return 0;
	problem = disk_check_fault(order->words);
	if (problem)
		return error_usage("%s", problem);
	return indexed ? 0 : error_usage("give a member's INDEX, or 'all', before the fault");
}

static void add_to_json(struct json_object *list, u32 index, const struct disk_fault *fault)
{
	struct json_object *object = json_add_object(list, NULL);

	json_add_u64(object, "member", index);
	json_add_u64(object, "id", fault->id);
	json_add_u64(object, "hits", fault->hits);
	json_add_u64(object, "bad_sectors", fault->bad_sectors);
	json_add_text(object, "fault", fault->words);
}

static void print_fault(FILE *out, u32 index, const struct disk_fault *fault, bool first)
{
	if (first)
		fprintf(out, "%6s %4s %10s  %s\n", "Member", "Id", "Hits", "Fault");
	fprintf(out, "%6u %4u %10llu  %s", index, fault->id, fault->hits, fault->words);
	if (text_after(fault->words, rs_fault_modes[RS_FAULT_BAD_SECTORS].name))
		fprintf(out, " (%llu still bad)", fault->bad_sectors);
	fputc('\n', out);
}

/* @list is NULL for text. */
static int list_faults(FILE *out, struct json_object *list, const struct status *status,
		       u64 members)
{
	unsigned int shown = 0;

	while (members) {
		const u32 index = rs_pop_member(&members);
		__autofree struct disk_fault *faults = NULL;
		const int count = disk_list_faults(status->members[index].disk, &faults);

		if (count < 0)
			return count;
		for (int i = 0; i < count; i++, shown++) {
			if (list)
				add_to_json(list, index, &faults[i]);
			else
				print_fault(out, index, &faults[i], !shown);
		}
	}
	if (!shown && !list)
		error_note("no fault is set");
	return 0;
}

static int add_faults(FILE *out, struct json_object *list, const struct status *status, u64 members,
		      const char *words)
{
	struct disk_fault fault = {};

	snprintf(fault.words, sizeof(fault.words), "%s", words);
	while (members) {
		const u32 index = rs_pop_member(&members);
		const int id = disk_add_fault(status->members[index].disk, words);

		if (id < 0)
			return id;
		fault.id = id;
		if (list)
			add_to_json(list, index, &fault);
		else
			fprintf(out, "%d\n", id);
	}
	return 0;
}

static int send_command(const struct status *status, u64 members, const char *words)
{
	int result = 0;

	while (members && !result)
		result = mapper_message(status->members[rs_pop_member(&members)].disk, NULL, "%s",
					words);
	return result;
}

/* Leaves in *@members those of the order's members that have a disk. */
static int find_disks(const struct order *order, const char *array, struct status *status,
		      u64 *members)
{
	if (status_read(array, status) ||
	    (!order->everyone && member_check_index(status, order->index)))
		return ERROR_FAILURE;
	if (order->command == ADD || order->command == POWER_CUT) {
		const u64 working = status->table.geo.everyone & ~status_lost_members(status);
		const u32 any = working ? __ffs64(working) : 0;
		__autofree char *disk = member_disk(array, order->everyone ? any : order->index);

		if (!disk || status_read(array, status))
			return ERROR_FAILURE;
	}
	*members = 0;
	for (u32 i = 0; i < status->table.geo.members; i++)
		if (*status->members[i].disk && (order->everyone || i == order->index))
			*members |= BIT_ULL(i);
	if (!*members && order->command == CLEAR && strchr(order->words, ' '))
		return error_report("member %u of %s has no faults", order->index, status->name);
	return 0;
}

static int carry_out(const struct order *order, const char *array, FILE *out, bool json)
{
	struct json_object *root, *list;
	struct status status;
	u64 members;
	int result;

	if (find_disks(order, array, &status, &members))
		return ERROR_FAILURE;
	root = json ? json_new_object() : NULL;
	list = json ? json_add_array(root, "faults") : NULL;
	if (order->command == ADD)
		result = add_faults(out, list, &status, members, order->words);
	else if (order->command == LIST)
		result = list_faults(out, list, &status, members);
	else
		result = send_command(&status, members, order->words);
	/* After a command, JSON has the faults that are left. */
	if (json && !result && order->command != ADD && order->command != LIST)
		result = list_faults(out, list, &status, members);
	if (json && !result)
		json_print(out, root);
	else
		json_object_put(root);
	return result;
}

static int run(void *context, int argc, char **argv)
{
	const struct output_options *const output = context;
	const int json = output_wants_json(output);
	struct order order = {};
	const int usage = json < 0 ? json : read_order(&order, argv[0], argv + 1);
	__autofree char *words = order.words;
	FILE *const out = usage ? NULL : output_open(output->path);

	if (!out)
		return usage ?: ERROR_FAILURE;
	return output_close(out, carry_out(&order, argv[0], out, json));
}

const struct verb verb_fault = {
	.name = "fault",
	.operands = "NAME [INDEX|PATH|all] [MODE [TRIGGER...] | COMMAND]",
	.min_operands = 1,
	.max_operands = VERB_ANY_NUMBER,
	.summary = "make a member misbehave; list and clear its faults",
	.description =
		"Adding a fault prints its id.  Sectors are 512 bytes from the start of the\n"
		"member, whose first 2048 are metadata unless the array is volatile.  Times\n"
		"need a unit, and a SHARE is 5% or 0.05.",
	.example = "raidsim fault test 2 bad-sectors range 4096+64\n"
		   "raidsim fault test 0 delay 10ms jitter 2ms on write probability 5%\n"
		   "raidsim fault test 1 dead start 30s\n"
		   "raidsim fault test list\n"
		   "raidsim fault test clear",
	.print_help = print_help,
	.options = options,
	.settings_size = sizeof(struct output_options),
	.run = run,
};
