// SPDX-License-Identifier: GPL-2.0-or-later
#include "workload/length.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

static const char *const scale_names[] = {
	[LENGTH_BYTES] = "byte",
	[LENGTH_BLOCKS] = "block",
	[LENGTH_UNITS] = "unit",
	[LENGTH_STRIPES] = "stripe",
};

static bool find_scale(const char *word, enum length_scale *scale)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(scale_names); i++) {
		size_t letters = strlen(scale_names[i]);

		if (!strncasecmp(word, scale_names[i], letters) &&
		    (!word[letters] || !strcasecmp(word + letters, "s"))) {
			*scale = i;
			return true;
		}
	}
	return false;
}

const char *length_parse(const char *text, enum length_scale bare, struct length *length)
{
	static const char wrong[] = "has a length that is not like 64K, unit or 2stripes";
	char *suffix;
	u64 bytes;

	length->count = strtod(text, &suffix);
	length->scale = bare;
	if (suffix == text)
		length->count = *text ? 1 : 0;
	suffix += strspn(suffix, " ");
	if (*suffix && !find_scale(suffix, &length->scale)) {
		if (units_parse_size(text, &bytes))
			return wrong;
		*length = (struct length){ (double)bytes, LENGTH_BYTES };
	}
	if (!isfinite(length->count))
		return wrong;
	return length->count > 0 ? NULL : "has a length that is not above 0";
}

double length_bytes(struct length length, const struct workload_shape *shape, u64 block_bytes)
{
	const u64 scale_bytes[] = {
		[LENGTH_BYTES] = 1,
		[LENGTH_BLOCKS] = block_bytes,
		[LENGTH_UNITS] = shape->unit_bytes,
		[LENGTH_STRIPES] = shape->unit_bytes * shape->data_disks,
	};

	return length.count * (double)scale_bytes[length.scale];
}

struct units_text length_text(struct length length, enum length_scale bare)
{
	const char *name = scale_names[length.scale];
	struct units_text out;

	if (length.scale == LENGTH_BYTES && fmod(length.count, MIB) == 0)
		snprintf(out.text, sizeof(out.text), "%.15gM", length.count / MIB);
	else if (length.scale == LENGTH_BYTES && fmod(length.count, KIB) == 0)
		snprintf(out.text, sizeof(out.text), "%.15gK", length.count / KIB);
	else if (length.scale == bare)
		snprintf(out.text, sizeof(out.text), "%.15g", length.count);
	else if (length.count == 1)
		snprintf(out.text, sizeof(out.text), "%s", name);
	else
		snprintf(out.text, sizeof(out.text), "%.15g%ss", length.count, name);
	return out;
}
