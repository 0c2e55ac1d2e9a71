// SPDX-License-Identifier: GPL-2.0-or-later
#include "model.h"

#define MAX_TIME_NS (10 * RS_SECOND)
#define MAX_TRACK_SECTORS BIT_ULL(20)

static const char *const kinds[] = { "mechanical", "fixed", NULL };
static const char *const orders[] = { "fcfs", "sptf", NULL };
static const char *const reconnects[] = { "any", "same", NULL };

#define PARAM(word, field, in, low, high, start, text)                                            \
	{                                                                                         \
		.name = word, .offset = offsetof(struct rs_model, field), .unit = in, .min = low, \
		.max = high, .initial = start, .help = text                                       \
	}
#define TIME(word, field, start, text) PARAM(word, field, RS_UNIT_NS, 0, MAX_TIME_NS, start, text)
#define COUNT(word, field, high, start, text) \
	PARAM(word, field, RS_UNIT_NUMBER, 1, high, start, text)
#define CHOICE(word, field, list, text)                                                    \
	{                                                                                  \
		.name = word, .offset = offsetof(struct rs_model, field), .choices = list, \
		.help = text                                                               \
	}

const struct rs_model_param rs_model_params[] = {
	CHOICE("kind", kind, kinds, "a mechanical disk, or one with a fixed latency"),
	PARAM("capacity", capacity_sectors, RS_UNIT_SECTORS, 1, BIT_ULL(48), RS_MODEL_UNSET,
	      "usable size (default: all that the tracks hold)"),
	TIME("overhead", overhead_ns, 0, "delay before a command can start; overlaps other work"),

	TIME("latency", latency_ns, 0, "fixed kind: time that each access takes"),
	PARAM("rate", rate_bytes_s, RS_UNIT_BANDWIDTH, 1024, BIT_ULL(40), RS_MODEL_UNSET,
	      "fixed kind: bytes transferred a second (default: no limit)"),

	PARAM("rpm", rpm, RS_UNIT_NUMBER, 60, 100000, RS_MODEL_UNSET, "turns a minute"),
	PARAM("rpm_spread", rpm_spread_ppb, RS_UNIT_RATIO, 0, 10 * RS_PERCENT, RS_PERCENT / 10,
	      "how far one spindle's speed may be from rpm"),
	COUNT("cylinders", cylinders, BIT_ULL(20), RS_MODEL_UNSET, "positions of the arm"),
	COUNT("heads", heads, 255, 1, "tracks in a cylinder"),
	COUNT("zones", zones, RS_MODEL_MAX_ZONES, RS_MODEL_UNSET,
	      "equal bands of cylinders (default: 16, or 1 if all tracks are alike)"),
	PARAM("outer_track", outer_track_sectors, RS_UNIT_SECTORS, 1, MAX_TRACK_SECTORS,
	      RS_MODEL_UNSET, "what a track of the first zone holds"),
	PARAM("inner_track", inner_track_sectors, RS_UNIT_SECTORS, 1, MAX_TRACK_SECTORS,
	      RS_MODEL_UNSET, "what a track of the last zone holds (default: outer_track)"),
	TIME("track_gap", track_gap_ns, 0, "the part of a turn that holds no data"),
	TIME("seek_min", seek[0].min_ns, RS_MODEL_UNSET, "seek to the next cylinder"),
	TIME("seek_mean", seek[0].mean_ns, RS_MODEL_UNSET,
	     "mean random seek (default: that of a square-root curve)"),
	TIME("seek_max", seek[0].max_ns, RS_MODEL_UNSET, "full-stroke seek"),
	TIME("write_seek_min", seek[1].min_ns, RS_MODEL_UNSET, "seek_min for writes"),
	TIME("write_seek_mean", seek[1].mean_ns, RS_MODEL_UNSET, "seek_mean for writes"),
	TIME("write_seek_max", seek[1].max_ns, RS_MODEL_UNSET, "seek_max for writes"),
	TIME("head_switch", head_switch_ns, 0, "change of track within a cylinder"),
	TIME("track_skew", track_skew_ns, RS_MODEL_UNSET,
	     "how much later a track starts than the last (default: just enough)"),
	TIME("cylinder_skew", cylinder_skew_ns, RS_MODEL_UNSET,
	     "track_skew for the first track of a cylinder (default: just enough)"),

	CHOICE("order", order, orders, "first come first served, or shortest positioning time"),
	COUNT("queue_depth", queue_depth, 256, 32, "sptf: how many of the oldest commands compete"),
	PARAM("ageing", ageing_ppb, RS_UNIT_RATIO, 0, RS_RATIO_ONE, RS_PERCENT,
	      "sptf: share of its wait that is taken off a command's positioning time"),

	TIME("controller", controller_ns, 0, "what a command costs the shelf's controller"),
	PARAM("controller_per_sector", controller_sector_ns, RS_UNIT_NS, 0, RS_MS, 0,
	      "what each 512 bytes add to that"),
	PARAM("controller_per_disk", controller_disk_ns, RS_UNIT_NS, 0, RS_SECOND, 0,
	      "what each disk on the shelf adds to that"),
	TIME("turnaround", turnaround_ns, 0, "least pause between two accesses, unless chained"),
	TIME("connect", connect_ns, 0, "how long before its first sector a disk needs its path"),
	COUNT("channel_disks", channel_disks, 128, 1, "neighbouring disks that share paths"),
	COUNT("channel_paths", channel_paths, 128, 1, "how many of them can transfer at once"),
	CHOICE("channel_reconnect", channel_reconnect, reconnects,
	       "whether data may take any path, or only the one that its command took"),
	{},
};

