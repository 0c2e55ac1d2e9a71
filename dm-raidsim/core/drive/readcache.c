// SPDX-License-Identifier: GPL-2.0-or-later
#include "readcache.h"

/* When read-ahead has passed all before @end. */
static u64 reached_ns(const struct rs_read_cache *cache, const struct rs_media *media, u64 end,
		      struct rs_track *track)
{
	return cache->origin_ns + rs_mechanics_stream_ns(&media->mech, end - 1, track);
}

/* Aims read-ahead past @read.  A full segment drops its oldest sectors. */
static void extend(struct rs_segment *segment, const struct rs_model *model,
		   const struct rs_drive_access *read)
{
	u64 end = read->sector + read->sectors;
	u64 room = div_u64(model->read_cache_sectors, (u32)model->read_segments);

	end = max(end, min(end + model->read_ahead_sectors, model->capacity_sectors));
	segment->end = max(segment->end, end);
	if (segment->end - segment->start > room)
		segment->start = segment->end - room;
}

static void put_at(struct rs_read_cache *cache, u32 to, u32 from, struct rs_segment segment)
{
	memmove(&cache->segments[to + 1], &cache->segments[to], (from - to) * sizeof(segment));
	cache->segments[to] = segment;
}

void rs_read_cache_fill(struct rs_read_cache *cache, const struct rs_media *media,
			const struct rs_drive_access *read)
{
	const struct rs_model *model = media->model;
	struct rs_segment segment = { read->sector, read->sector };
	struct rs_track track;

	if (!model->read_cache_sectors)
		return;
	if (model->read_behind)
		segment.start -=
			rs_mechanics_passed_before(&media->mech, read->sector, read->rotation_ns);
	extend(&segment, model, read);
	put_at(cache, 0, (u32)model->read_segments - 1, segment);
	cache->reading = true;
	cache->filled = read->sector + read->sectors;
	cache->origin_ns =
		read->done_ns - rs_mechanics_stream_ns(&media->mech, cache->filled - 1, &track);
}

/* @read starts in the segment that the arm is on, or just after it. */
static u64 follow(struct rs_read_cache *cache, struct rs_media *media,
		  const struct rs_drive_access *read, u64 now_ns)
{
	struct rs_segment *segment = &cache->segments[0];
	u64 end = read->sector + read->sectors, turn_ns = media->mech.turn_ns;
	const u64 old_end = segment->end;
	struct rs_track track;
	u64 full_ns = reached_ns(cache, media, segment->end, &track);

	/* An arm that has stopped goes on when its sector next comes round. */
	if (full_ns < now_ns) {
		cache->filled = segment->end;
		cache->origin_ns += div_u64(now_ns - full_ns + turn_ns - 1, (u32)turn_ns) * turn_ns;
	}
	extend(segment, media->model, read);
	/* A slowed read slows the read-ahead that it causes. */
	if (read->extra_percent) {
		u64 ns = reached_ns(cache, media, segment->end, &track) -
			 reached_ns(cache, media, old_end, &track);

		cache->origin_ns += rs_access_slowed_ns(read, ns) - ns;
	}
	if (end <= cache->filled)
		return now_ns;
	now_ns = max(now_ns, reached_ns(cache, media, end, &track));
	media->held_ns = max(media->held_ns, now_ns);
	return now_ns;
}

u64 rs_read_cache_find(struct rs_read_cache *cache, struct rs_media *media,
		       const struct rs_drive_access *read, u64 now_ns)
{
	const struct rs_segment *segments = cache->segments;

	if (cache->reading && segments[0].start <= read->sector && read->sector <= segments[0].end)
		return follow(cache, media, read, now_ns);
	for (u32 i = cache->reading; i < media->model->read_segments; i++) {
		if (segments[i].start <= read->sector &&
		    read->sector + read->sectors <= segments[i].end) {
			put_at(cache, cache->reading, i, segments[i]);
			return now_ns;
		}
	}
	return RS_NEVER;
}

void rs_read_cache_stop(struct rs_read_cache *cache, struct rs_media *media, u64 now_ns)
{
	struct rs_segment *segment = &cache->segments[0];
	u64 low = cache->filled, high = segment->end;
	struct rs_track track;

	if (!cache->reading)
		return;
	cache->reading = false;
	now_ns = max(now_ns, media->held_ns);
	/* A busy drive stops at once, and an idle one has long finished. */
	if (low < high && reached_ns(cache, media, low + 1, &track) > now_ns)
		high = low;
	for (u64 end = high; low < high; end = low + (high - low + 1) / 2) {
		if (reached_ns(cache, media, end, &track) <= now_ns)
			low = end;
		else
			high = end - 1;
	}
	segment->end = low;
	reached_ns(cache, media, low, &media->arm);
}

void rs_read_cache_drop(struct rs_read_cache *cache, struct rs_media *media,
			const struct rs_drive_access *write, u64 now_ns)
{
	for (u32 i = 0; i < media->model->read_segments; i++) {
		struct rs_segment *segment = &cache->segments[i];

		if (write->sector >= segment->end ||
		    write->sector + write->sectors <= segment->start)
			continue;
		if (!i)
			rs_read_cache_stop(cache, media, now_ns);
		*segment = (struct rs_segment){};
	}
}
