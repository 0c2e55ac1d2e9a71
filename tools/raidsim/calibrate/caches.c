// SPDX-License-Identifier: GPL-2.0-or-later
/* A drive's caches, from which reads come quickly and how many writes it takes before it stalls. */
#include <math.h>

#include "calibrate/survey.h"
#include "util/units.h"

#define SAMPLES 9
#define LARGE_BYTES (64 * KIB)
#define READ_AHEAD_MAX_BYTES (16 * MIB)
/* Long enough for any read-ahead or destage to end. */
#define REST_NS 300e6
/* A miss can be lucky, but seldom this many times running. */
#define TRIES 3
/* A request that takes this much more than twice the usual has waited for the media. */
#define WAIT_MIN_NS 100e3
#define BURST_MAX 1024
#define STEADY_WRITES 32
/* No flash programs a page this quickly. */
#define PROGRAM_MIN_NS 20e3

static double anywhere(struct probe *probe)
{
	return probe_draw(probe) * fmax((double)probe->bytes - READ_AHEAD_MAX_BYTES, 0);
}

static double reread_ns(struct probe *probe, u64 bytes)
{
	const double offset_bytes = anywhere(probe);
	double latencies_ns[SAMPLES];

	for (unsigned int i = 0; i < SAMPLES; i++)
		latencies_ns[i] = probe_read(probe, 0, offset_bytes, bytes);
	return probe_quantile(latencies_ns, SAMPLES, 0.5);
}

/* The time of reading the block that lies so many ahead of the last read. */
static double read_ahead_ns(struct probe *probe, u64 blocks)
{
	const double offset_bytes = anywhere(probe);

	probe_block(probe, offset_bytes);
	return probe_read(probe, REST_NS, offset_bytes + (double)(blocks * probe->block_bytes),
			  probe->block_bytes);
}

/* The time of going back to the first of so many places. */
static double return_ns(struct probe *probe, u64 places)
{
	const double offset_bytes = anywhere(probe);

	probe_block(probe, offset_bytes);
	while (--places)
		probe_block(probe, anywhere(probe));
	return probe_block(probe, offset_bytes);
}

/* The greatest count up to @high at which @trial still hits the cache, or 0. */
static u64 bisect(struct probe *probe, double (*trial)(struct probe *, u64), u64 high,
		  double hit_ns)
{
	u64 low = 0;

	while (low < high) {
		const u64 count = low + (high - low + 1) / 2;
		unsigned int hits = 0;

		while (hits < TRIES && trial(probe, count) < 2 * hit_ns + WAIT_MIN_NS)
			hits++;
		if (hits == TRIES)
			low = count;
		else
			high = count - 1;
	}
	return low;
}

static double link_ns(const struct rs_model *model, u64 bytes)
{
	return (double)bytes / (double)model->link_bytes_s * NSEC_PER_SEC;
}

void caches_measure_reads(struct survey *survey, struct probe *probe)
{
	struct rs_model *const model = &survey->model;
	const double small_ns = reread_ns(probe, probe->block_bytes);
	const double large_ns = reread_ns(probe, LARGE_BYTES);
	const u64 blocks =
		bisect(probe, read_ahead_ns, READ_AHEAD_MAX_BYTES / probe->block_bytes, small_ns);

	if (large_ns > small_ns * 1.05)
		model->link_bytes_s = (u64)fmax((double)(LARGE_BYTES - probe->block_bytes) /
							(large_ns - small_ns) * 1e3,
						1) *
				      1000000;
	model->read_segments = bisect(probe, return_ns, RS_MODEL_MAX_READ_SEGMENTS, small_ns) ?: 1;
	model->read_ahead_sectors = blocks * probe->block_bytes / SECTOR_BYTES;
	model->read_cache_sectors = model->read_segments * max_t(u64, 2 * model->read_ahead_sectors,
								 LARGE_BYTES / SECTOR_BYTES);
}

/* The time of a write to a drive with an empty cache. */
static double lone_write_ns(struct probe *probe, u64 bytes)
{
	double latencies_ns[SAMPLES];

	for (unsigned int i = 0; i < SAMPLES; i++) {
		probe_flush(probe, 0);
		latencies_ns[i] = probe_write(probe, anywhere(probe), bytes);
	}
	return probe_quantile(latencies_ns, SAMPLES, 0.5);
}

static double flush_ns(struct probe *probe, double pause_ns)
{
	double latencies_ns[SAMPLES];

	for (unsigned int i = 0; i < SAMPLES; i++) {
		probe_write(probe, anywhere(probe), probe->block_bytes);
		latencies_ns[i] = probe_flush(probe, pause_ns);
	}
	return probe_quantile(latencies_ns, SAMPLES, 0.5);
}

/* How many scattered writes the cache holds: those before one stalls, less those destaged. */
static u64 writes_held(struct probe *probe, u64 bytes)
{
	const double limit_ns = 2 * lone_write_ns(probe, bytes) + WAIT_MIN_NS;
	double burst_ns = 0, steady_ns = 0;
	unsigned int count = 0;

	probe_flush(probe, 0);
	for (; count < BURST_MAX && probe_write(probe, anywhere(probe), bytes) < limit_ns; count++)
		burst_ns += probe->interval_ns;
	for (unsigned int i = 0; i < STEADY_WRITES; i++)
		steady_ns += probe_write(probe, anywhere(probe), bytes) / STEADY_WRITES;
	return (u64)fmax(count - (count < BURST_MAX ? floor(burst_ns / steady_ns) : 0), 1);
}

void caches_measure_writes(struct survey *survey, struct probe *probe)
{
	struct rs_model *const model = &survey->model;
	const double write_ns = lone_write_ns(probe, probe->block_bytes);
	u64 bytes = PROBE_READ_MAX_BYTES;

	if (write_ns > survey->turn_ns / 4)
		return;
	model->write_overhead_ns =
		NSEC_PER_USEC * probe_whole_us(write_ns - link_ns(model, probe->block_bytes));
	model->flush_ns = NSEC_PER_USEC * probe_whole_us(flush_ns(probe, REST_NS) - write_ns);
	model->write_segments =
		min_t(u64, writes_held(probe, probe->block_bytes), RS_MODEL_MAX_WRITE_SEGMENTS);
	/* The largest writes that it still takes at the link's pace show its size. */
	while (bytes > LARGE_BYTES / 4 &&
	       lone_write_ns(probe, bytes) > write_ns + link_ns(model, bytes) + survey->turn_ns / 4)
		bytes /= 4;
	model->write_cache_sectors = writes_held(probe, bytes) * bytes / SECTOR_BYTES;
	probe_flush(probe, 0);
}

/* A flush straight after a write waits for one page to be programmed, unless it need not. */
void caches_measure_flash(struct survey *survey, struct probe *probe)
{
	struct rs_model *const model = &survey->model;
	const double write_ns = lone_write_ns(probe, probe->block_bytes);
	const double idle_ns = flush_ns(probe, REST_NS);
	const double program_ns = flush_ns(probe, 0) - idle_ns;

	model->flush_ns = NSEC_PER_USEC * probe_whole_us(idle_ns - write_ns);
	if (program_ns > PROGRAM_MIN_NS)
		model->page_program_ns = NSEC_PER_USEC * probe_whole_us(program_ns + write_ns);
	else
		model->power_loss_protection = (double)model->flush_ns < PROGRAM_MIN_NS;
}
