/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One step of a resync or a scrub. */
#ifndef RS_ARRAY_RECONCILE_H
#define RS_ARRAY_RECONCILE_H

#include "array.h"

/*
 * Compares parity with data, or copies with each other, among the members that
 * are not @lacking.  Unless @action is RS_CHECK it rewrites what differs.  Any
 * action mends what fails to read.  @mismatches counts cells.
 */
enum rs_step_result rs_reconcile(struct rs_sheet *sheet, enum rs_action action, u64 lacking,
				 struct rs_span rows, u64 *mismatches);

#endif
