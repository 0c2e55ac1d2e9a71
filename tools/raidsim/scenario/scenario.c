// SPDX-License-Identifier: GPL-2.0-or-later
#include "scenario/scenario.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "core/raid/table.h"
#include "dm/disk.h"
#include "files/datadir.h"
#include "util/alloc.h"
#include "util/text.h"
#include "util/units.h"

#define BLANKS " \t"
/* A year; the sum of two such times cannot overflow. */
#define TIME_MAX_NS (366ULL * 24 * 3600 * NSEC_PER_SEC)
/* Beyond this, the initiator's commands would time out. */
#define NETWORK_DELAY_MAX_NS (5 * NSEC_PER_SEC)
#define NETWORK_BANDWIDTH_MAX (1024 * GIB)
#define LINES_MAX (10ULL * SCENARIO_STEPS_MAX)

struct line {
	const struct reader *reader;
	char *rest; /* starts with a word, or is empty */
};

static char *take_word(struct line *line)
{
	char *word = line->rest, *end = word + strcspn(word, BLANKS);

	line->rest = end + strspn(end, BLANKS);
	*end = '\0';
	return word;
}

static bool take_keyword(struct line *line, const char *keyword)
{
	const size_t length = strlen(keyword);

	if (strcspn(line->rest, BLANKS) != length || strncasecmp(line->rest, keyword, length) != 0)
		return false;
	take_word(line);
	return true;
}

static char *take_rest(struct line *line)
{
	char *rest = line->rest;

	line->rest += strlen(rest);
	return rest;
}

static int check(const struct line *line, const char *text, const char *phrase)
{
	return phrase ? reader_error(line->reader, "'%s' %s", text, phrase) : 0;
}

static int take_time(struct line *line, u64 *ns)
{
	const char *word = take_word(line);
	__autofree char *with_unit =
		alloc_printf("%s %.*s", word, (int)strcspn(line->rest, BLANKS), line->rest);

	if (!units_parse_time(with_unit, ns) && *line->rest)
		take_word(line);
	else if (check(line, word, units_parse_time(word, ns)))
		return ERROR_FAILURE;
	return check(line, word, *ns > TIME_MAX_NS ? "is over a year" : NULL);
}

static int add_member(const struct line *line, struct scenario_step *step, const char *text)
{
	u64 index;

	if (units_parse_count(text, &index) || index >= RS_MAX_MEMBERS)
		return check(line, text, "is not a member's index, from 0 to 63");
	step->members |= BIT_ULL(index);
	return 0;
}

static int parse_member(struct line *line, struct scenario_step *step)
{
	return add_member(line, step, take_word(line));
}

static int parse_members(struct line *line, struct scenario_step *step)
{
	char *list;
	int err = 0;

	if (take_keyword(line, "all")) {
		step->members = SCENARIO_ALL_MEMBERS;
		return 0;
	}
	for (list = take_word(line); list && !err;) {
		const char *index = strsep(&list, ",");

		if (list && !*list)
			list = take_word(line);
		err = add_member(line, step, index);
	}
	return err;
}

static int parse_fault(struct line *line, struct scenario_step *step)
{
	const int err = parse_members(line, step);
	__autofree char *refusal = NULL;

	if (err)
		return err;
	step->argument = alloc_string(take_rest(line));
	refusal = disk_check_fault(step->argument);
	return refusal ? reader_error(line->reader, "%s", refusal) : 0;
}

/* A throwaway must be asked for, lest a forgotten word put real data in memory. */
static int parse_device(struct line *line, struct scenario_step *step)
{
	if (!*line->rest)
		return reader_error(line->reader, "name the new device, or say 'throwaway'");
	if (!take_keyword(line, "throwaway"))
		step->argument = alloc_string(take_word(line));
	return 0;
}

static int parse_replace(struct line *line, struct scenario_step *step)
{
	return parse_member(line, step) ?: parse_device(line, step);
}

static int parse_choice(struct line *line, struct scenario_step *step,
			const struct rs_option_info *option)
{
	const char *value = take_rest(line);

	for (u32 i = 0; i < option->nr_choices; i++) {
		if (text_same_name(value, option->choices[i])) {
			step->argument = alloc_printf("%s %s", option->name, option->choices[i]);
			return 0;
		}
	}
	return reader_error(line->reader, "'%s': %s", value, option->bad_value);
}

static int parse_set(struct line *line, struct scenario_step *step)
{
	const struct rs_option_info *option = rs_options;
	const char *name = take_word(line), *value;
	u64 rate;

	while (!option->live || !text_same_name(name, option->name))
		if (++option == rs_options + RS_OPTIONS)
			return check(line, name, "is no setting that a running array can change");
	if (option->choices)
		return parse_choice(line, step, option);
	value = take_rest(line);
	if (check(line, value, units_parse_bandwidth(value, &rate)))
		return ERROR_FAILURE;
	step->argument = alloc_printf("%s %llu", option->name, rate);
	return 0;
}

