// SPDX-License-Identifier: GPL-2.0-or-later
#include "observe/slowest.h"

#include <math.h>
#include <stdlib.h>

#include "core/drive/access.h"
#include "util/alloc.h"
#include "util/units.h"

/*
 * Requests in flight live in a set-associative table, which lost events cannot
 * clog.  A slot outlives its request, for the writes that were merged into it.
 */
#define SET_BITS 11
#define WAYS 8

/* What is known of one request: its slowest stripe and its longest access. */
struct evidence {
	u64 id;
	u64 touched; /* when, by the count of look-ups; 0 once the request is done */
	bool has_stripe, has_access, has_disk;
	struct capture_stripe stripe;
	struct rs_access_record access;
	struct capture_disk disk;
	const char *fault;
};

struct straggler {
	u64 at_ns;
	struct capture_request request;
	struct evidence evidence;
};

struct slowest {
	struct evidence flying[1 << SET_BITS][WAYS];
	u64 lookups;
	unsigned int wanted, count;
	struct straggler stragglers[]; /* slowest first */
};

struct slowest *slowest_new(unsigned int count)
{
	struct slowest *slowest =
		alloc_zeroed(1, sizeof(*slowest) + count * sizeof(slowest->stragglers[0]));

	slowest->wanted = count;
	return slowest;
}

void slowest_free(struct slowest *slowest)
{
	free(slowest);
}

static struct evidence *evidence_of(struct slowest *slowest, u64 id)
{
	struct evidence *set = slowest->flying[id * 0x9e3779b97f4a7c15ULL >> (64 - SET_BITS)];
	struct evidence *oldest = set;

	for (struct evidence *way = set; way < set + WAYS; way++) {
		if (way->id == id)
			return way;
		if (way->touched < oldest->touched)
			oldest = way;
	}
	*oldest = (struct evidence){ .id = id, .touched = ++slowest->lookups };
	return oldest;
}

static u64 access_ns(const struct rs_access_record *access)
{
	return access->queue_ns + access->latency_ns;
}

static void offer_access(struct evidence *evidence, const struct rs_access_record *access,
			 const struct capture_disk *disk, const char *fault)
{
	if (evidence->has_access && access_ns(access) <= access_ns(&evidence->access))
		return;
	evidence->has_access = true;
	evidence->access = *access;
	evidence->fault = fault;
	evidence->has_disk = disk;
	if (disk)
		evidence->disk = *disk;
}

void slowest_access(struct slowest *slowest, const struct rs_access_record *access,
		    const struct capture_disk *disk, const char *fault)
{
	if (access->id)
		offer_access(evidence_of(slowest, access->id), access, disk, fault);
}

void slowest_stripe(struct slowest *slowest, const struct capture_stripe *stripe)
{
	const u64 lead_id = stripe->outcome.lead_id;
	struct evidence *evidence;

	if (lead_id && lead_id != stripe->id) {
		const struct evidence lead = *evidence_of(slowest, lead_id);

		if (lead.has_access)
			offer_access(evidence_of(slowest, stripe->id), &lead.access,
				     lead.has_disk ? &lead.disk : NULL, lead.fault);
	}
	evidence = evidence_of(slowest, stripe->id);
	if (!evidence->has_stripe || stripe->latency_ns > evidence->stripe.latency_ns)
		evidence->stripe = *stripe;
	evidence->has_stripe = true;
}

void slowest_request(struct slowest *slowest, u64 at_ns, const struct capture_request *request)
{
	struct evidence *evidence = evidence_of(slowest, request->id);
	unsigned int at = slowest->count;

	evidence->touched = 0;
	while (at && slowest->stragglers[at - 1].request.latency_ns < request->latency_ns)
		at--;
	if (at == slowest->wanted)
		return;
	slowest->count = min(slowest->count + 1, slowest->wanted);
	memmove(&slowest->stragglers[at + 1], &slowest->stragglers[at],
		(slowest->count - 1 - at) * sizeof(slowest->stragglers[0]));
	slowest->stragglers[at] = (struct straggler){ at_ns, *request, *evidence };
}

