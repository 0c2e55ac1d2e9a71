// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/blkdev.h>

#include "access.h"
#include "array/base/trace.h"
#include "queue.h"

#define RESERVED_BIOS 16

void rs_group_add(struct rs_io_group *group, u64 mask, bool urgent)
{
	while (mask) {
		const u32 index = rs_pop_member(&mask);

		if (group->jobs)
			rs_queue_add(group, index, (struct rs_hostq_job){ .urgent = urgent });
		else
			group->send(group, rs_members_at(group->members, index));
	}
}

static void wake_owner(struct rs_io_group *group)
{
	complete(&container_of(group, struct rs_waited_group, group)->completion);
}

void rs_waited_group_init(struct rs_waited_group *waited, struct rs_members *members,
			  enum rs_purpose purpose)
{
	waited->group =
		(struct rs_io_group){ .members = members, .done = wake_owner, .purpose = purpose };
	init_completion(&waited->completion);
	rs_group_open(&waited->group);
}

u64 rs_waited_group_finish(struct rs_waited_group *waited)
{
	u64 failed_reads;

	/* A member may be hung on purpose, for longer than the hung task detector allows. */
	if (!rs_group_close(&waited->group))
		while (!wait_for_completion_io_timeout(&waited->completion, 10 * HZ))
			;
	failed_reads = rs_group_failed_reads(&waited->group);
	rs_group_open(&waited->group);
	return failed_reads;
}

static struct rs_span access_rows(const struct rs_access *access)
{
	const u64 row = access->sector - access->group->members->base->data_sector;

	return (struct rs_span){ row, row + access->sectors };
}

static void note_slowest(struct rs_io_group *group, const struct rs_access_record *record)
{
	const u64 mine = (record->queue_ns + record->latency_ns) * RS_MAX_MEMBERS + record->member;
	u64 slowest = READ_ONCE(group->slowest);

	while (slowest < mine && !try_cmpxchg64(&group->slowest, &slowest, mine))
		;
}

static noinline void trace_access(const struct rs_access *access, u64 latency_ns)
{
	struct rs_io_group *group = access->group;
	const u32 index = access->member->index;
	const struct rs_access_record record = {
		.id = group->id,
		.sector = access->sector,
		.queue_ns = group->jobs ? access->start_ns - group->jobs[index].queued_ns : 0,
		.latency_ns = latency_ns,
		.sectors = access->sectors,
		.member = index,
		.member_dev = rs_member_devt(access->member),
		.op = access->op,
		.purpose = group->pre_reads && access->op == RS_OP_READ ? RS_FOR_PRE_READ :
									  group->purpose,
		.error = blk_status_to_errno(access->bio.bi_status),
	};

	trace_raidsim_member_done(group->members->base->devt, &record);
	note_slowest(group, &record);
}

static void access_failed(const struct rs_access *access)
{
	struct rs_io_group *group = access->group;
	const u64 bit = BIT_ULL(access->member->index);

	switch (access->op) {
	case RS_OP_READ:
		atomic64_or(bit, &group->failed_reads);
		break;
	case RS_OP_WRITE:
		rs_members_fail(group->members, access->member, "write error");
		break;
	case RS_OP_FLUSH:
		rs_members_fail(group->members, access->member, "flush error");
		break;
	default:
		/* A device may find out late that it cannot discard or zero. */
		atomic64_or(bit, &group->failed_others);
	}
}

static void access_done(struct bio *bio)
{
	const struct rs_access *access = container_of(bio, struct rs_access, bio);
	const u64 latency_ns = rs_clock_ns() - access->start_ns;
	struct rs_io_group *group = access->group;
	struct rs_members *members = group->members;
	const u32 index = access->member->index;

	if (access->op <= RS_OP_WRITE)
		rs_counter_add(members->base->stats.members[access->op] + index, 1, access->sectors,
			       latency_ns, bio->bi_status);
	if (trace_raidsim_member_done_enabled() || trace_raidsim_stripe_done_enabled())
		trace_access(access, latency_ns);

	if (unlikely(bio->bi_status))
		access_failed(access);
	else if (unlikely(READ_ONCE(members->with_bad)) && access->op != RS_OP_READ &&
		 access->sectors && group->purpose != RS_FOR_METADATA)
		rs_members_clear_bad(members, access->member, access_rows(access));

	if (rs_is_mirrored(&members->base->geo))
		atomic_dec(&members->busy[index]);
	bio_put(bio);

	if (group->jobs)
		rs_job_put(&group->jobs[index]);
	else
		rs_group_put(group);
}

