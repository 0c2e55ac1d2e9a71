// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/blkdev.h>

#include "array.h"
#include "queue.h"
#include "trace.h"

void rs_volley_add(struct rs_volley *volley, u64 members, bool urgent)
{
	while (members) {
		const u32 index = rs_pop_member(&members);

		if (volley->jobs)
			rs_queue_add(volley, index, (struct rs_hostq_job){ .urgent = urgent });
		else
			volley->send(volley, rs_roster_member(&volley->array->roster, index));
	}
}

static void wake_owner(struct rs_volley *volley)
{
	complete(&container_of(volley, struct rs_waited_volley, volley)->completion);
}

void rs_waited_volley_init(struct rs_waited_volley *waited, struct rs_array *array,
			   enum rs_purpose purpose)
{
	waited->volley =
		(struct rs_volley){ .array = array, .done = wake_owner, .purpose = purpose };
	init_completion(&waited->completion);
	rs_volley_open(&waited->volley);
}

u64 rs_waited_volley_finish(struct rs_waited_volley *waited)
{
	u64 failed_reads;

	/* A member may be hung on purpose, for longer than the hung task detector allows. */
	if (!rs_volley_close(&waited->volley))
		while (!wait_for_completion_io_timeout(&waited->completion, 10 * HZ))
			;
	failed_reads = rs_volley_failed_reads(&waited->volley);
	rs_volley_open(&waited->volley);
	return failed_reads;
}

static struct rs_span access_rows(const struct rs_access *access)
{
	const u64 row = access->sector - access->volley->array->data_sector;

	return (struct rs_span){ row, row + access->sectors };
}

static void note_slowest(struct rs_volley *volley, const struct rs_access_record *record)
{
	const u64 mine = (record->queue_ns + record->latency_ns) * RS_MAX_MEMBERS + record->member;
	u64 slowest = READ_ONCE(volley->slowest);

	while (slowest < mine && !try_cmpxchg64(&volley->slowest, &slowest, mine))
		;
}

static noinline void trace_access(const struct rs_access *access, u64 latency_ns)
{
	struct rs_volley *volley = access->volley;
	const u32 index = access->member->index;
	const struct rs_access_record record = {
		.id = volley->id,
		.sector = access->sector,
		.queue_ns = volley->jobs ? access->start_ns - volley->jobs[index].queued_ns : 0,
		.latency_ns = latency_ns,
		.sectors = access->sectors,
		.member = index,
		.member_dev = rs_member_devt(access->member),
		.op = access->op,
		.purpose = volley->pre_reads && access->op == RS_OP_READ ? RS_FOR_PRE_READ :
									   volley->purpose,
		.error = blk_status_to_errno(access->bio.bi_status),
	};

	trace_raidsim_member_done(volley->array->devt, &record);
	note_slowest(volley, &record);
}

static void access_failed(const struct rs_access *access)
{
	struct rs_volley *volley = access->volley;
	const u64 bit = BIT_ULL(access->member->index);

	switch (access->op) {
	case RS_OP_READ:
		atomic64_or(bit, &volley->failed_reads);
		break;
	case RS_OP_WRITE:
		rs_roster_fail(volley->array, access->member, "write error");
		break;
	case RS_OP_FLUSH:
		rs_roster_fail(volley->array, access->member, "flush error");
		break;
	default:
		/* A device may find out late that it cannot discard or zero. */
		atomic64_or(bit, &volley->failed_others);
	}
}

static void access_done(struct bio *bio)
{
	const struct rs_access *access = container_of(bio, struct rs_access, bio);
	const u64 latency_ns = rs_clock_ns() - access->start_ns;
	struct rs_volley *volley = access->volley;
	struct rs_array *array = volley->array;
	const u32 index = access->member->index;

	if (access->op <= RS_OP_WRITE)
		rs_tally_add(array->stats.members[access->op] + index, 1, access->sectors,
			     latency_ns, bio->bi_status);
	if (trace_raidsim_member_done_enabled() || trace_raidsim_stripe_done_enabled())
		trace_access(access, latency_ns);

	if (unlikely(bio->bi_status))
		access_failed(access);
	else if (unlikely(READ_ONCE(array->roster.holed)) && access->op != RS_OP_READ &&
		 access->sectors && volley->purpose != RS_FOR_METADATA)
		rs_roster_fill_holes(array, access->member, access_rows(access));

	if (rs_is_mirrored(&array->geo))
		atomic_dec(&array->busy[index]);
	bio_put(bio);

	if (volley->jobs)
		rs_job_put(&volley->jobs[index]);
	else
		rs_volley_put(volley);
}

static struct bio *prepare(struct bio *bio, struct rs_volley *volley, struct rs_member *member,
			   u64 sector)
{
	struct rs_access *access = container_of(bio, struct rs_access, bio);

	access->volley = volley;
	access->member = member;
	access->sector = sector;
	bio->bi_iter.bi_sector = sector;
	bio->bi_ioprio = volley->ioprio;
	bio->bi_end_io = access_done;
	return bio;
}

struct bio *rs_access_new(struct rs_volley *volley, struct rs_member *member, blk_opf_t opf,
			  u64 sector, unsigned short nr_vecs)
{
	return prepare(
		bio_alloc_bioset(member->dev->bdev, nr_vecs, opf, GFP_NOIO, &volley->array->bios),
		volley, member, sector);
}

struct bio *rs_access_clone(struct rs_volley *volley, struct rs_member *member, blk_opf_t opf,
			    u64 sector, struct bio *source, struct bvec_iter iter)
{
	struct bio *bio =
		bio_alloc_clone(member->dev->bdev, source, GFP_NOIO, &volley->array->bios);

	bio->bi_opf = opf;
	bio->bi_iter = iter;
	return prepare(bio, volley, member, sector);
}

/* The member may have failed, or been replaced, since the access was planned. */
static bool admissible(const struct rs_access *access)
{
	struct rs_volley *volley = access->volley;

	if (access->op != RS_OP_READ)
		return !rs_member_failed(access->member);
	if (rs_member_readable(volley->array, access->member, access_rows(access)))
		return true;
	access_failed(access);
	return false;
}

void rs_access_submit(struct bio *bio)
{
	struct rs_access *access = container_of(bio, struct rs_access, bio);
	struct rs_volley *volley = access->volley;
	const u32 index = access->member->index;

	access->sectors = bio_sectors(bio);
	access->op = rs_bio_op(bio);
	if (unlikely(!admissible(access))) {
		bio_put(bio);
		return;
	}

	atomic_inc(volley->jobs ? &volley->jobs[index].pending : &volley->pending);
	if (rs_is_mirrored(&volley->array->geo))
		atomic_inc(&volley->array->busy[index]);
	access->start_ns = rs_clock_ns();
	submit_bio_noacct(bio);
}

void rs_access_send_flush(struct rs_volley *volley, struct rs_member *member)
{
	rs_access_submit(
		rs_access_new(volley, member, REQ_OP_WRITE | REQ_PREFLUSH | REQ_SYNC, 0, 0));
}
