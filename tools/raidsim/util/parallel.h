/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A loop whose turns are shared out among threads. */
#ifndef RAIDSIM_UTIL_PARALLEL_H
#define RAIDSIM_UTIL_PARALLEL_H

#include "util/error.h"

/*
 * Calls @work for each index below @count, starting them in order, until one fails; and
 * returns that error.  The caller is one of the @threads, and 0 means one for each core.
 */
int parallel_for(unsigned int threads, size_t count, int (*work)(void *context, size_t index),
		 void *context);

#endif
