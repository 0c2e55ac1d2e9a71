/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a disk's data sheet says.  One table of parameters serves the words of
 * the raidsim-disk table and the keys of a profile.
 *
 * Use: rs_model_init(), rs_model_set() for each value, then rs_model_finish().
 */
#ifndef RS_CORE_MODEL_H
#define RS_CORE_MODEL_H

#include "core/quantity.h"

#define RS_MODEL_MAX_ZONES 64
#define RS_MODEL_MAX_SEEK_POINTS 256
#define RS_MODEL_MAX_READ_SEGMENTS 64
#define RS_MODEL_MAX_WRITE_SEGMENTS 512
#define RS_MODEL_MAX_DIES 256

/* A parameter that was not given; rs_model_finish() derives it from others. */
#define RS_MODEL_UNSET U64_MAX

enum rs_model_kind {
	RS_MODEL_MECHANICAL,
	RS_MODEL_FIXED,
	RS_MODEL_FLASH
};
enum rs_model_order {
	RS_ORDER_FCFS,
	RS_ORDER_SPTF,
	RS_ORDER_SSTF
};

enum rs_model_reconnect {
	RS_RECONNECT_ANY,
	RS_RECONNECT_SAME,
};

struct rs_seek_times {
	u64 min_ns; /* to the next cylinder */
	u64 mean_ns; /* between two cylinders drawn uniformly */
	u64 max_ns; /* full stroke */
};

struct rs_seek_point {
	u32 distance;
	u32 ns;
};

struct rs_zone_row {
	u32 cylinders;
	u32 track_sectors;
	u64 sectors; /* what spares leave of the tracks */
};

/* Every parameter is a u64, so that the table can reach it.  Sectors are 512 bytes. */
struct rs_model {
	u64 kind;
	u64 capacity_sectors;
	u64 overhead_ns;

	u64 latency_ns;
	u64 rate_bytes_s;

	u64 rpm;
	u64 rpm_spread_ppb;
	u64 cylinders;
	u64 heads;
	u64 zones;
	u64 outer_track_sectors;
	u64 inner_track_sectors;
	u64 track_gap_ns;
	struct rs_seek_times seek[2]; /* indexed by "is a write" */
	u64 head_switch_ns;
	u64 track_skew_ns;
	u64 cylinder_skew_ns;

	u64 order;
	u64 queue_depth;
	u64 ageing_ppb;

	u64 controller_ns;
	u64 controller_sector_ns;
	u64 controller_disk_ns;
	u64 turnaround_ns;
	u64 connect_ns;
	u64 channel_disks;
	u64 channel_paths;
	u64 channel_reconnect;

	u64 queue_lag;
	u64 write_settle_ns;
	u64 write_overhead_ns;
	u64 hit_overhead_ns;
	u64 link_bytes_s;
	u64 link_threshold_ppb;
	u64 command_ns[2]; /* indexed by "is a write" */
	u64 read_cache_sectors;
	u64 read_segments;
	u64 read_ahead_sectors;
	u64 read_behind;
	u64 write_cache_sectors;
	u64 write_segments;
	u64 flush_ns;
	u64 power_loss_protection;

	u64 dies;
	u64 page_sectors;
	u64 page_read_ns;
	u64 page_program_ns;
	u64 amplification_ppb;
	u64 erased_sectors;

	/* The parameters zone and seek may be repeated: each time adds a row. */
	u64 nr_zone_rows;
	u64 nr_seek_points;
	struct rs_zone_row zone_rows[RS_MODEL_MAX_ZONES];
	struct rs_seek_point seek_points[RS_MODEL_MAX_SEEK_POINTS];
};

struct rs_model_param {
	const char *name;
	const char *help;
	const char *const *choices; /* NULL-terminated; if set, the value is an index */
	const char *row; /* if set, the form of a row; the value counts the rows */
	enum rs_unit unit;
	size_t offset;
	u64 min;
	u64 max;
	u64 initial;
};

/* Ends with an entry whose name is NULL. */
extern const struct rs_model_param rs_model_params[];

static inline u64 rs_model_get(const struct rs_model *model, const struct rs_model_param *param)
{
	return ((const u64 *)model)[param->offset / sizeof(u64)];
}

static inline u64 *rs_model_field(struct rs_model *model, const struct rs_model_param *param)
{
	return (u64 *)model + param->offset / sizeof(u64);
}

void rs_model_init(struct rs_model *model);
const struct rs_model_param *rs_model_find(const char *name);

/* False if @text is not one of the parameter's choices, or no value in its range. */
bool rs_model_set(struct rs_model *model, const struct rs_model_param *param, const char *text);

/*
 * The text that rs_model_set() takes back; NULL while the parameter has its initial value.
 * Count @row up from 0 until it is NULL: only a table has more than one.
 */
const char *rs_model_format(const struct rs_model *model, const struct rs_model_param *param,
			    u32 row, char text[RS_QUANTITY_SIZE]);

/* Derives what was not given.  Returns NULL, or why the parameters make no disk. */
const char *rs_model_finish(struct rs_model *model);

/* Zones are numbered from the outer edge.  @zone == zones gives the end of the last. */
u32 rs_model_zone_cylinder(const struct rs_model *model, u32 zone);
u32 rs_model_zone_track_sectors(const struct rs_model *model, u32 zone);
u64 rs_model_zone_sectors(const struct rs_model *model, u32 zone);

/* No other model may be sent a flush. */
static inline bool rs_model_times_flushes(const struct rs_model *model)
{
	return model->write_cache_sectors || model->flush_ns;
}

/* In a power cut. */
static inline bool rs_model_loses_writes(const struct rs_model *model)
{
	return model->write_cache_sectors && !model->power_loss_protection;
}

static inline bool rs_model_has_buffer(const struct rs_model *model)
{
	return model->kind == RS_MODEL_FLASH || model->read_cache_sectors ||
	       rs_model_times_flushes(model) || model->link_bytes_s != RS_MODEL_UNSET ||
	       model->command_ns[0] || model->command_ns[1];
}

#endif
