// SPDX-License-Identifier: GPL-2.0-or-later
/* Whether a disk turns, and how fast. */
#include <math.h>

#include "calibrate/survey.h"
#include "util/units.h"

#define REREADS 32
#define PAUSES 128
#define ARM_READS 64
#define SPREAD_READS 1024
/* 60,000 rpm. */
#define TURN_MIN_NS 1e6
/* A slow interface can make a drive miss its sector, again and again. */
#define TURNS_PER_REREAD_MAX 4
#define COHERENCE_MIN 0.7
/* A share of the disk across which a seek is short, but which no cache holds. */
#define NEAR_SHARE 0.002
#define ARM_MIN_NS 1e6

static double median_reread_ns(struct probe *probe)
{
	double intervals_ns[REREADS];

	probe_block(probe, 0);
	for (unsigned int i = 0; i < REREADS; i++) {
		probe_block(probe, 0);
		intervals_ns[i] = probe->interval_ns;
	}
	return probe_quantile(intervals_ns, REREADS, 0.5);
}

/* 1 if every interval is a whole number of turns, and near 0 if turns have no say in them. */
static double coherence(const double *intervals_ns, double turn_ns)
{
	double sum = 0;

	for (unsigned int i = 0; i < PAUSES; i++)
		sum += cos(2 * M_PI * intervals_ns[i] / turn_ns);
	return sum / PAUSES;
}

/*
 * A sector comes round once a turn, however long the reader pauses.  Over pauses that cover a
 * turn evenly, the mean wait for it is half a turn, and the rest of the latency is overhead.
 */
static bool time_turns(struct survey *survey, struct probe *probe, double reread_ns)
{
	double intervals_ns[PAUSES], latencies_ns[PAUSES];

	for (unsigned int i = 0; i < PAUSES; i++) {
		latencies_ns[i] = probe_read(probe, reread_ns * i / PAUSES, 0, probe->block_bytes);
		intervals_ns[i] = probe->interval_ns;
	}
	for (unsigned int turns = 1; turns <= TURNS_PER_REREAD_MAX; turns++) {
		if (coherence(intervals_ns, reread_ns / turns) < COHERENCE_MIN)
			continue;
		survey->turn_ns = reread_ns / turns;
		survey->overhead_ns =
			fmax(probe_quantile(latencies_ns, PAUSES, 0.5) - survey->turn_ns / 2, 0);
		return true;
	}
	return false;
}

static void read_near(struct probe *probe, double *latencies_ns, unsigned int count)
{
	for (unsigned int i = 0; i < count; i++)
		latencies_ns[i] = probe_block(probe, (0.5 + NEAR_SHARE * probe_draw(probe)) *
							     (double)probe->bytes);
}

static bool has_arm(struct probe *probe)
{
	double near_ns[ARM_READS], far_ns[ARM_READS];

	read_near(probe, near_ns, ARM_READS);
	for (unsigned int i = 0; i < ARM_READS; i++) {
		const double share = 0.1 * probe_draw(probe);

		far_ns[i] = probe_block(probe, (i % 2 ? share : 1 - share) * (double)probe->bytes);
	}
	return probe_quantile(far_ns, ARM_READS, 0.5) >
	       1.2 * probe_quantile(near_ns, ARM_READS, 0.5) + ARM_MIN_NS;
}

/* Behind a cache, a turn shows only as the width of the uniform wait after a short seek. */
static double spread_ns(struct probe *probe)
{
	double latencies_ns[SPREAD_READS];

	read_near(probe, latencies_ns, SPREAD_READS);
	return (probe_quantile(latencies_ns, SPREAD_READS, 0.9) -
		probe_quantile(latencies_ns, SPREAD_READS, 0.1)) /
	       0.8;
}

void spindle_measure(struct survey *survey, struct probe *probe)
{
	const double reread_ns = median_reread_ns(probe);

	if (reread_ns >= TURN_MIN_NS && time_turns(survey, probe, reread_ns)) {
		survey->kind = SURVEY_MECHANICAL;
	} else if (has_arm(probe)) {
		survey->turn_ns = spread_ns(probe);
		survey->overhead_ns = reread_ns;
		survey->kind = survey->turn_ns >= TURN_MIN_NS ? SURVEY_CACHED : SURVEY_FIXED;
	}
}
