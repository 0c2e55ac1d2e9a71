// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/array.h"
#include "util/interrupt.h"
#include "verbs/verb.h"

static int run(void *context, int argc, char **argv)
{
	int result = 0;

	for (int i = 0; i < argc && !interrupt_pending(); i++)
		result = array_remove(argv[i]) ?: result;
	return result;
}

const struct verb verb_remove = {
	.name = "remove",
	.operands = "NAME...",
	.min_operands = 1,
	.max_operands = VERB_ANY_NUMBER,
	.summary = "stop an array, and remove what was stacked under it",
	.description = "Requests that a fault holds are released first.  Devices keep their data;\n"
		       "members made by --ram are gone.",
	.example = "raidsim remove test",
	.run = run,
};
