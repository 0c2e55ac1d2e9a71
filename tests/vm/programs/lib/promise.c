// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <stdlib.h>

#include "promise.h"

void promises_init(struct promises *promises, u64 sectors)
{
	free(promises->sectors);
	*promises = (struct promises){ .sectors = calloc(sectors, sizeof(struct promise)),
				       .nr_sectors = sectors };
	if (!promises->sectors)
		errx(2, "out of memory");
}

u32 promises_submit(struct promises *promises, enum op op, struct rs_span span)
{
	if (op == OP_FLUSH)
		promises->nr_flushing = promises->nr_receipts;
	if (op == OP_FLUSH || op == OP_READ)
		return 0;

	promises->last_stamp++;
	for (u64 sector = span.start; sector < span.end; sector++) {
		promises->sectors[sector].newest = promises->last_stamp;
		promises->sectors[sector].certain = false;
	}
	return promises->last_stamp;
}

static void make_durable(struct promises *promises, struct receipt receipt)
{
	for (u64 sector = receipt.span.start; sector < receipt.span.end; sector++) {
		struct promise *promise = &promises->sectors[sector];

		if (receipt.stamp > promise->after) {
			promise->durable = receipt.stamp;
			promise->after = receipt.stamp;
			promise->torn = false;
		}
	}
}

static void acknowledge_flush(struct promises *promises)
{
	for (u32 i = 0; i < promises->nr_flushing; i++)
		make_durable(promises, promises->receipts[i]);
	promises->nr_receipts -= promises->nr_flushing;
	memmove(promises->receipts, promises->receipts + promises->nr_flushing,
		promises->nr_receipts * sizeof(struct receipt));
}

void promises_acknowledge(struct promises *promises, const struct request *request)
{
	const struct receipt receipt = { request->span, request->stamp };

	if (request->op == OP_FLUSH) {
		acknowledge_flush(promises);
		return;
	}
	for (u64 sector = receipt.span.start; sector < receipt.span.end; sector++)
		promises->sectors[sector].certain = true;
	if (request->op == OP_FUA)
		make_durable(promises, receipt);
	else if (promises->nr_receipts < ARRAY_SIZE(promises->receipts))
		promises->receipts[promises->nr_receipts++] = receipt;
	else
		errx(2, "too many writes between two flushes");
}

void promises_power_cut(struct promises *promises)
{
	while (promises->nr_receipts) {
		const struct rs_span span = promises->receipts[--promises->nr_receipts].span;

		for (u64 sector = span.start; sector < span.end; sector++)
			promises->sectors[sector].certain = false;
	}
	for (u64 sector = 0; sector < promises->nr_sectors; sector++) {
		struct promise *promise = &promises->sectors[sector];

		promise->torn |= promise->whole > promise->after;
	}
}

bool promise_allows(const struct promise *promise, u32 stamp)
{
	if (promise->certain)
		return stamp == promise->newest;
	if (promise->durable == STAMP_GARBAGE)
		return true;
	return stamp == promise->durable || (stamp > promise->after && stamp <= promise->newest);
}

void promises_settle(struct promises *promises, u64 sector, u32 stamp)
{
	promises->sectors[sector] = (struct promise){
		.durable = stamp,
		.after = promises->last_stamp,
		.newest = stamp,
		.torn = promises->sectors[sector].torn,
	};
}