static int parse_scrub(struct line *line, struct scenario_step *step)
{
	static const char *const modes[] = { "check", "repair", "stop" };
	static const struct rs_option_info scrub = {
		.name = "scrub",
		.choices = modes,
		.nr_choices = ARRAY_SIZE(modes),
		.bad_value = "scrub takes check, repair or stop",
	};

	return parse_choice(line, step, &scrub);
}

static int parse_share(struct line *line, struct scenario_step *step)
{
	const char *text = take_rest(line);

	return check(line, text, units_parse_share(text, &step->share)) ?:
		       check(line, text, step->share < 0.01 ? "is less than 1%" : NULL);
}

static int parse_cpu(struct line *line, struct scenario_step *step)
{
	step->realtime = take_keyword(line, "realtime");
	return parse_share(line, step);
}

static int parse_network_setting(struct line *line, struct link_fault *fault)
{
	const char *word;

	if (take_keyword(line, "delay")) {
		if (take_time(line, &fault->delay_ns))
			return ERROR_FAILURE;
		return fault->delay_ns > NETWORK_DELAY_MAX_NS ?
			       reader_error(line->reader, "a network's delay is at most 5 s") :
			       0;
	}
	if (take_keyword(line, "loss")) {
		__autofree char *share = alloc_string(take_word(line));

		if (take_keyword(line, "%"))
			alloc_append(&share, "%%");
		return check(line, share, units_parse_share(share, &fault->loss_share));
	}
	if (!take_keyword(line, "bandwidth"))
		return reader_error(line->reader,
				    "network takes delay TIME, loss SHARE or bandwidth SIZE");
	word = take_word(line);
	if (check(line, word, units_parse_bandwidth(word, &fault->bytes_per_s)))
		return ERROR_FAILURE;
	if (fault->bytes_per_s < KIB || fault->bytes_per_s > NETWORK_BANDWIDTH_MAX)
		return check(line, word, "is not from 1 KiB to 1 TiB a second");
	return 0;
}

static int parse_network(struct line *line, struct scenario_step *step)
{
	int err;

	do
		err = parse_network_setting(line, &step->network);
	while (!err && *line->rest);
	return err;
}

static int parse_memory(struct line *line, struct scenario_step *step)
{
	const char *text;

	if (strchr(line->rest, '%'))
		return parse_share(line, step);
	text = take_rest(line);
	return check(line, text, units_parse_size(text, &step->bytes)) ?:
		       check(line, text, step->bytes < MIB ? "is less than 1 MiB" : NULL);
}

static int parse_mark(struct line *line, struct scenario_step *step)
{
	free(step->label);
	step->label = alloc_string(take_rest(line));
	return *step->label ? 0 : reader_error(line->reader, "a mark needs a text");
}

static const struct {
	const char *name;
	int (*parse)(struct line *line, struct scenario_step *step);
	bool lasts;
} actions[SCENARIO_ACTIONS] = {
	[SCENARIO_FAULT] = { "fault", parse_fault, true },
	[SCENARIO_CLEAR] = { "clear", parse_members },
	[SCENARIO_FAIL] = { "fail", parse_member },
	[SCENARIO_REPLACE] = { "replace", parse_replace },
	[SCENARIO_SPARE] = { "spare", parse_device },
	[SCENARIO_SET] = { "set", parse_set },
	[SCENARIO_SCRUB] = { "scrub", parse_scrub },
	[SCENARIO_CPU] = { "cpu", parse_cpu, true },
	[SCENARIO_MEMORY] = { "memory", parse_memory, true },
	[SCENARIO_MARK] = { "mark", parse_mark },
	[SCENARIO_NETWORK] = { "network", parse_network, true },
};

static int take_action(struct line *line, struct scenario_step *step)
{
	__autofree char *names = NULL;

	for (step->action = 0; step->action < SCENARIO_ACTIONS; step->action++) {
		if (take_keyword(line, actions[step->action].name))
			return 0;
		alloc_append(&names, "%s%s", names ? ", " : "", actions[step->action].name);
	}
	return reader_error(line->reader, "'%s' is no action; the actions are %s", take_word(line),
			    names);
}

