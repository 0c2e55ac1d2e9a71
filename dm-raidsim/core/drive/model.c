// SPDX-License-Identifier: GPL-2.0-or-later
#include "model.h"

#define MAX_TIME_NS (10 * RS_SECOND)
#define MAX_TRACK_SECTORS BIT_ULL(20)
#define MAX_CYLINDERS BIT_ULL(20)
#define MAX_CACHE_SECTORS BIT_ULL(23)
#define ROW_FIELDS 3

static const char *const kinds[] = { "mechanical", "fixed", "flash", NULL };
static const char *const orders[] = { "fcfs", "sptf", "sstf", NULL };
static const char *const answers[] = { "no", "yes", NULL };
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
#define CACHE(word, field, start, text) \
	PARAM(word, field, RS_UNIT_SECTORS, 0, MAX_CACHE_SECTORS, start, text)
#define ROWS(word, field, high, form, text)                                            \
	{                                                                              \
		.name = word, .offset = offsetof(struct rs_model, field), .row = form, \
		.max = high, .help = text                                              \
	}

const struct rs_model_param rs_model_params[] = {
	CHOICE("kind", kind, kinds, "a mechanical disk, one with a fixed latency, or flash"),
	PARAM("capacity", capacity_sectors, RS_UNIT_SECTORS, 1, BIT_ULL(48), RS_MODEL_UNSET,
	      "usable size (default: all that the tracks hold)"),
	TIME("overhead", overhead_ns, 0, "delay before a command can start; overlaps other work"),

	TIME("latency", latency_ns, 0, "fixed kind: time that each access takes"),
	PARAM("rate", rate_bytes_s, RS_UNIT_BANDWIDTH, 1024, BIT_ULL(40), RS_MODEL_UNSET,
	      "fixed kind: bytes transferred a second (default: no limit)"),

	PARAM("rpm", rpm, RS_UNIT_NUMBER, 60, 100000, RS_MODEL_UNSET, "turns a minute"),
	PARAM("rpm_spread", rpm_spread_ppb, RS_UNIT_RATIO, 0, 10 * RS_PERCENT, RS_PERCENT / 10,
	      "how far one spindle's speed may be from rpm"),
	COUNT("cylinders", cylinders, MAX_CYLINDERS, RS_MODEL_UNSET, "positions of the arm"),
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

	CHOICE("order", order, orders,
	       "first come first served, shortest positioning, or shortest seek"),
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

	ROWS("zone", nr_zone_rows, RS_MODEL_MAX_ZONES,
	     "CYLINDERS:TRACK_SECTORS[:SECTORS], from the outer edge inwards", "a measured zone"),
	ROWS("seek", nr_seek_points, RS_MODEL_MAX_SEEK_POINTS,
	     "CYLINDERS:TIME of up to 1s, by rising distance", "a measured seek"),
	TIME("write_settle", write_settle_ns, 0, "what a write adds to a seek or a head switch"),
	PARAM("queue_lag", queue_lag, RS_UNIT_COUNT, 0, 256, 0,
	      "how many of the newest commands do not compete yet"),
	TIME("write_overhead", write_overhead_ns, RS_MODEL_UNSET, "overhead for writes"),
	TIME("hit_overhead", hit_overhead_ns, RS_MODEL_UNSET, "overhead for reads from the cache"),
	PARAM("link_rate", link_bytes_s, RS_UNIT_BYTES, 1000000, BIT_ULL(40), RS_MODEL_UNSET,
	      "bytes a second between host and buffer (default: no limit)"),
	PARAM("link_threshold", link_threshold_ppb, RS_UNIT_RATIO, 0, RS_RATIO_ONE, 0,
	      "share of a request that is buffered before it passes between link and platter"),
	TIME("read_command", command_ns[0], 0, "how long a read holds the link, data apart"),
	TIME("write_command", command_ns[1], 0, "how long a write holds the link, data apart"),

	CACHE("read_cache", read_cache_sectors, 0, "size of all read segments together"),
	COUNT("read_segments", read_segments, RS_MODEL_MAX_READ_SEGMENTS, 16,
	      "runs of sectors that the read cache holds"),
	CACHE("read_ahead", read_ahead_sectors, RS_MODEL_UNSET,
	      "how far an idle arm reads past a request (default: half a segment)"),
	CHOICE("read_behind", read_behind, answers, "keep what passes before the wanted sector"),
	CACHE("write_cache", write_cache_sectors, 0, "what may be acknowledged and not destaged"),
	COUNT("write_segments", write_segments, RS_MODEL_MAX_WRITE_SEGMENTS, RS_MODEL_UNSET,
	      "separate writes that the write cache holds (default: 32, or 512 for flash)"),
	TIME("flush", flush_ns, 0, "what a flush takes once all is destaged"),
	CHOICE("power_loss_protection", power_loss_protection, answers,
	       "the write cache survives a power cut, so flush and FUA wait for no destage"),

	COUNT("dies", dies, RS_MODEL_MAX_DIES, RS_MODEL_UNSET, "flash: pages worked on at once"),
	PARAM("page", page_sectors, RS_UNIT_SECTORS, 1, 2048, 32, "flash: size of a page"),
	PARAM("page_read", page_read_ns, RS_UNIT_NS, 1, RS_SECOND / 10, RS_MODEL_UNSET,
	      "flash: time to read a page"),
	PARAM("page_program", page_program_ns, RS_UNIT_NS, 1, RS_SECOND / 10, RS_MODEL_UNSET,
	      "flash: time to program a page"),
	PARAM("write_amplification", amplification_ppb, RS_UNIT_RATIO, RS_RATIO_ONE,
	      100 * RS_RATIO_ONE, RS_RATIO_ONE, "flash: cost of sustained random writes"),
	PARAM("erased", erased_sectors, RS_UNIT_SECTORS, 0, BIT_ULL(48), 0,
	      "flash: random writes that a rested drive takes before that cost sets in"),
	{},
};

