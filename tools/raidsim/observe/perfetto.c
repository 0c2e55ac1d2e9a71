// SPDX-License-Identifier: GPL-2.0-or-later
#include "observe/perfetto.h"

#include <stdlib.h>

#include "files/json.h"
#include "files/output.h"
#include "util/alloc.h"
#include "util/units.h"

/* Some 400 MB, which is about what a browser can load. */
#define SLICES_MAX 3000000

enum {
	GROUP_REQUESTS = 1,
	GROUP_STRIPES,
	GROUP_MEMBERS,
	GROUPS = GROUP_MEMBERS + RS_MAX_MEMBERS
};

/*
 * A group is shown as a process, and its lanes as threads.  Slices of one thread
 * must nest, so work that overlaps in time is spread over lanes.
 */
struct group {
	u64 *free_at_ns; /* for each lane */
	size_t nr_lanes, capacity;
};

struct perfetto {
	FILE *out;
	u64 slices;
	struct group groups[GROUPS];
};

struct slice {
	unsigned int group;
	size_t lane;
	u64 start_ns, end_ns;
};

struct perfetto *perfetto_open(const char *path)
{
	FILE *out = output_open(path);
	struct perfetto *perfetto;

	if (!out)
		return NULL;
	perfetto = alloc_zeroed(1, sizeof(*perfetto));
	perfetto->out = out;
	fputs("{\"traceEvents\":[\n", out);
	return perfetto;
}

static void put_time(FILE *out, const char *key, u64 ns)
{
	fprintf(out, "\"%s\":%llu.%03llu,", key, ns / NSEC_PER_USEC, ns % NSEC_PER_USEC);
}

/* Lanes of all groups need distinct numbers, as threads do. */
static size_t thread_of(unsigned int group, size_t lane)
{
	return (lane + 1) * GROUPS + group;
}

static struct slice place(struct perfetto *perfetto, unsigned int index, u64 end_ns, u64 length_ns)
{
	struct slice slice = { index, 0, end_ns - min(length_ns, end_ns), end_ns };
	struct group *group = &perfetto->groups[index];

	while (slice.lane < group->nr_lanes && group->free_at_ns[slice.lane] > slice.start_ns)
		slice.lane++;
	if (slice.lane == group->nr_lanes) {
		group->free_at_ns = alloc_grow(group->free_at_ns, group->nr_lanes++,
					       &group->capacity, sizeof(u64));
		fprintf(perfetto->out,
			"{\"ph\":\"M\",\"name\":\"thread_name\",\"pid\":%u,\"tid\":%zu,%s},\n",
			index, thread_of(index, slice.lane), "\"args\":{\"name\":\"lane\"}");
	}
	group->free_at_ns[slice.lane] = end_ns;
	return slice;
}

/* Leaves the slice's arguments open. */
static void begin_slice(struct perfetto *perfetto, const struct slice *slice, const char *name)
{
	fprintf(perfetto->out, "{\"ph\":\"X\",\"name\":\"%s\",\"pid\":%u,\"tid\":%zu,", name,
		slice->group, thread_of(slice->group, slice->lane));
	put_time(perfetto->out, "ts", slice->start_ns);
	put_time(perfetto->out, "dur", slice->end_ns - slice->start_ns);
	fputs("\"args\":{", perfetto->out);
	perfetto->slices++;
}

/* Lays consecutive parts inside @outer, from @start_ns on. */
static void put_parts(struct perfetto *perfetto, const struct slice *outer, u64 start_ns,
		      const u64 *lengths_ns, const char *const *names, unsigned int count)
{
	struct slice part = *outer;

	part.end_ns = start_ns;
	for (unsigned int i = 0; i < count; i++) {
		part.start_ns = part.end_ns;
		part.end_ns = min(part.start_ns + lengths_ns[i], outer->end_ns);
		if (part.end_ns == part.start_ns)
			continue;
		begin_slice(perfetto, &part, names[i]);
		fputs("}},\n", perfetto->out);
	}
}

static void put_request(struct perfetto *perfetto, u64 end_ns,
			const struct capture_request *request)
{
	const struct slice slice = place(perfetto, GROUP_REQUESTS, end_ns, request->latency_ns);

	begin_slice(perfetto, &slice, capture_op_names[request->op]);
	fprintf(perfetto->out, "\"id\":%llu,\"sector\":%llu,\"sectors\":%u,\"error\":%d}},\n",
		request->id, request->sector, request->sectors, request->error);
}

