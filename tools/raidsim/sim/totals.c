// SPDX-License-Identifier: GPL-2.0-or-later
#include "sim/totals.h"

#include <stdlib.h>

#include "util/alloc.h"
#include "util/units.h"

struct sim_totals *sim_totals_new(unsigned int members, u64 requests)
{
	struct sim_totals *totals = alloc_zeroed(1, sizeof(*totals));

	totals->nr_members = members;
	batches_init(&totals->batches, requests);
	return totals;
}

void sim_totals_free(struct sim_totals *totals)
{
	if (totals)
		batches_destroy(&totals->batches);
	free(totals);
}

void sim_totals_add_access(struct sim_totals *totals, const struct rs_drive_access *access,
			   u64 queued_ns)
{
	struct sim_member_totals *member = &totals->members[access->slot];

	if (access->write) {
		member->writes++;
		member->written_sectors += access->sectors;
	} else {
		member->reads++;
		member->read_sectors += access->sectors;
	}
	member->outcomes[access->cache]++;
	member->busy_ns += (double)access->busy_ns;
	member->channel_misses += access->channel_misses;
	member->queue_ns += (double)(access->submit_ns - queued_ns + access->queue_ns);
	member->overhead_ns += (double)access->overhead_ns;
	member->seek_ns += (double)access->seek_ns;
	member->rotation_ns += (double)access->rotation_ns;
	member->transfer_ns += (double)access->transfer_ns;
}

double sim_totals_iops(const struct sim_totals *totals)
{
	return (double)totals->latency.count * NSEC_PER_SEC / (double)totals->duration_ns;
}

double sim_totals_mib_s(const struct sim_totals *totals)
{
	return (double)totals->bytes / MIB * NSEC_PER_SEC / (double)totals->duration_ns;
}

double sim_totals_busy(const struct sim_totals *totals, unsigned int member)
{
	/* An access that began before the counting did is counted whole. */
	return min(totals->members[member].busy_ns / (double)totals->duration_ns, 1.0);
}

double sim_totals_busiest(const struct sim_totals *totals)
{
	double busiest = 0;

	for (unsigned int i = 0; i < totals->nr_members; i++)
		busiest = max(busiest, sim_totals_busy(totals, i));
	return busiest;
}

struct sim_member_totals sim_totals_all_members(const struct sim_totals *totals)
{
	struct sim_member_totals all = {};

	for (unsigned int i = 0; i < totals->nr_members; i++) {
		const struct sim_member_totals *member = &totals->members[i];

		all.reads += member->reads;
		all.writes += member->writes;
		all.read_sectors += member->read_sectors;
		all.written_sectors += member->written_sectors;
		all.channel_misses += member->channel_misses;
		for (int outcome = 0; outcome < RS_NR_CACHE_OUTCOMES; outcome++)
			all.outcomes[outcome] += member->outcomes[outcome];
		all.busy_ns += member->busy_ns;
		all.queue_ns += member->queue_ns;
		all.overhead_ns += member->overhead_ns;
		all.seek_ns += member->seek_ns;
		all.rotation_ns += member->rotation_ns;
		all.transfer_ns += member->transfer_ns;
	}
	return all;
}
