// SPDX-License-Identifier: GPL-2.0-or-later
#include "workload/sizes.h"

#include <strings.h>

#include "util/alloc.h"
#include "util/text.h"

static const struct distribution {
	const char *name;
	unsigned int parameters;
	enum length_scale bare;
	const char *usage;
} distributions[] = {
	[SIZES_GEOMETRIC] = { "geometric", 1, LENGTH_UNITS, "is not geometric:MEAN" },
	[SIZES_EXPONENTIAL] = { "exponential", 1, LENGTH_BLOCKS, "is not exponential:MEAN" },
	[SIZES_NORMAL] = { "normal", 2, LENGTH_BLOCKS, "is not normal:MEAN:SD" },
};

static const char *parse_parameters(char *rest, struct sizes *sizes)
{
	const struct distribution *distribution = &distributions[sizes->kind];
	const char *error = NULL;

	while (rest && !error && sizes->count < distribution->parameters)
		error = length_parse(text_trim(strsep(&rest, ":")), distribution->bare,
				     &sizes->lengths[sizes->count++]);
	if (!error && (rest || sizes->count < distribution->parameters))
		return distribution->usage;
	return error;
}

static const char *parse_entry(char *entry, bool alone, struct sizes *sizes)
{
	char *length = text_trim(strsep(&entry, "/"));
	double *weight = &sizes->weights[sizes->count];

	if (length_parse(length, LENGTH_BYTES, &sizes->lengths[sizes->count++]))
		return "is not a size (64K, unit, 2stripes), a weighted list (4K/70:64K/30), geometric:MEAN, exponential:MEAN or normal:MEAN:SD";
	*weight = 1;
	if (!entry)
		return alone ? NULL : "needs a weight for each size, as in 4K/70:64K/30";
	if (units_parse_real(text_trim(strsep(&entry, "%")), weight) || *weight <= 0 ||
	    (entry && *entry))
		return "has a weight that is not a number above 0";
	return NULL;
}

static const char *parse_list(char *rest, struct sizes *sizes)
{
	const bool alone = !strpbrk(rest, ":,");
	const char *error = NULL;

	while (rest && !error) {
		if (sizes->count == SIZES_LIST_MAX)
			return "lists more than 32 sizes";
		error = parse_entry(strsep(&rest, ":,"), alone, sizes);
	}
	return error;
}

const char *sizes_parse(const char *text, void *field)
{
	__autofree char *copy = alloc_string(text);
	struct sizes *sizes = field;
	char *rest = copy;
	const char *name = text_trim(strsep(&rest, ":"));
	__autofree char *list = alloc_string(text);

	*sizes = (struct sizes){ .kind = SIZES_LIST };
	for (unsigned int kind = SIZES_GEOMETRIC; kind < ARRAY_SIZE(distributions); kind++)
		if (!strcasecmp(name, distributions[kind].name))
			sizes->kind = kind;
	return sizes->kind == SIZES_LIST ? parse_list(list, sizes) : parse_parameters(rest, sizes);
}

char *sizes_text(const struct sizes *sizes)
{
	const struct distribution *distribution = &distributions[sizes->kind];
	char *text = alloc_string(distribution->name ?: "");

	for (unsigned int i = 0; i < sizes->count; i++) {
		alloc_append(&text, "%s%s", *text ? ":" : "",
			     length_text(sizes->lengths[i], distribution->bare).text);
		if (sizes->kind == SIZES_LIST && sizes->count > 1)
			alloc_append(&text, "/%g", sizes->weights[i]);
	}
	return text;
}
