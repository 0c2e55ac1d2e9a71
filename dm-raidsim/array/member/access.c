// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/blkdev.h>
#include <linux/wait_bit.h>

#include "access.h"
#include "array/base/trace.h"
#include "compat.h"
#include "queue.h"

#define RESERVED_BIOS 16

struct rs_access {
	struct rs_io_group *group;
	struct rs_member *member;
	u64 sector;
	u64 start_ns;
	u32 sectors;
	enum rs_op op;
	bool flushes;
	bool listed; /* it uses no page of the caller's, so it can be abandoned */

	/* Under the member's lock. */
	bool abandoned;
	struct list_head link;
};

/* What the array's bios are allocated as. */
struct padded_bio {
	struct rs_access access;
	struct work_struct submit;
	struct bio bio;
};

static struct rs_access *access_of(struct bio *bio)
{
	return &container_of(bio, struct padded_bio, bio)->access;
}

void rs_accesses_add_loads(const struct rs_members *members, u64 mask, u32 loads[])
{
	while (mask) {
		const u32 index = rs_pop_member(&mask);

		/* A count that is out of date only picks a busier member. */
		loads[index] += data_race(rs_members_at(members, index)->nr_accesses);
	}
}

void rs_group_add(struct rs_io_group *group, u64 mask, bool urgent)
{
	while (mask) {
		const u32 index = rs_pop_member(&mask);

		if (group->jobs)
			rs_queue_add(group, index, (struct rs_hostq_job){ .urgent = urgent });
		else
			rs_group_send(group, rs_members_at(group->members, index));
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

static bool is_for_rows(const struct rs_io_group *group)
{
	return group->purpose != RS_FOR_METADATA && group->purpose != RS_FOR_LOG;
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

static noinline void trace_access(const struct rs_access *access, u64 latency_ns,
				  blk_status_t status)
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
		.error = blk_status_to_errno(status),
	};

	trace_raidsim_member_done(group->members->base->devt, &record);
	note_slowest(group, &record);
}

/* The rows that are in doubt if a write fails. */
static struct rs_span rows_at_stake(const struct rs_access *access)
{
	if (access->flushes)
		return (struct rs_span){ 0, RS_ALL_ROWS };
	return !is_for_rows(access->group) ? (struct rs_span){} : access_rows(access);
}

static void access_failed(const struct rs_access *access, blk_status_t status)
{
	struct rs_io_group *group = access->group;
	const u64 bit = BIT_ULL(access->member->index);

	/* A device may find out late that it cannot discard or zero. */
	if (access->op > RS_OP_FLUSH && !READ_ONCE(access->member->joining)) {
		atomic64_or(bit, &group->failed_others);
		return;
	}
	if (status == BLK_STS_INVAL && group->memory == RS_MEMORY_CALLERS &&
	    access->op <= RS_OP_WRITE) {
		WRITE_ONCE(group->refused, true);
		return;
	}
	atomic_inc(&access->member->errors[access->op != RS_OP_READ]);
	if (access->op == RS_OP_READ)
		atomic64_or(bit, &group->failed_reads);
	else
		rs_members_write_error(group->members, access->member, rows_at_stake(access),
				       access->sectors ? "write error" : "flush error");
}

static __always_inline void account(const struct rs_access *access, blk_status_t status)
{
	const u64 latency_ns = rs_clock_ns() - access->start_ns;
	struct rs_io_group *group = access->group;
	struct rs_members *members = group->members;
	const u32 index = access->member->index;

	if (group->memory == RS_MEMORY_CALLERS && !group->jobs)
		WRITE_ONCE(group->now_ns, access->start_ns + latency_ns);
	if (access->op <= RS_OP_WRITE)
		rs_counter_add(members->base->stats.members[access->op] + index, 1, access->sectors,
			       latency_ns, status);
	if (trace_raidsim_member_done_enabled() || trace_raidsim_stripe_done_enabled())
		trace_access(access, latency_ns, status);

	if (unlikely(status))
		access_failed(access, status);
	else if (unlikely(READ_ONCE(members->with_bad)) && access->op != RS_OP_READ &&
		 access->sectors && is_for_rows(group))
		rs_members_clear_bad(members, access->member, access_rows(access));

	if (rs_is_mirrored(&members->base->geo)) {
		if (access->op == RS_OP_READ && group->purpose == RS_FOR_REQUEST)
			rs_balance_note_read(&members->balance, index, latency_ns);
		atomic_dec(&members->busy[index]);
	}
}

static void put_group(struct rs_io_group *group, const struct rs_member *member)
{
	if (group->jobs)
		rs_job_put(&group->jobs[member->index]);
	else
		rs_group_put(group);
}

static void end_abandoned(struct bio *bio, struct rs_member *member)
{
	for (u32 i = 0; i < bio->bi_vcnt; i++)
		put_page(bio->bi_io_vec[i].bv_page);
	bio_put(bio);
	if (atomic_dec_and_test(&member->abandoned))
		wake_up_var(&member->abandoned);
}

static void access_done(struct bio *bio)
{
	struct rs_access *access = access_of(bio);
	struct rs_member *member = access->member;
	struct rs_io_group *group = access->group;
	unsigned long flags;

	if (access->listed) {
		spin_lock_irqsave(&member->lock, flags);
		list_del(&access->link);
		member->nr_accesses--;
		spin_unlock_irqrestore(&member->lock, flags);
		if (unlikely(access->abandoned)) {
			end_abandoned(bio, member);
			return;
		}
	}
	account(access, bio->bi_status);
	bio_put(bio);
	put_group(group, member);
}

/*
 * A bio cannot be called back.  So it gets references of its own to its pages,
 * and its group goes on as if it had failed.  Returns false if there is none.
 */
static bool abandon_one(struct rs_member *member)
{
	struct rs_access *access, ended;

	spin_lock_irq(&member->lock);
	access = list_first_entry_or_null(&member->accesses, struct rs_access, link);
	if (access) {
		const struct bio *bio = &container_of(access, struct padded_bio, access)->bio;

		list_del_init(&access->link);
		access->abandoned = true;
		atomic_inc(&member->abandoned);
		for (u32 i = 0; i < bio->bi_vcnt; i++)
			get_page(bio->bi_io_vec[i].bv_page);
		ended = *access;
	}
	spin_unlock_irq(&member->lock);
	if (!access)
		return false;

	ended.group->abandoned = true;
	account(&ended, BLK_STS_TIMEOUT);
	put_group(ended.group, member);
	return true;
}

static void abandon_work(struct work_struct *work)
{
	struct rs_members *members = container_of(work, struct rs_members, abandon.work);

	for (u32 i = 0; i < members->nr_devices; i++)
		while (rs_member_failed(&members->devices[i]) && abandon_one(&members->devices[i]))
			cond_resched();
	rs_queues_kick(members);
}

static struct bio *prepare(struct bio *bio, struct rs_io_group *group, struct rs_member *member,
			   u64 sector)
{
	struct rs_access *access = access_of(bio);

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
	/* The member that it is to replace was sent the same read. */
	if (!READ_ONCE(access->member->joining))
		atomic64_or(BIT_ULL(access->member->index), &group->failed_reads);
	return false;
}

/* Returns false if the member has just failed: abandon_work() may have been here already. */
static bool list_access(struct rs_access *access)
{
	struct rs_member *member = access->member;
	unsigned long flags;
	bool failed;

	access->abandoned = false;
	spin_lock_irqsave(&member->lock, flags);
	failed = rs_member_failed(member);
	if (likely(!failed)) {
		list_add_tail(&access->link, &member->accesses);
		member->nr_accesses++;
	}
	spin_unlock_irqrestore(&member->lock, flags);
	return !failed;
}

static void submit_work(struct work_struct *work)
{
	submit_bio_noacct(&container_of(work, struct padded_bio, submit)->bio);
}

void rs_access_submit(struct bio *bio)
{
	struct rs_access *access = access_of(bio);
	struct rs_io_group *group = access->group;
	const u32 index = access->member->index;

	access->sectors = bio_sectors(bio);
	access->op = rs_bio_op(bio);
	access->flushes = bio->bi_opf & REQ_PREFLUSH;
	if (unlikely(!may_send(access))) {
		bio_put(bio);
		return;
	}

	atomic_inc(group->jobs ? &group->jobs[index].pending : &group->pending);
	if (rs_is_mirrored(&group->members->base->geo))
		atomic_inc(&group->members->busy[index]);
	/* The bios of one call to .map are held, and then go out together. */
	access->start_ns = (current->bio_list ? group->now_ns : 0) ?: rs_clock_ns();
	if (current->bio_list)
		group->now_ns = access->start_ns;

	access->listed = group->memory == RS_MEMORY_OWN || !bio_has_data(bio) ||
			 (group->pre_reads && access->op == RS_OP_READ);
	if (access->listed && unlikely(!list_access(access))) {
		access->listed = false;
		bio_io_error(bio);
	} else if (unlikely(!is_for_rows(group))) {
		/* A hung member's queue may be full, and a commit must get past it. */
		struct padded_bio *padded = container_of(bio, struct padded_bio, bio);

		INIT_WORK(&padded->submit, submit_work);
		queue_work(group->members->base->wq[RS_WQ_SUBMIT], &padded->submit);
	} else {
		submit_bio_noacct(bio);
	}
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

	rs_for_each_block(block, rows)
		__bio_add_page(bio, *page++, rs_span_bytes(block),
			       block.start % RS_BLOCK_ROWS << SECTOR_SHIFT);
	rs_access_submit(bio);
}

int rs_accesses_init(struct rs_members *members)
{
	INIT_DELAYED_WORK(&members->abandon, abandon_work);
	if (bioset_init(&members->bios, RESERVED_BIOS, offsetof(struct padded_bio, bio),
			BIOSET_NEED_BVECS | BIOSET_NEED_RESCUER))
		return -ENOMEM;
	return rs_queues_init(members);
}

void rs_accesses_drain(struct rs_members *members)
{
	/* A table whose construction failed has no devices, and perhaps no work. */
	if (members->nr_devices)
		cancel_delayed_work_sync(&members->abandon);
	for (u32 i = 0; i < members->nr_devices; i++) {
		atomic_t *abandoned = &members->devices[i].abandoned;

		while (!wait_var_event_timeout(abandoned, !atomic_read(abandoned), 10 * HZ))
			DMWARN("%s: waiting for %s to answer", rs_name(members->base),
			       members->devices[i].dev->name);
	}
}

void rs_accesses_destroy(struct rs_members *members)
{
	kfree(members->queues);
	bioset_exit(&members->bios);
}