static void put_stripe(struct perfetto *perfetto, u64 end_ns, const struct capture_stripe *stripe)
{
	static const char *const names[RS_PHASES] = { "lock", "bitmap", "read",
						      "xor",  "log",	"write" };
	const struct rs_outcome *outcome = &stripe->outcome;
	const struct slice slice = place(perfetto, GROUP_STRIPES, end_ns, stripe->latency_ns);
	const u64 *of = outcome->phase_ns;
	const u64 in_order_ns[RS_PHASES] = { of[RS_PHASE_LOCK], of[RS_PHASE_BITMAP],
					     of[RS_PHASE_READ], of[RS_PHASE_XOR],
					     of[RS_PHASE_LOG],	of[RS_PHASE_WRITE] };
	u64 phases_ns = 0;

	begin_slice(perfetto, &slice, rs_method_names[outcome->method]);
	fprintf(perfetto->out, "\"id\":%llu,\"stripe\":%llu,\"slowest_member\":%d}},\n", stripe->id,
		stripe->stripe, outcome->slowest_member);
	for (unsigned int phase = 0; phase < RS_PHASES; phase++)
		phases_ns += in_order_ns[phase];
	put_parts(perfetto, &slice, end_ns - min(phases_ns, end_ns - slice.start_ns), in_order_ns,
		  names, RS_PHASES);
}

static void put_access(struct perfetto *perfetto, u64 end_ns, const struct rs_access_record *access,
		       const struct capture_disk *disk)
{
	const struct slice slice =
		place(perfetto, GROUP_MEMBERS + access->member, end_ns, access->latency_ns);

	begin_slice(perfetto, &slice, capture_op_names[access->op]);
	fprintf(perfetto->out, "\"id\":%llu,\"purpose\":\"%s\",\"sector\":%llu,", access->id,
		capture_purpose_names[access->purpose], access->sector);
	fprintf(perfetto->out, "\"sectors\":%u,\"queue_ns\":%llu,\"error\":%d}},\n",
		access->sectors, access->queue_ns, access->error);
	if (disk)
		put_parts(perfetto, &slice, slice.start_ns, disk->span_ns, capture_span_names,
			  CAPTURE_SPANS);
}

void perfetto_event(struct perfetto *perfetto, const struct capture_event *event,
		    const struct capture_disk *disk)
{
	if (perfetto->slices >= SLICES_MAX)
		return;
	if (event->type == CAPTURE_REQUEST_DONE)
		put_request(perfetto, event->time_ns, &event->request);
	else if (event->type == CAPTURE_STRIPE_DONE)
		put_stripe(perfetto, event->time_ns, &event->stripe);
	else if (event->type == CAPTURE_MEMBER_DONE)
		put_access(perfetto, event->time_ns, &event->member, disk);
}

void perfetto_mark(struct perfetto *perfetto, u64 time_ns, const char *label)
{
	struct json_object *mark = json_new_object();

	json_add_text(mark, "ph", "i");
	json_add_text(mark, "s", "g");
	json_add_text(mark, "name", label);
	json_add_u64(mark, "pid", GROUP_REQUESTS);
	json_add_u64(mark, "ts", time_ns / NSEC_PER_USEC);
	json_print_line(perfetto->out, mark);
	fputs(",", perfetto->out);
}

int perfetto_close(struct perfetto *perfetto, int err)
{
	FILE *out = perfetto->out;

	for (unsigned int group = GROUP_REQUESTS; group < GROUPS; group++) {
		if (group >= GROUP_MEMBERS && !perfetto->groups[group].nr_lanes)
			continue;
		fprintf(out, "%s{\"ph\":\"M\",\"name\":\"process_name\",\"pid\":%u,\"args\":{",
			group == GROUP_REQUESTS ? "" : ",\n", group);
		if (group >= GROUP_MEMBERS)
			fprintf(out, "\"name\":\"member %u\"}}", group - GROUP_MEMBERS);
		else
			fprintf(out, "\"name\":\"%s\"}}",
				group == GROUP_REQUESTS ? "requests" : "stripes");
		free(perfetto->groups[group].free_at_ns);
	}
	fputs("\n]}\n", out);
	if (perfetto->slices >= SLICES_MAX)
		error_warn("the Perfetto timeline ends after its first %d slices", SLICES_MAX);
	free(perfetto);
	return output_close(out, err);
}
