/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Whether an array starts with a log, and what it makes of the one that it finds. */
#ifndef RS_ARRAY_CONSISTENCY_H
#define RS_ARRAY_CONSISTENCY_H

#include "draft.h"

/* For a draft whose members are installed.  It has to be installed again afterwards. */
const char *rs_consistency_read_log(struct rs_draft *draft, struct rs_log *log);

/* Goes by the table's word.  A refusal leaves the array as it was. */
const char *rs_consistency_switch(struct rs_draft *draft, const struct rs_log *log);

#endif
