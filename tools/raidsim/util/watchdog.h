/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Clean-ups that happen even after SIGKILL or a crash, in a process that outlives the tool. */
#ifndef RAIDSIM_UTIL_WATCHDOG_H
#define RAIDSIM_UTIL_WATCHDOG_H

#include <sys/types.h>

/*
 * Forks a process that calls @undo once the tool is gone.  It sees memory as it is
 * now, and has no descriptor open but standard error.
 */
pid_t watchdog_start(void (*undo)(void *context), void *context);
/* Each ends the watchdog, and does nothing if that is 0.  The second has it call @undo first. */
void watchdog_cancel(pid_t watchdog);
void watchdog_trigger(pid_t watchdog);

#endif