static struct bio *prepare(struct bio *bio, struct rs_io_group *group, struct rs_member *member,
			   u64 sector)
{
	struct rs_access *access = container_of(bio, struct rs_access, bio);

	access->group = group;
	access->member = member;
	access->sector = sector;
	bio->bi_iter.bi_sector = sector;
	bio->bi_ioprio = group->ioprio;
	bio->bi_end_io = access_done;
	return bio;
}

struct bio *rs_access_new(struct rs_io_group *group, struct rs_member *member, blk_opf_t opf,
			  u64 sector, unsigned short nr_vecs)
{
	return prepare(
		bio_alloc_bioset(member->dev->bdev, nr_vecs, opf, GFP_NOIO, &group->members->bios),
		group, member, sector);
}

struct bio *rs_access_clone(struct rs_io_group *group, struct rs_member *member, blk_opf_t opf,
			    u64 sector, struct bio *source, struct bvec_iter iter)
{
	struct bio *bio =
		bio_alloc_clone(member->dev->bdev, source, GFP_NOIO, &group->members->bios);

	bio->bi_opf = opf;
	bio->bi_iter = iter;
	return prepare(bio, group, member, sector);
}

/* The member may have failed, or been replaced, since the access was planned. */
static bool may_send(const struct rs_access *access)
{
	struct rs_io_group *group = access->group;

	if (access->op != RS_OP_READ)
		return !rs_member_failed(access->member);
	if (rs_member_readable(group->members, access->member, access_rows(access)))
		return true;
	access_failed(access);
	return false;
}

void rs_access_submit(struct bio *bio)
{
	struct rs_access *access = container_of(bio, struct rs_access, bio);
	struct rs_io_group *group = access->group;
	const u32 index = access->member->index;

	access->sectors = bio_sectors(bio);
	access->op = rs_bio_op(bio);
	if (unlikely(!may_send(access))) {
		bio_put(bio);
		return;
	}

	atomic_inc(group->jobs ? &group->jobs[index].pending : &group->pending);
	if (rs_is_mirrored(&group->members->base->geo))
		atomic_inc(&group->members->busy[index]);
	access->start_ns = rs_clock_ns();
	submit_bio_noacct(bio);
}

void rs_access_send_flush(struct rs_io_group *group, struct rs_member *member)
{
	rs_access_submit(
		rs_access_new(group, member, REQ_OP_WRITE | REQ_PREFLUSH | REQ_SYNC, 0, 0));
}

void rs_access_send_strip(const struct rs_stripe_buffer *buffer, u32 strip, struct rs_span rows,
			  struct rs_io_group *group, struct rs_member *member, blk_opf_t opf)
{
	struct page **page = rs_buffer_block(buffer, strip, rows.start);
	struct bio *bio =
		rs_access_new(group, member, opf, group->members->base->data_sector + rows.start,
			      rs_buffer_block(buffer, strip, rows.end - 1) - page + 1);

	rs_for_each_block(block, rows) __bio_add_page(bio, *page++, rs_span_bytes(block),
						      block.start % RS_BLOCK_ROWS << SECTOR_SHIFT);
	rs_access_submit(bio);
}

int rs_accesses_init(struct rs_members *members)
{
	return bioset_init(&members->bios, RESERVED_BIOS, offsetof(struct rs_access, bio), BIOSET_NEED_BVECS | BIOSET_NEED_RESCUER) ?:
		       rs_queues_init(members);
}

void rs_accesses_destroy(struct rs_members *members)
{
	kfree(members->queues);
	bioset_exit(&members->bios);
}