static int parse_step(struct line *line, struct scenario_step *step)
{
	int err = take_time(line, &step->at_ns);

	if (!err && take_keyword(line, "for")) {
		err = take_time(line, &step->for_ns);
		if (!err && !step->for_ns)
			err = reader_error(line->reader, "'for' needs a time above 0");
	}
	step->label = alloc_string(line->rest);
	err = err ?: take_action(line, step);
	if (err)
		return err;
	if (step->for_ns && !actions[step->action].lasts)
		return reader_error(line->reader, "'%s' happens once, and takes no 'for'",
				    actions[step->action].name);
	return actions[step->action].parse(line, step) ?:
							 check(line, line->rest,
			       *line->rest ? "is more than the action takes" : NULL);
}

static int parse_version(const struct line *line)
{
	u64 version;

	if (!units_parse_count(line->rest, &version) && version == SCENARIO_VERSION)
		return 0;
	return reader_error(line->reader, "version '%s' is unknown; this raidsim reads version %d",
			    line->rest, SCENARIO_VERSION);
}

static int parse_export(struct scenario *scenario, struct line *line)
{
	scenario->exported = take_keyword(line, "nvme-tcp");
	scenario->classic_tcp = take_keyword(line, "classic-tcp");
	if (scenario->exported && !*line->rest)
		return 0;
	return reader_error(line->reader,
			    "expected 'export nvme-tcp' or 'export nvme-tcp classic-tcp'");
}

static int parse_duration(struct scenario *scenario, struct line *line)
{
	if (take_time(line, &scenario->duration_ns))
		return ERROR_FAILURE;
	if (!scenario->duration_ns || *line->rest)
		return reader_error(line->reader, "'duration' takes one time above 0");
	return 0;
}

static int check_whole(const struct scenario *scenario)
{
	if (scenario->exported)
		return 0;
	if (!scenario->nr_steps)
		return error_at(scenario->name, 0, "no steps here; one reads 'at 10s fail 2'");
	for (size_t i = 0; i < scenario->nr_steps; i++)
		if (scenario->steps[i].action == SCENARIO_NETWORK)
			return error_at(scenario->name, scenario->steps[i].line,
					"there is no network; add the line 'export nvme-tcp'");
	return 0;
}

/* Drops the comment, and leaves one space between words, whatever an editor put there. */
static char *tidy(char *text)
{
	char *to = text;

	for (const char *from = text; *from; from++) {
		const bool no_break = from[0] == '\xc2' && from[1] == '\xa0';
		const bool word_starts = to == text || to[-1] == ' ';

		if (*from == '#' && word_starts)
			break;
		if (!no_break && !isspace((u8)*from))
			*to++ = *from;
		else if (!word_starts)
			*to++ = ' ';
		from += no_break;
	}
	*to = '\0';
	return text_trim(text);
}

static int parse_line(struct scenario *scenario, struct line *line)
{
	struct scenario_step *step;

	if (reader_line_number(line->reader) > LINES_MAX)
		return reader_error(line->reader, "too many lines for a scenario");
	if (!*line->rest)
		return 0;
	if (take_keyword(line, "version"))
		return parse_version(line);
	if (take_keyword(line, "duration"))
		return parse_duration(scenario, line);
	if (take_keyword(line, "export"))
		return parse_export(scenario, line);
	if (!take_keyword(line, "at"))
		return reader_error(line->reader, "expected a step, such as 'at 10s fail 2'");
	if (scenario->nr_steps == SCENARIO_STEPS_MAX)
		return reader_error(line->reader, "a scenario has at most %d steps",
				    SCENARIO_STEPS_MAX);
	scenario->steps =
		alloc_grow(scenario->steps, scenario->nr_steps, &scenario->capacity, sizeof(*step));
	step = &scenario->steps[scenario->nr_steps++];
	*step = (struct scenario_step){ .line = reader_line_number(line->reader) };
	return parse_step(line, step);
}

int scenario_parse(struct scenario *scenario, struct reader *reader)
{
	char *text;
	int err;

	*scenario = (struct scenario){ .name = alloc_string(reader_name(reader)) };
	while ((err = reader_line(reader, &text, NULL)) > 0) {
		struct line line = { reader, tidy(text) };

		err = parse_line(scenario, &line);
		if (err)
			break;
	}
	err = err ?: check_whole(scenario);
	if (err)
		scenario_release(scenario);
	return err;
}

int scenario_load(struct scenario *scenario, const char *name)
{
	__autofree char *path = datadir_find(DATADIR_FIO_JOBS, name, ".scenario");
	struct reader *reader = path ? reader_open(path) : NULL;
	const int err = reader ? scenario_parse(scenario, reader) : ERROR_FAILURE;

	reader_close(reader);
	return err;
}

void scenario_release(struct scenario *scenario)
{
	for (size_t i = 0; i < scenario->nr_steps; i++) {
		free(scenario->steps[i].argument);
		free(scenario->steps[i].label);
	}
	free(scenario->steps);
	free(scenario->name);
	*scenario = (struct scenario){};
}
