/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a simulated run counted, in memory that does not grow with its length. */
#ifndef SIM_TOTALS_H
#define SIM_TOTALS_H

#include "core/drive/drive.h"
#include "core/raid/plan.h"
#include "results/latency.h"
#include "sim/batches.h"

struct sim_member_totals {
	u64 reads, writes; /* accesses */
	u64 read_sectors, written_sectors;
	u64 channel_misses;
	u64 outcomes[RS_NR_CACHE_OUTCOMES];
	/* Sums over the accesses.  A flush counts as a write. */
	double busy_ns;
	double queue_ns; /* in the host's queue and the drive's */
	double overhead_ns;
	double seek_ns;
	double rotation_ns;
	double transfer_ns;
};

struct sim_totals {
	struct latency latency; /* of whole requests; its count is theirs */
	struct batches batches;
	u64 bytes;
	u64 duration_ns;
	u64 pieces[RS_METHODS]; /* served by each method */
	double log_ns; /* that all of them spent waiting for the log */
	unsigned int nr_members;
	struct sim_member_totals members[RS_MAX_MEMBERS];
};

/* @requests is how many will be counted, or 0 if that is not known. */
struct sim_totals *sim_totals_new(unsigned int members, u64 requests);
void sim_totals_free(struct sim_totals *totals);

/* @queued_ns is when the access joined the host's queue. */
void sim_totals_add_access(struct sim_totals *totals, const struct rs_drive_access *access,
			   u64 queued_ns);

double sim_totals_iops(const struct sim_totals *totals);
double sim_totals_mib_s(const struct sim_totals *totals);
/* The share of the run for which a member's disk was at work. */
double sim_totals_busy(const struct sim_totals *totals, unsigned int member);
double sim_totals_busiest(const struct sim_totals *totals);
struct sim_member_totals sim_totals_all_members(const struct sim_totals *totals);

#endif
