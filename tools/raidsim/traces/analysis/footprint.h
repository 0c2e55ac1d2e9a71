/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Denning's working set: the distinct 4 KiB pages that a trace touches in a window of time.
 * The windows of one length lie end to end.  The counts are exact until memory is full.
 * From then on, a window that holds too much follows a sample of the addresses.
 */
#ifndef RAIDSIM_TRACES_ANALYSIS_FOOTPRINT_H
#define RAIDSIM_TRACES_ANALYSIS_FOOTPRINT_H

#include "traces/analysis/bins.h"
#include "traces/formats/request.h"
#include "traces/sparse.h"

#define FOOTPRINT_PAGE_BYTES 4096
/* 1 s, 10 s, 1 min, 10 min, and last the whole trace. */
#define FOOTPRINT_WINDOWS 5
#define FOOTPRINT_WHOLE (FOOTPRINT_WINDOWS - 1)

struct footprint_window {
	u64 length_s; /* 0 for the whole trace */
	u64 start_s;
	unsigned int level; /* it follows one chunk of pages in 2^level */
	u64 pages; /* since start_s */
	u64 peak_pages;
	u64 total_pages; /* over all windows */
	/* Column 0 has the most pages; a step is a window, or a second of the whole trace. */
	struct bins history;
};

struct footprint {
	struct sparse chunks;
	size_t chunks_max;
	bool is_estimate;
	u64 now_s;
	struct footprint_window windows[FOOTPRINT_WINDOWS];
};

void footprint_init(struct footprint *footprint);
void footprint_free(struct footprint *footprint);
/* Takes reads and writes, in order of time. */
void footprint_add(struct footprint *footprint, const struct trace_request *request);
/* Brings the peaks and the history up to date. */
void footprint_settle(struct footprint *footprint);
double footprint_mean_pages(const struct footprint *footprint, unsigned int window);

#endif
