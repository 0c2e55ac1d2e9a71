// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/view.h"

#include "util/alloc.h"
#include "util/text.h"

static const char *const kind_names[VIEW_KINDS] = {
	[VIEW_CDF] = "cdf",
	[VIEW_BREAKDOWN] = "breakdown",
	[VIEW_SIMPLE_MODEL] = "simple-model",
};

static const char *const base_names[VIEW_BASES] = {
	[VIEW_FIRST_SERIES] = "series",
	[VIEW_FIRST_PANEL] = "panel",
	[VIEW_PEAK] = "peak",
	[VIEW_PAIR] = "pair",
};

/* 0, which has no name, if there is no such word. */
static unsigned int find_word(const char *const *names, unsigned int count, const char *word)
{
	while (--count && !text_same_name(word, names[count]))
		;
	return count;
}

static const char *parse_modifier(char *text, struct view *view)
{
	const char *name = text_trim(strsep(&text, "="));
	const char *value = text ? text_trim(text) : "";

	if (text_same_name(name, "x")) {
		view->x = outcome_find_measure(value);
		return view->x == MEASURES ? "has an x that is no measure, such as p90_ms" : NULL;
	}
	if (text_same_name(name, "base")) {
		view->base = find_word(base_names, VIEW_BASES, value);
		return view->base ? NULL : "has a base that is not series, panel, peak or pair";
	}
	if (text_same_name(name, "log") && !text) {
		view->log_x = true;
		return NULL;
	}
	return "has a word that is not x=MEASURE, base=WHAT or log";
}

const char *view_parse(const char *text, struct view *view)
{
	__autofree char *copy = alloc_string(text);
	char *rest = copy;
	const char *first = text_trim(strsep(&rest, ","));
	const char *phrase = NULL;

	*view = (struct view){ .kind = find_word(kind_names, VIEW_KINDS, first), .x = MEASURES };
	if (view->kind == VIEW_SIMPLE_MODEL) {
		view->y = MEASURE_DISK_MIB_S;
		view->base = VIEW_FIRST_SERIES;
	}
	if (view->kind != VIEW_MEASURE)
		return rest ? "goes on, but only a measure takes more words" : NULL;

	view->y = outcome_find_measure(first);
	if (view->y == MEASURES)
		return "is not cdf, breakdown, simple-model or a measure, such as disk_mib_s";
	while (rest && !phrase)
		phrase = parse_modifier(strsep(&rest, ","), view);
	if (!phrase && view->log_x && view->x == MEASURES)
		return "has no x for log to apply to";
	return phrase;
}