void rs_model_init(struct rs_model *model)
{
	memset(model, 0, sizeof(*model));
	for (const struct rs_model_param *param = rs_model_params; param->name; param++)
		*rs_model_field(model, param) = param->initial;
}

const struct rs_model_param *rs_model_find(const char *name)
{
	for (const struct rs_model_param *param = rs_model_params; param->name; param++)
		if (!strcasecmp(param->name, name))
			return param;
	return NULL;
}

/* Reads "A:B" or "A:B:C", where A is a count of cylinders.  Returns how many fields, or 0. */
static u32 parse_row(const char *text, enum rs_unit unit, u64 fields[ROW_FIELDS])
{
	for (u32 i = 0; i < ROW_FIELDS; i++) {
		size_t length = strcspn(text, ":");
		char word[RS_QUANTITY_SIZE] = "";

		if (length >= sizeof(word))
			return 0;
		memcpy(word, text, length);
		if (!rs_quantity_parse(word, i ? unit : RS_UNIT_COUNT, &fields[i]))
			return 0;
		if (!text[length])
			return fields[0] && fields[0] <= MAX_CYLINDERS ? i + 1 : 0;
		text += length + 1;
	}
	return 0;
}

static bool add_zone_row(struct rs_model *model, const char *text)
{
	u64 fields[ROW_FIELDS] = { 0, 0, RS_MODEL_UNSET };

	if (parse_row(text, RS_UNIT_SECTORS, fields) < 2 || !fields[1] ||
	    fields[1] > MAX_TRACK_SECTORS || !fields[2] ||
	    (fields[2] > BIT_ULL(48) && fields[2] != RS_MODEL_UNSET))
		return false;
	model->zone_rows[model->nr_zone_rows++] =
		(struct rs_zone_row){ (u32)fields[0], (u32)fields[1], fields[2] };
	return true;
}

