/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A timeline in the trace-event JSON that Perfetto opens, written as the events come. */
#ifndef RAIDSIM_OBSERVE_PERFETTO_H
#define RAIDSIM_OBSERVE_PERFETTO_H

#include "observe/capture.h"

struct perfetto;

/* NULL after reporting why. */
struct perfetto *perfetto_open(const char *path);
/* @disk is the model's account of a member access, or NULL. */
void perfetto_event(struct perfetto *perfetto, const struct capture_event *event,
		    const struct capture_disk *disk);
void perfetto_mark(struct perfetto *perfetto, u64 time_ns, const char *label);
/* Keeps the file if @err is 0.  Returns @err or its own error. */
int perfetto_close(struct perfetto *perfetto, int err);

#endif
