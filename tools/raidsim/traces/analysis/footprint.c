// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/analysis/footprint.h"

#include "util/units.h"

#define CHUNK_PAGES 64
/* A chunk's index holds its volume above the bits that TRACE_END_MAX_BYTES needs. */
#define VOLUME_SHIFT 44

struct chunk {
	u64 touched_s;
	u64 pages[FOOTPRINT_WINDOWS]; /* a bit for each page, as of touched_s */
};

void footprint_init(struct footprint *footprint)
{
	static const u64 lengths_s[FOOTPRINT_WINDOWS] = { 1, 10, 60, 600 };

	memset(footprint, 0, sizeof(*footprint));
	sparse_init(&footprint->chunks, sizeof(struct chunk));
	for (unsigned int i = 0; i < FOOTPRINT_WINDOWS; i++) {
		footprint->windows[i].length_s = lengths_s[i];
		footprint->windows[i].history.peak_columns = 1;
	}
}

void footprint_free(struct footprint *footprint)
{
	sparse_free(&footprint->chunks);
}

void footprint_settle(struct footprint *footprint)
{
	for (unsigned int i = 0; i < FOOTPRINT_WINDOWS; i++) {
		struct footprint_window *const window = &footprint->windows[i];
		u64 *const most =
			bins_at(&window->history, footprint->now_s / (window->length_s ?: 1));

		*most = max(*most, window->pages);
		window->peak_pages = max(window->peak_pages, window->pages);
	}
}

static void advance(struct footprint *footprint, u64 now_s)
{
	footprint_settle(footprint);
	footprint->now_s = now_s;
	for (unsigned int i = 0; i < FOOTPRINT_WHOLE; i++) {
		struct footprint_window *const window = &footprint->windows[i];

		if (now_s - window->start_s >= window->length_s) {
			window->start_s = now_s - now_s % window->length_s;
			window->pages = 0;
		}
	}
}

/* A chunk forgets a window's pages when it is next touched, so no window ends in a sweep. */
static void touch(struct footprint *footprint, u64 index, u64 pages)
{
	struct chunk *const chunk = sparse_touch(&footprint->chunks, index);

	for (unsigned int i = 0; i < FOOTPRINT_WINDOWS; i++) {
		struct footprint_window *const window = &footprint->windows[i];
		const u64 known = chunk->touched_s >= window->start_s ? chunk->pages[i] : 0;
		const unsigned int fresh = pages & ~known ? hweight64(pages & ~known) : 0;

		chunk->pages[i] = known | pages;
		window->pages += fresh;
		window->total_pages += fresh;
	}
	chunk->touched_s = footprint->now_s;
}

void footprint_add(struct footprint *footprint, const struct trace_request *request)
{
	const u64 first = request->offset_bytes / FOOTPRINT_PAGE_BYTES;
	const u64 last = (request->offset_bytes + request->bytes - 1) / FOOTPRINT_PAGE_BYTES;
	u64 pages = U64_MAX << first % CHUNK_PAGES;

	if (request->time_ns / NSEC_PER_SEC != footprint->now_s)
		advance(footprint, request->time_ns / NSEC_PER_SEC);
	for (u64 chunk = first / CHUNK_PAGES; chunk <= last / CHUNK_PAGES; chunk++) {
		if (chunk == last / CHUNK_PAGES)
			pages &= U64_MAX >> (CHUNK_PAGES - 1 - last % CHUNK_PAGES);
		touch(footprint, (u64)request->volume << VOLUME_SHIFT | chunk, pages);
		pages = U64_MAX;
	}
}

double footprint_mean_pages(const struct footprint *footprint, unsigned int window)
{
	const struct footprint_window *const of = &footprint->windows[window];
	const u64 windows = of->length_s ? footprint->now_s / of->length_s + 1 : 1;

	return (double)of->total_pages / (double)windows;
}
