// SPDX-License-Identifier: GPL-2.0-or-later
#include "writecache.h"

/* Room comes back a run at a time, so a stream must not grow into one that fills the cache. */
#define RUNS_PER_STREAM 4

/* The run that @write continues or overwrites, or NULL. */
static struct rs_dirty_run *find_joinable(struct rs_write_cache *cache,
					  const struct rs_model *model,
					  const struct rs_drive_access *write)
{
	u64 longest = model->write_cache_sectors / RUNS_PER_STREAM;

	for (u32 i = cache->nr_runs; i--;) {
		struct rs_dirty_run *run = &cache->runs[rs_write_cache_slot(cache, i)];
		u64 offset = write->sector - run->sector;

		if (offset <= run->sectors &&
		    offset + write->sectors <= max_t(u64, longest, run->sectors))
			return run;
	}
	return NULL;
}

struct rs_dirty_run *rs_write_cache_add(struct rs_write_cache *cache, const struct rs_media *media,
					const struct rs_drive_access *write)
{
	const struct rs_model *model = media->model;
	bool spins = model->kind == RS_MODEL_MECHANICAL;
	struct rs_dirty_run *run = spins ? find_joinable(cache, model, write) : NULL;
	u64 end = write->sector + write->sectors;
	u64 held_end = run ? min(run->sector + run->sectors, end) : write->sector;
	struct rs_sweep sweep = {};

	if (cache->sectors + end - held_end > model->write_cache_sectors)
		return NULL;
	if (!run) {
		if (cache->nr_runs + !!cache->destaging.sectors >= model->write_segments)
			return NULL;
		if (spins)
			rs_mechanics_locate(&media->mech, write->sector, 1, true, &sweep);
		run = &cache->runs[rs_write_cache_slot(cache, cache->nr_runs++)];
		*run = (struct rs_dirty_run){ .sector = write->sector,
					      .angle_ns = sweep.angle_ns,
					      .track = sweep.first };
	}
	run->sectors += (u32)(end - held_end);
	cache->sectors += end - held_end;
	return run;
}

static bool covers(const struct rs_dirty_run *run, const struct rs_drive_access *read)
{
	return run->sector <= read->sector &&
	       read->sector + read->sectors <= run->sector + run->sectors;
}

bool rs_write_cache_holds(const struct rs_write_cache *cache, const struct rs_drive_access *read)
{
	for (u32 i = 0; i < cache->nr_runs; i++)
		if (covers(&cache->runs[rs_write_cache_slot(cache, i)], read))
			return true;
	return covers(&cache->destaging, read);
}

u32 rs_write_cache_nearest(const struct rs_write_cache *cache, const struct rs_media *media,
			   u64 spun_ns)
{
	u32 best = 0, too_far = U32_MAX;
	u64 best_ns = U64_MAX;

	for (u32 i = 0; i < cache->nr_runs; i++) {
		const struct rs_dirty_run *run = &cache->runs[rs_write_cache_slot(cache, i)];
		u32 distance = rs_track_distance(media->arm, run->track);
		u64 ns;

		if (distance >= too_far)
			continue;
		ns = rs_mechanics_seek_ns(&media->mech, media->arm, run->track, true);
		if (ns >= best_ns && distance)
			too_far = distance;
		ns += rs_mechanics_rotation_ns(&media->mech, spun_ns + ns, run->angle_ns);
		if (ns < best_ns) {
			best_ns = ns;
			best = i;
		}
	}
	return best;
}

struct rs_dirty_run rs_write_cache_begin_destage(struct rs_write_cache *cache, u32 index)
{
	struct rs_dirty_run *place = &cache->runs[rs_write_cache_slot(cache, index)];
	struct rs_dirty_run run = *place;

	*place = cache->runs[cache->first];
	cache->first = rs_write_cache_slot(cache, 1);
	cache->nr_runs--;
	cache->destaging = run;
	return run;
}

void rs_write_cache_end_destage(struct rs_write_cache *cache)
{
	cache->sectors -= cache->destaging.sectors;
	cache->destaging.sectors = 0;
}
