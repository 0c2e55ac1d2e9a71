// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A request is read from the source and given its data ahead of time, while there is nothing
 * else to do.  When it is due it becomes active: in flight, or held behind those it conflicts with.
 */
#include "replay/player.h"

#include <errno.h>
#include <stdlib.h>

#include "replay/buffers.h"
#include "replay/priority.h"
#include "replay/ring.h"
#include "util/alloc.h"
#include "util/units.h"

#define AHEAD_MAX 512
/* So many requests that are due go out in one system call, before completions are seen to. */
#define BATCH_MAX 32
/* Bounds on the data of the requests that are ahead, and of the active ones. */
#define AHEAD_MAX_BYTES (16 * MIB)
#define ACTIVE_MAX_BYTES (256 * MIB)
/* Preparing a large write takes this long, so it would rather wait for such a gap. */
#define AHEAD_LEISURE_NS (500 * NSEC_PER_USEC)
/* With fewer requests ahead than this, any gap will do. */
#define AHEAD_LOW 32
#define AHEAD_HASTE_NS (20 * NSEC_PER_USEC)

struct job {
	struct source_request request;
	void *data;
	u32 write; /* the verifier's number */
	unsigned int blockers; /* earlier active jobs that it waits for */
	bool reading_back;
	u64 sent_ns;
	struct job *previous, *next;
};

struct player {
	struct player_options options;
	struct source *source;
	struct tally *tally;
	struct ring *ring;
	struct buffers buffers[2]; /* by "is a write", so that nothing read is ever written */
	u64 start_ns;
	bool above_worker;
	struct priority worker_priority;

	struct source_request rest; /* of a request too long for one buffer */
	bool source_ended;

	struct job *ahead[AHEAD_MAX];
	unsigned int ahead_first, nr_ahead;
	u64 ahead_bytes;

	struct job active; /* the head of a circular list, in order of arrival */
	unsigned int nr_active, nr_held;
	u64 active_bytes;
	u64 full_until_ns; /* when the cap was last in the way */
};

static u64 elapsed_ns(const struct player *player)
{
	return units_now_ns() - player->start_ns;
}

static void free_job(struct player *player, struct job *job)
{
	buffers_give(&player->buffers[job->request.write], job->data, job->request.bytes);
	free(job);
}

static bool can_read_ahead(const struct player *player)
{
	return !player->source_ended && player->nr_ahead < AHEAD_MAX &&
	       player->ahead_bytes < AHEAD_MAX_BYTES;
}

static int read_ahead(struct player *player)
{
	struct source_request *const rest = &player->rest;
	const int found = rest->bytes ? 1 : player->source->next(player->source, rest);
	struct buffers *buffers;
	struct job *job;

	player->source_ended = found <= 0;
	if (found <= 0)
		return found;
	job = alloc_zeroed(1, sizeof(*job));
	job->request = *rest;
	job->request.bytes = min(rest->bytes, BUFFERS_BYTES_MAX);
	rest->offset_bytes += job->request.bytes;
	rest->bytes -= job->request.bytes;
	player->tally->splits += rest->bytes != 0;
	tally_demand(player->tally, &job->request);

	buffers = &player->buffers[rest->write];
	job->data = buffers_take(buffers, job->request.bytes);
	if (rest->write && player->options.verifier)
		job->write = verifier_stamp(player->options.verifier, &job->request, job->data);
	else if (rest->write)
		buffers_vary(buffers, job->data, job->request.bytes);
	player->ahead[(player->ahead_first + player->nr_ahead++) % AHEAD_MAX] = job;
	player->ahead_bytes += job->request.bytes;
	return 0;
}

static struct job *take_ahead(struct player *player)
{
	struct job *const job = player->ahead[player->ahead_first];

	player->ahead_first = (player->ahead_first + 1) % AHEAD_MAX;
	player->nr_ahead--;
	player->ahead_bytes -= job->request.bytes;
	return job;
}

static bool conflict(const struct source_request *a, const struct source_request *b)
{
	return a->offset_bytes < b->offset_bytes + b->bytes &&
	       b->offset_bytes < a->offset_bytes + a->bytes && (a->write || b->write);
}

static void send_job(struct player *player, struct job *job)
{
	job->sent_ns = elapsed_ns(player);
	ring_add(player->ring, &job->request, job->data, job);
}

static void activate(struct player *player, struct job *job)
{
	struct tally *const tally = player->tally;
	struct job *const head = &player->active;
	unsigned int conflicts = 0;

	for (const struct job *other = head->next; other != head; other = other->next)
		conflicts += conflict(&job->request, &other->request);
	tally->conflicts += conflicts != 0;
	tally->capped += job->request.arrival_ns < player->full_until_ns;
	if (conflicts && player->options.conflicts == CONFLICTS_DROP) {
		tally->dropped++;
		free_job(player, job);
		return;
	}
	job->next = head;
	job->previous = head->previous;
	head->previous->next = job;
	head->previous = job;
	player->active_bytes += job->request.bytes;
	player->nr_active++;
	tally->peak_depth = max(tally->peak_depth, player->nr_active);
	if (conflicts && player->options.conflicts == CONFLICTS_ORDER) {
		job->blockers = conflicts;
		player->nr_held++;
	} else {
		send_job(player, job);
	}
}

static bool is_full(const struct player *player)
{
	return player->nr_active == player->options.depth ||
	       player->active_bytes >= ACTIVE_MAX_BYTES;
}

