/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a device with a volatile cache may hold in each sector, given what it has acknowledged. */
#ifndef TEST_PROMISE_H
#define TEST_PROMISE_H

#include "queue.h"

/* Stamps grow, and writes to one sector never overlap in time. */
struct promise {
	u32 durable; /* may come back after a power cut; STAMP_GARBAGE allows anything */
	u32 after, newest; /* and so may any in (after, newest] */
	u32 whole; /* the last write that, alone or with others, covered all of its stripe */
	bool torn; /* a cut came before that was durable, and no later write has been since */
	bool certain; /* until a cut, only the newest will do */
};

struct receipt {
	struct rs_span span;
	u32 stamp;
};

struct promises {
	struct promise *sectors;
	u64 nr_sectors;
	u32 last_stamp;

	/* Writes that were acknowledged and not yet flushed; a flush in flight covers the first. */
	struct receipt receipts[4096];
	u32 nr_receipts, nr_flushing;
};

/* The device holds zeroes. */
void promises_init(struct promises *promises, u64 sectors);

/* Returns a write's stamp.  One flush at a time. */
u32 promises_submit(struct promises *promises, enum op op, struct rs_span span);
void promises_acknowledge(struct promises *promises, const struct request *request);
void promises_power_cut(struct promises *promises);

bool promise_allows(const struct promise *promise, u32 stamp);

/* The sector was found to hold @stamp on the medium, and must not change its mind. */
void promises_settle(struct promises *promises, u64 sector, u32 stamp);

static inline bool promise_is_durable(const struct promise *promise)
{
	return promise->newest == promise->durable;
}

#endif
