/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which format a trace has. */
#ifndef RAIDSIM_TRACES_FORMATS_DETECT_H
#define RAIDSIM_TRACES_FORMATS_DETECT_H

#include "traces/formats/format.h"

/*
 * Completes @choice, in which the user may have set the format or the units, from the
 * start of the file, and consumes nothing.  An empty file leaves the format as it was.
 */
int detect_format(struct reader *reader, struct format_choice *choice);

#endif
