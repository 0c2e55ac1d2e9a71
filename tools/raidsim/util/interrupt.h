/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Ctrl-C, SIGTERM, SIGHUP and a closed pipe.
 *
 * As a rule the signal ends the tool at once, with unfinished output files
 * removed, so code that only computes need not care.  While a clean-up is
 * registered the signal is only noted: blocking calls fail with EINTR, and loops
 * must call interrupt_check() and unwind.  Either way the tool dies of the signal
 * in the end, which is how a shell knows to stop a script.
 */
#ifndef RAIDSIM_UTIL_INTERRUPT_H
#define RAIDSIM_UTIL_INTERRUPT_H

#include "util/error.h"

void interrupt_init(void);

/* Has @undo run at exit, latest first, unless it is cancelled.  @undo may cancel itself. */
void interrupt_add_cleanup(void (*undo)(void *context), void *context);
void interrupt_cancel_cleanup(void (*undo)(void *context), void *context);
/* Has @undo run after all those.  It defers no signal, so it must be safe in a handler. */
void interrupt_set_last_cleanup(void (*undo)(void));

/* Defers signals as a clean-up does, until the matching release.  These nest. */
void interrupt_hold(void);
void interrupt_release(void);

bool interrupt_pending(void);
/* ERROR_FAILURE if a signal came.  interrupt_exit() tells the user. */
int interrupt_check(void);
/* Forgets the signal, for a verb that Ctrl-C stops in the ordinary way. */
void interrupt_accept(void);
/* Returns interrupt_check(), early if a signal comes. */
int interrupt_sleep(u64 ns);

/* Runs the clean-ups and exits. */
__attribute__((noreturn)) void interrupt_exit(int status);

#endif