/* Where most of an access went, as the end of a sentence. */
static const char *access_detail(const struct evidence *evidence)
{
	static const char *const details[CAPTURE_SPANS] = {
		[CAPTURE_OVERHEAD] = ", mostly command overhead",
		[CAPTURE_QUEUE] = ", mostly in the disk's queue",
		[CAPTURE_SEEK] = ", mostly seeking",
		[CAPTURE_ROTATION] = ", mostly rotation",
		[CAPTURE_TRANSFER] = ", mostly transfer",
	};
	const u64 *spans_ns = evidence->disk.span_ns;
	unsigned int longest = 0;
	u64 model_ns = 0;

	if (evidence->access.queue_ns > evidence->access.latency_ns)
		return ", mostly in the array's queue";
	if (!evidence->has_disk)
		return "";
	for (unsigned int span = 0; span < CAPTURE_SPANS; span++) {
		model_ns += spans_ns[span];
		if (spans_ns[span] > spans_ns[longest])
			longest = span;
	}
	if (evidence->access.latency_ns > model_ns + spans_ns[longest])
		return ", mostly outside the disk model";
	if (evidence->disk.cache == RS_CACHE_WAIT && longest == CAPTURE_QUEUE)
		return ", mostly waiting for a destage";
	return evidence->disk.cache == RS_CACHE_HIT ? ", a hit in the disk's cache" :
						      details[longest];
}

static char *describe(const struct straggler *straggler)
{
	static const char *const waits[RS_PHASES] = {
		[RS_PHASE_LOCK] = "waiting for the stripe lock",
		[RS_PHASE_BITMAP] = "writing the bitmap",
		[RS_PHASE_XOR] = "computing parity",
		[RS_PHASE_LOG] = "writing the log",
	};
	const struct evidence *evidence = &straggler->evidence;
	const struct rs_access_record *access = &evidence->access;
	const u64 *phase_ns = evidence->stripe.outcome.phase_ns;
	u64 longest_ns = access_ns(access), other_ns = evidence->stripe.latency_ns;
	const char *wait = NULL;
	char *text;

	if (!evidence->has_access && !evidence->has_stripe)
		return alloc_string("not seen");
	for (unsigned int phase = 0; phase < RS_PHASES; phase++) {
		other_ns -= min(other_ns, phase_ns[phase]);
		if (waits[phase] && phase_ns[phase] > longest_ns) {
			longest_ns = phase_ns[phase];
			wait = waits[phase];
		}
	}
	if (other_ns > longest_ns + access_ns(access)) {
		longest_ns = other_ns;
		wait = "waiting for memory or a CPU";
	}
	if (wait)
		return alloc_printf("%s %s", units_time(longest_ns).text, wait);
	if (!evidence->has_access)
		return alloc_string("not seen");
	text = alloc_printf("%s %s on member %u", units_time(longest_ns).text,
			    access->purpose == RS_FOR_REQUEST ?
				    capture_op_names[access->op] :
				    capture_purpose_names[access->purpose],
			    access->member);
	if (evidence->fault && access->latency_ns >= access->queue_ns)
		alloc_append(&text, ", held up by an injected fault (%s)", evidence->fault);
	else
		alloc_append(&text, "%s", access_detail(evidence));
	return text;
}

void slowest_report(const struct slowest *slowest, struct result *result)
{
	struct result_table *table = result_table(result, "slowest", "Slowest requests");

	result_column(table, "time_s", "done at");
	result_column(table, "op", "op");
	result_column(table, "sector", "sector");
	result_column(table, "bytes", "size");
	result_column(table, "latency_ms", "took");
	result_column(table, "method", "method");
	result_column(table, "cause", "cause");
	for (unsigned int i = 0; i < slowest->count; i++) {
		const struct straggler *straggler = &slowest->stragglers[i];
		const struct capture_request *request = &straggler->request;
		const struct evidence *evidence = &straggler->evidence;
		__autofree char *cause = describe(straggler);

		result_cell(table, (double)straggler->at_ns / NSEC_PER_SEC);
		result_cell_text(table, "%s", capture_op_names[request->op]);
		result_cell(table, (double)request->sector);
		result_cell(table, (double)request->sectors * SECTOR_BYTES);
		result_cell(table, (double)request->latency_ns / NSEC_PER_MSEC);
		if (evidence->has_stripe)
			result_cell_text(table, "%s",
					 rs_method_names[evidence->stripe.outcome.method]);
		else
			result_cell(table, NAN);
		result_cell_text(table, "%s%s", request->error ? "failed; " : "", cause);
	}
}
