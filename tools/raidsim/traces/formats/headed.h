/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How a table with a header is to be read. */
#ifndef RAIDSIM_TRACES_FORMATS_HEADED_H
#define RAIDSIM_TRACES_FORMATS_HEADED_H

#include "traces/formats/format.h"
#include "traces/formats/header.h"

/* Completes @choice from @header, or reports what that lacks or leaves open. */
int headed_choose(struct sample *sample, const struct header *header, struct format_choice *choice);
/* Whether nothing that @header says is at odds with @format, which is a table. */
bool headed_agrees(const struct header *header, const struct format *format);

#endif