static void deactivate(struct player *player, struct job *job, u64 now_ns)
{
	for (struct job *later = job->next; player->nr_held && later != &player->active;
	     later = later->next) {
		if (later->blockers && conflict(&job->request, &later->request) &&
		    !--later->blockers) {
			player->nr_held--;
			send_job(player, later);
		}
	}
	if (is_full(player))
		player->full_until_ns = now_ns;
	job->previous->next = job->next;
	job->next->previous = job->previous;
	player->active_bytes -= job->request.bytes;
	player->nr_active--;
	free_job(player, job);
}

static void read_back(struct player *player, struct job *job)
{
	struct source_request request = job->request;

	request.write = false;
	job->reading_back = true;
	/* A read that transfers nothing must not pass on what the write left in the buffer. */
	memset(job->data, 0, request.bytes);
	ring_add(player->ring, &request, job->data, job);
}

static void complete(struct player *player, struct job *job, int outcome)
{
	struct verifier *const verifier = player->options.verifier;
	const struct source_request *const request = &job->request;
	const bool wrote = request->write && !job->reading_back;
	const bool failed = outcome != (int)request->bytes;
	const u64 now_ns = elapsed_ns(player);

	if (failed)
		tally_error(player->tally, request, wrote, outcome < 0 ? -outcome : EIO);
	else if (!job->reading_back)
		tally_done(player->tally, request, job->data, job->sent_ns, now_ns);
	if (verifier && wrote)
		verifier_settle(verifier, request, failed ? 0 : job->write);
	else if (verifier && !failed)
		verifier_check(verifier, request, job->data);
	if (wrote && !failed && player->options.read_back)
		read_back(player, job);
	else
		deactivate(player, job, now_ns);
}

/* When the next request can become active. */
static u64 due_ns(const struct player *player)
{
	if (!player->nr_ahead || is_full(player))
		return RING_NO_DEADLINE;
	return player->ahead[player->ahead_first]->request.arrival_ns;
}

/* Requests that have just been sent may still need this CPU to reach the device. */
static bool has_time_to_read(const struct player *player, bool just_sent)
{
	if (player->nr_ahead < AHEAD_LOW)
		return due_ns(player) > elapsed_ns(player) + AHEAD_HASTE_NS;
	return !just_sent && due_ns(player) > elapsed_ns(player) + AHEAD_LEISURE_NS;
}

/*
 * A device may do much of a request's work in io_uring's worker, so only a higher priority wakes
 * us on time.  With no time to keep, it would just cost two context switches for each completion.
 */
static int wait_until(struct player *player, u64 next_ns)
{
	if (next_ns == RING_NO_DEADLINE) {
		if (player->above_worker)
			priority_restore(&player->worker_priority);
		player->above_worker = false;
		return ring_wait(player->ring, RING_NO_DEADLINE);
	}
	if (player->tally->realtime && !player->above_worker && next_ns > elapsed_ns(player))
		player->above_worker = priority_raise(&player->worker_priority);
	return ring_wait(player->ring, player->start_ns + next_ns);
}

/* Reaping comes first, so that a request which is done conflicts with none. */
static int step(struct player *player)
{
	struct job *job;
	unsigned int sent;
	int outcome;

	while ((job = ring_reap(player->ring, &outcome)))
		complete(player, job, outcome);
	for (sent = 0; sent < BATCH_MAX && due_ns(player) <= elapsed_ns(player); sent++) {
		activate(player, take_ahead(player));
		if (!player->nr_ahead && can_read_ahead(player) && read_ahead(player))
			return ERROR_FAILURE;
	}
	if (ring_submit(player->ring))
		return ERROR_FAILURE;
	if (can_read_ahead(player) && has_time_to_read(player, sent))
		return read_ahead(player);
	if (!player->nr_ahead && !player->nr_active)
		return 0;
	return wait_until(player, due_ns(player));
}

static int play(struct player *player)
{
	int error = 0;

	while (can_read_ahead(player)) {
		if (read_ahead(player))
			return ERROR_FAILURE;
	}
	tally_start(player->tally);
	player->start_ns = units_now_ns();
	while (!error && (!player->source_ended || player->nr_ahead || player->nr_active))
		error = step(player);
	tally_stop(player->tally);
	return error;
}

/* After an error.  The kernel may still fill the buffers of active jobs, so those stay. */
static void abandon(struct player *player)
{
	while (player->nr_ahead)
		free_job(player, take_ahead(player));
	for (struct job *job = player->active.next, *next; job != &player->active; job = next) {
		next = job->next;
		free(job);
	}
}

int player_run(const struct player_options *options, const struct targets *targets,
	       struct source *source, struct tally *tally)
{
	struct player player = {
		.options = *options,
		.source = source,
		.tally = tally,
		.active = { .previous = &player.active, .next = &player.active },
	};
	struct priority before;
	int error;

	rs_random_seed(&player.buffers[true].random, units_now_ns(), 0);
	tally->realtime = options->realtime && priority_raise(&before);
	/* Its worker inherits the priority. */
	player.ring = ring_open(targets->items, targets->count, options->depth);
	error = player.ring ? play(&player) : ERROR_FAILURE;
	if (error)
		abandon(&player);
	if (player.ring)
		ring_close(player.ring);
	if (tally->realtime)
		priority_restore(&before);
	buffers_free(&player.buffers[false]);
	buffers_free(&player.buffers[true]);
	return error;
}
