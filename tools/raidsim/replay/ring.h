/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Asynchronous reads and writes of a replay's targets, through io_uring. */
#ifndef RAIDSIM_REPLAY_RING_H
#define RAIDSIM_REPLAY_RING_H

#include "replay/target.h"
#include "workload/source.h"

#define RING_NO_DEADLINE U64_MAX

struct ring;

/* At most @depth requests may be added and not yet reaped.  NULL after reporting why. */
struct ring *ring_open(const struct target targets[], unsigned int count, unsigned int depth);
void ring_close(struct ring *ring);

void ring_add(struct ring *ring, const struct source_request *request, void *data, void *tag);
int ring_submit(struct ring *ring);
/* Until a request is done, or units_now_ns() reaches @deadline_ns.  It never spins. */
int ring_wait(struct ring *ring, u64 deadline_ns);
/* The tag of a request that is done, or NULL.  *@outcome is its bytes, or a negative errno. */
void *ring_reap(struct ring *ring, int *outcome);

#endif