static bool add_seek_point(struct rs_model *model, const char *text)
{
	struct rs_seek_point *point = &model->seek_points[model->nr_seek_points];
	u64 fields[ROW_FIELDS];

	if (parse_row(text, RS_UNIT_NS, fields) != 2 || fields[1] > RS_SECOND ||
	    (model->nr_seek_points && fields[0] <= point[-1].distance))
		return false;
	*point = (struct rs_seek_point){ (u32)fields[0], (u32)fields[1] };
	model->nr_seek_points++;
	return true;
}

static bool is_zone(const struct rs_model_param *param)
{
	return param->offset == offsetof(struct rs_model, nr_zone_rows);
}

static const char *format_row(const struct rs_model *model, const struct rs_model_param *param,
			      u32 row, char text[RS_QUANTITY_SIZE])
{
	char time[RS_QUANTITY_SIZE];
	int length;

	if (is_zone(param)) {
		const struct rs_zone_row *zone = &model->zone_rows[row];

		length = snprintf(text, RS_QUANTITY_SIZE, "%u:%u:%llu", zone->cylinders,
				  zone->track_sectors, zone->sectors);
		if (zone->sectors == RS_MODEL_UNSET)
			*strrchr(text, ':') = '\0';
	} else {
		length = snprintf(text, RS_QUANTITY_SIZE, "%u:%s", model->seek_points[row].distance,
				  rs_quantity_format(time, RS_UNIT_NS, model->seek_points[row].ns));
	}
	return length > 0 ? text : NULL;
}

bool rs_model_set(struct rs_model *model, const struct rs_model_param *param, const char *text)
{
	u64 value = 0;

	if (param->row)
		return rs_model_get(model, param) < param->max &&
		       (is_zone(param) ? add_zone_row(model, text) : add_seek_point(model, text));
	if (param->choices) {
		while (param->choices[value] && strcasecmp(param->choices[value], text) != 0)
			value++;
		if (!param->choices[value])
			return false;
	} else if (!rs_quantity_parse(text, param->unit, &value) || value < param->min ||
		   value > param->max) {
		return false;
	}
	*rs_model_field(model, param) = value;
	return true;
}

const char *rs_model_format(const struct rs_model *model, const struct rs_model_param *param,
			    u32 row, char text[RS_QUANTITY_SIZE])
{
	u64 value = rs_model_get(model, param);

	if (param->row)
		return row < value ? format_row(model, param, row, text) : NULL;
	if (row || value == param->initial)
		return NULL;
	if (param->choices)
		return param->choices[value];
	return rs_quantity_format(text, param->unit, value);
}

u32 rs_model_zone_cylinder(const struct rs_model *model, u32 zone)
{
	u32 cylinder = 0;

	if (!model->nr_zone_rows)
		return (u32)div_u64(model->cylinders * zone, (u32)model->zones);
	while (zone--)
		cylinder += model->zone_rows[zone].cylinders;
	return cylinder;
}

u32 rs_model_zone_track_sectors(const struct rs_model *model, u32 zone)
{
	u32 last = (u32)model->zones - 1;

	if (model->nr_zone_rows)
		return model->zone_rows[zone].track_sectors;
	if (!last)
		return (u32)model->outer_track_sectors;
	return (u32)div_u64(model->outer_track_sectors * (last - zone) +
				    model->inner_track_sectors * zone + last / 2,
			    last);
}

static u64 zone_room_sectors(const struct rs_model *model, u32 zone)
{
	return model->heads * rs_model_zone_track_sectors(model, zone) *
	       (rs_model_zone_cylinder(model, zone + 1) - rs_model_zone_cylinder(model, zone));
}

