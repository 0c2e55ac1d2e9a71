// SPDX-License-Identifier: GPL-2.0-or-later
#include "workload/placement.h"

#include <strings.h>

#include "util/alloc.h"
#include "util/text.h"

const char *placement_parse(const char *text, void *field)
{
	__autofree char *copy = alloc_string(text);
	struct placement *placement = field;
	char *rest = copy;
	const char *name = text_trim(strsep(&rest, ":"));

	*placement = (struct placement){ .boundary = { 1, LENGTH_BLOCKS } };
	if (!strcasecmp(name, "uniform")) {
		placement->kind = PLACEMENT_UNIFORM;
		return rest ? length_parse(text_trim(rest), LENGTH_BYTES, &placement->boundary) :
			      NULL;
	}
	if (!strcasecmp(name, "aligned") && !rest) {
		placement->kind = PLACEMENT_ALIGNED;
		return NULL;
	}
	if (strcasecmp(name, "skewed") != 0)
		return "is not uniform, uniform:LENGTH, aligned or skewed:SD";
	placement->kind = PLACEMENT_SKEWED;
	if (!rest || units_parse_real(text_trim(rest), &placement->deviation_disks) ||
	    placement->deviation_disks <= 0)
		return "is not skewed:SD, with a deviation above 0 in disks";
	return NULL;
}

char *placement_text(const struct placement *placement)
{
	if (placement->kind == PLACEMENT_ALIGNED)
		return alloc_string("aligned");
	if (placement->kind == PLACEMENT_SKEWED)
		return alloc_printf("skewed:%g", placement->deviation_disks);
	if (placement->boundary.scale == LENGTH_BLOCKS && placement->boundary.count == 1)
		return alloc_string("uniform");
	return alloc_printf("uniform:%s", length_text(placement->boundary, LENGTH_BYTES).text);
}
