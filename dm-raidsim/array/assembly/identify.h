/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The first half of assembly: the array's identity and member states, and each device's role. */
#ifndef RS_ARRAY_IDENTIFY_H
#define RS_ARRAY_IDENTIFY_H

#include "draft.h"

/* These return NULL, or why the table is refused. */
const char *rs_identify_persistent(struct rs_draft *draft);
const char *rs_identify_volatile(struct rs_draft *draft);

#endif
