// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/analysis/footprint.h"

#include "core/random.h"
#include "util/units.h"

#define CHUNK_PAGES 64
/* A chunk's index holds its volume above the bits that TRACE_END_MAX_BYTES needs. */
#define VOLUME_SHIFT 44
/* What fills a table of 96 MiB. */
#define CHUNKS_MAX (3 << 19)
#define LEVELS 32

struct chunk {
	u64 touched_s;
	u64 pages[FOOTPRINT_WINDOWS]; /* a bit for each page, as of touched_s */
};

void footprint_init(struct footprint *footprint)
{
	static const u64 lengths_s[FOOTPRINT_WINDOWS] = { 1, 10, 60, 600 };

	memset(footprint, 0, sizeof(*footprint));
	sparse_init(&footprint->chunks, sizeof(struct chunk));
	footprint->chunks_max = CHUNKS_MAX;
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
			window->level = 0;
		}
	}
}

/*
 * The sample of a level has one chunk from each aligned run of 2^level: of the two that the
 * level below has there, a hash picks one.  So no stride in a trace can bias the count,
 * and a long extent is counted exactly.
 */
static u64 picked_half(u64 index, unsigned int level)
{
	struct rs_random random = { (index >> level) ^ (u64)level << 58 };

	return rs_random_next(&random) & 1;
}

/* The highest level whose sample has this chunk. */
static unsigned int rank_of(u64 index)
{
	unsigned int rank = 0;

	while (rank < LEVELS - 1 && (index >> rank & 1) == picked_half(index, rank + 1))
		rank++;
	return rank;
}

/* The chunk that the sample of @level has from the run around @index. */
static u64 sampled_near(u64 index, unsigned int level)
{
	for (index &= U64_MAX << level; level; level--)
		index |= picked_half(index, level) << (level - 1);
	return index;
}

struct census {
	const struct footprint *footprint;
	size_t chunks[FOOTPRINT_WINDOWS][LEVELS]; /* by rank */
};

static bool is_followed(u64 index, const void *element, void *context)
{
	const struct chunk *const chunk = element;
	const unsigned int rank = rank_of(index);
	struct census *const census = context;
	bool followed = false;

	for (unsigned int i = 0; i < FOOTPRINT_WINDOWS; i++) {
		const struct footprint_window *const window = &census->footprint->windows[i];

		if (chunk->touched_s >= window->start_s && rank >= window->level) {
			census->chunks[i][rank]++;
			followed = true;
		}
	}
	return followed;
}

/* Thins each window's sample to an eighth of the table. */
static void make_room(struct footprint *footprint)
{
	struct census census = { .footprint = footprint };

	sparse_filter(&footprint->chunks, is_followed, &census);
	if (footprint->chunks.count <= footprint->chunks_max / 8 * FOOTPRINT_WINDOWS)
		return;
	for (unsigned int i = 0; i < FOOTPRINT_WINDOWS; i++) {
		unsigned int *const level = &footprint->windows[i].level;
		size_t count = 0;

		for (unsigned int rank = 0; rank < LEVELS; rank++)
			count += census.chunks[i][rank];
		while (count > footprint->chunks_max / 8 && *level < LEVELS - 1)
			count -= census.chunks[i][(*level)++];
	}
	footprint->is_estimate = true;
	sparse_filter(&footprint->chunks, is_followed, &census);
}

/* A chunk forgets a window's pages when it is next touched, so no window ends in a sweep. */
static void touch(struct footprint *footprint, u64 index, u64 pages)
{
	const unsigned int rank = footprint->is_estimate ? rank_of(index) : 0;
	struct chunk *const chunk = sparse_touch(&footprint->chunks, index);

	for (unsigned int i = 0; i < FOOTPRINT_WINDOWS; i++) {
		struct footprint_window *const window = &footprint->windows[i];
		const u64 known = chunk->touched_s >= window->start_s ? chunk->pages[i] : 0;
		const u64 fresh = pages & ~known && rank >= window->level ?
					  (u64)hweight64(pages & ~known) << window->level :
					  0;

		chunk->pages[i] = known | pages;
		window->pages += fresh;
		window->total_pages += fresh;
	}
	chunk->touched_s = footprint->now_s;
}

static unsigned int lowest_level(const struct footprint *footprint)
{
	unsigned int level = LEVELS;

	for (unsigned int i = 0; i < FOOTPRINT_WINDOWS; i++)
		level = min(level, footprint->windows[i].level);
	return level;
}

void footprint_add(struct footprint *footprint, const struct trace_request *request)
{
	const u64 first_page = request->offset_bytes / FOOTPRINT_PAGE_BYTES;
	const u64 last_page = (request->offset_bytes + request->bytes - 1) / FOOTPRINT_PAGE_BYTES;
	const u64 first = first_page / CHUNK_PAGES, last = last_page / CHUNK_PAGES;
	const u64 volume = (u64)request->volume << VOLUME_SHIFT;
	unsigned int level;

	if (request->time_ns / NSEC_PER_SEC != footprint->now_s)
		advance(footprint, request->time_ns / NSEC_PER_SEC);
	if (footprint->chunks.count + (last - first) >= footprint->chunks_max)
		make_room(footprint);
	level = footprint->is_estimate ? lowest_level(footprint) : 0;
	for (u64 run = first >> level; run <= last >> level; run++) {
		const u64 chunk = sampled_near(volume | run << level, level) ^ volume;
		u64 pages = U64_MAX;

		if (chunk == first)
			pages <<= first_page % CHUNK_PAGES;
		if (chunk == last)
			pages &= U64_MAX >> (CHUNK_PAGES - 1 - last_page % CHUNK_PAGES);
		if (chunk >= first && chunk <= last)
			touch(footprint, volume | chunk, pages);
	}
}

double footprint_mean_pages(const struct footprint *footprint, unsigned int window)
{
	const struct footprint_window *const of = &footprint->windows[window];
	const u64 windows = of->length_s ? footprint->now_s / of->length_s + 1 : 1;

	return (double)of->total_pages / (double)windows;
}