u64 rs_model_zone_sectors(const struct rs_model *model, u32 zone)
{
	if (model->nr_zone_rows && model->zone_rows[zone].sectors != RS_MODEL_UNSET)
		return model->zone_rows[zone].sectors;
	return zone_room_sectors(model, zone);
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
		if (rs_model_zone_sectors(model, zone) > zone_room_sectors(model, zone))
			return "A zone has more sectors than its tracks hold";
		sectors += rs_model_zone_sectors(model, zone);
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

/* Measured tables stand in for the figures of a data sheet. */
static const char *finish_rows(struct rs_model *model)
{
	if (model->nr_zone_rows) {
		if ((model->cylinders & model->zones & model->outer_track_sectors &
		     model->inner_track_sectors) != RS_MODEL_UNSET)
			return "zone takes the place of cylinders, zones, outer_track and inner_track";
		model->zones = model->nr_zone_rows;
		model->cylinders = rs_model_zone_cylinder(model, (u32)model->zones);
		model->outer_track_sectors = model->zone_rows[0].track_sectors;
		if (model->cylinders > MAX_CYLINDERS)
			return "The zones have more than 1048576 cylinders";
	}
	if (model->nr_seek_points) {
		for (const struct rs_seek_times *seek = model->seek; seek < model->seek + 2; seek++)
			if ((seek->min_ns & seek->mean_ns & seek->max_ns) != RS_MODEL_UNSET)
				return "seek takes the place of seek_min, seek_mean and seek_max, for writes too";
		model->seek[0].min_ns = model->seek_points[0].ns;
		model->seek[0].max_ns = model->seek_points[model->nr_seek_points - 1].ns;
	}
	return NULL;
}

static const char *finish_buffer(struct rs_model *model)
{
	u64 segment_sectors = div_u64(model->read_cache_sectors, (u32)model->read_segments);

	derive(&model->write_overhead_ns, model->overhead_ns);
	derive(&model->hit_overhead_ns, model->overhead_ns);
	derive(&model->read_ahead_sectors, segment_sectors / 2);
	derive(&model->write_segments,
	       model->kind == RS_MODEL_FLASH ? RS_MODEL_MAX_WRITE_SEGMENTS : 32);
	if (model->kind == RS_MODEL_FIXED && rs_model_has_buffer(model))
		return "Caches and the link are for a model of kind mechanical or flash";
	if (model->kind == RS_MODEL_FLASH && model->read_cache_sectors)
		return "read_cache is for a model of kind mechanical";
	if (model->read_ahead_sectors > segment_sectors)
		return "read_ahead is more than a segment, which is read_cache / read_segments";
	return NULL;
}

static const char *finish_mechanical(struct rs_model *model)
{
	const char *error = finish_rows(model);

	if (error)
		return error;
	if (model->rpm == RS_MODEL_UNSET || model->cylinders == RS_MODEL_UNSET ||
	    model->outer_track_sectors == RS_MODEL_UNSET ||
	    model->seek[0].min_ns == RS_MODEL_UNSET || model->seek[0].max_ns == RS_MODEL_UNSET)
		return "A mechanical model needs rpm, cylinders, outer_track, seek_min and seek_max";
	return finish_geometry(model) ?: finish_seeks(model);
}

const char *rs_model_finish(struct rs_model *model)
{
	const char *error = finish_buffer(model);

	if (error)
		return error;
	if (model->kind != RS_MODEL_FIXED &&
	    (model->latency_ns || model->rate_bytes_s != RS_MODEL_UNSET))
		return "latency and rate are for a model of kind fixed";
	if (model->kind != RS_MODEL_FLASH &&
	    (model->dies & model->page_read_ns & model->page_program_ns) != RS_MODEL_UNSET)
		return "dies, page_read and page_program are for a model of kind flash";
	if (model->kind == RS_MODEL_MECHANICAL)
		return finish_mechanical(model);

	if (model->channel_disks > model->channel_paths)
		return "Only mechanical disks can share channels";
	if (model->turnaround_ns || model->connect_ns)
		return "turnaround and connect are for a model of kind mechanical";
	if (model->kind == RS_MODEL_FIXED)
		return model->latency_ns ? NULL : "A fixed model needs a latency";
	if (model->dies == RS_MODEL_UNSET || model->page_read_ns == RS_MODEL_UNSET ||
	    model->page_program_ns == RS_MODEL_UNSET)
		return "A flash model needs dies, page_read and page_program";
	return NULL;
}