static u64 *field_of(struct rs_model *model, const struct rs_model_param *param)
{
	return (u64 *)model + param->offset / sizeof(u64);
}

void rs_model_init(struct rs_model *model)
{
	for (const struct rs_model_param *param = rs_model_params; param->name; param++)
		*field_of(model, param) = param->initial;
}

const struct rs_model_param *rs_model_find(const char *name)
{
	for (const struct rs_model_param *param = rs_model_params; param->name; param++)
		if (!strcasecmp(param->name, name))
			return param;
	return NULL;
}

bool rs_model_set(struct rs_model *model, const struct rs_model_param *param, const char *text)
{
	u64 value = 0;

	if (param->choices) {
		while (param->choices[value] && strcasecmp(param->choices[value], text) != 0)
			value++;
		if (!param->choices[value])
			return false;
	} else if (!rs_quantity_parse(text, param->unit, &value) || value < param->min ||
		   value > param->max) {
		return false;
	}
	*field_of(model, param) = value;
	return true;
}

const char *rs_model_format(const struct rs_model *model, const struct rs_model_param *param,
			    char text[RS_QUANTITY_SIZE])
{
	u64 value = rs_model_get(model, param);

	if (value == param->initial)
		return NULL;
	if (param->choices)
		return param->choices[value];
	return rs_quantity_format(text, param->unit, value);
}

u32 rs_model_zone_cylinder(const struct rs_model *model, u32 zone)
{
	return (u32)div_u64(model->cylinders * zone, (u32)model->zones);
}

u32 rs_model_zone_track_sectors(const struct rs_model *model, u32 zone)
{
	u32 last = (u32)model->zones - 1;

	if (!last)
		return (u32)model->outer_track_sectors;
	return (u32)div_u64(model->outer_track_sectors * (last - zone) +
				    model->inner_track_sectors * zone + last / 2,
			    last);
}

static void derive(u64 *field, u64 value)
{
	if (*field == RS_MODEL_UNSET)
		*field = value;
}

static const char *finish_geometry(struct rs_model *model)
{
	u64 sectors = 0;

	derive(&model->inner_track_sectors, model->outer_track_sectors);
	if (model->inner_track_sectors > model->outer_track_sectors)
		return "inner_track is larger than outer_track";
	if (model->inner_track_sectors == model->outer_track_sectors)
		derive(&model->zones, 1);
	derive(&model->zones, min_t(u64, 16, model->cylinders));
	if (model->zones > model->cylinders)
		return "There are more zones than cylinders";
	if (model->track_gap_ns * model->rpm > 30 * RS_SECOND)
		return "track_gap is more than half a turn";

	for (u32 zone = 0; zone < model->zones; zone++) {
		u32 cylinders = rs_model_zone_cylinder(model, zone + 1) -
				rs_model_zone_cylinder(model, zone);

		sectors += model->heads * cylinders * rs_model_zone_track_sectors(model, zone);
	}
	derive(&model->capacity_sectors, sectors);
	return model->capacity_sectors > sectors ? "capacity is more than the tracks hold" : NULL;
}

/* Outside these bounds on the mean, a longer seek would take less time: see mechanics.c. */
static const char *check_seek(const struct rs_seek_times *seek)
{
	u64 range_ns = seek->max_ns - seek->min_ns;

	if (seek->max_ns < seek->min_ns)
		return "A seek_max is less than its seek_min";
	if (seek->mean_ns == RS_MODEL_UNSET)
		return NULL;
	if (3 * seek->mean_ns < 3 * seek->min_ns + range_ns ||
	    15 * seek->mean_ns > 15 * seek->min_ns + 11 * range_ns)
		return "A seek_mean must lie 1/3 to 11/15 of the way from seek_min to seek_max";
	return NULL;
}

static const char *finish_seeks(struct rs_model *model)
{
	struct rs_seek_times *read = &model->seek[0], *write = &model->seek[1];
	const char *error = check_seek(read);

	derive(&write->min_ns, read->min_ns);
	derive(&write->max_ns, read->max_ns);
	if (write->min_ns == read->min_ns && write->max_ns == read->max_ns)
		derive(&write->mean_ns, read->mean_ns);
	return error ? error : check_seek(write);
}

const char *rs_model_finish(struct rs_model *model)
{
	const char *error;

	if (model->kind == RS_MODEL_FIXED) {
		if (model->channel_disks > model->channel_paths)
			return "Only mechanical disks can share channels";
		if (model->turnaround_ns || model->connect_ns)
			return "turnaround and connect are for a model of kind mechanical";
		return model->latency_ns ? NULL : "A fixed model needs a latency";
	}
	if (model->latency_ns || model->rate_bytes_s != RS_MODEL_UNSET)
		return "latency and rate are for a model of kind fixed";
	if (model->rpm == RS_MODEL_UNSET || model->cylinders == RS_MODEL_UNSET ||
	    model->outer_track_sectors == RS_MODEL_UNSET ||
	    model->seek[0].min_ns == RS_MODEL_UNSET || model->seek[0].max_ns == RS_MODEL_UNSET)
		return "A mechanical model needs rpm, cylinders, outer_track, seek_min and seek_max";
	error = finish_geometry(model);
	return error ? error : finish_seeks(model);
}
