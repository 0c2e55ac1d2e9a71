/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The first half of admission: finds the array's identity and ledger, and each device's role. */
#ifndef RS_ARRAY_IDENTIFY_H
#define RS_ARRAY_IDENTIFY_H

#include "admit.h"

/* These return NULL, or why the table is refused. */
const char *rs_identify_persistent(struct rs_admission *admission);
const char *rs_identify_volatile(struct rs_admission *admission);

#endif
