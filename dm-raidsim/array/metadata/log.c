// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/highmem.h>
#include <linux/random.h>
#include <linux/vmalloc.h>

#include "label.h"
#include "log.h"

/* Generations are ordered by the last commit first, so a new table need not know the old one's. */
#define GENERATION_BITS 24

#define for_each_stripe(stripe, log, rows)                                    \
	for (u64 stripe = (rows).start / (log)->meta->base->geo.unit_sectors; \
	     stripe * (log)->meta->base->geo.unit_sectors < (rows).end; stripe++)

__le32 rs_log_checksum(const void *raw, size_t bytes)
{
	return cpu_to_le32(rs_label_checksum(raw + sizeof(__le32), bytes - sizeof(__le32)));
}

void rs_log_add_to_bio(const struct rs_log *log, struct bio *bio, u32 first, u32 sectors)
{
	const struct rs_span span = { first, first + sectors };

	rs_for_each_block(block, span) {
		const void *at = (const void *)log->record + (block.start << SECTOR_SHIFT);

		__bio_add_page(bio, vmalloc_to_page(at), rs_span_bytes(block), offset_in_page(at));
	}
}

void rs_log_settle(struct rs_log *log)
{
	if (READ_ONCE(log->meta->members->commit_needed))
		rs_metadata_checkpoint(log->meta);
}

static void send(struct rs_log *log, struct rs_member *member, u64 sector, u32 sectors)
{
	struct bio *bio =
		rs_access_new(&log->io.group, member, REQ_OP_WRITE | REQ_SYNC | REQ_META | REQ_FUA,
			      sector, DIV_ROUND_UP(sectors, RS_BLOCK_ROWS));

	flush_kernel_vmap_range(log->record, sectors << SECTOR_SHIFT);
	rs_log_add_to_bio(log, bio, 0, sectors);
	rs_access_submit(bio);
}

static void send_marker(struct rs_io_group *group, struct rs_member *member)
{
	send(container_of(group, struct rs_log, io.group), member, RS_RING_SECTOR, RS_BLOCK_ROWS);
}

static void send_record(struct rs_io_group *group, struct rs_member *member)
{
	struct rs_log *log = container_of(group, struct rs_log, io.group);

	send(log, member, rs_ring_head(&log->ring, member->index),
	     RS_BLOCK_ROWS + le32_to_cpu(log->record->sectors));
}

/* A member that fails this is on record as failed before anything relies on the others. */
static void send_to(struct rs_log *log, u64 members,
		    void (*sender)(struct rs_io_group *, struct rs_member *))
{
	log->io.group.send = sender;
	rs_group_add(&log->io.group, members, false);
	rs_waited_group_finish(&log->io);
	rs_log_settle(log);
}

void rs_log_send_record(struct rs_log *log, u64 holders)
{
	send_to(log, holders, send_record);
}

static void flush(struct rs_log *log)
{
	const struct rs_members *members = log->meta->members;

	/* A write whose bit goes here has ended, so the flush covers it. */
	for (u32 i = 0; i < ARRAY_SIZE(log->unflushed); i++)
		xchg(&log->unflushed[i], 0);
	send_to(log, members->base->geo.everyone & ~rs_members_absent(members),
		rs_access_send_flush);
}

static __le64 id_of(const struct rs_member *member)
{
	return cpu_to_le64(member && !rs_member_failed(member) ? member->id : 0);
}

/* A generation has one set of devices. */
static bool is_current(const struct rs_log *log)
{
	const struct rs_members *members = log->meta->members;

	for (u32 i = 0; i < members->base->geo.members; i++)
		if (log->marker.devices[i] != id_of(rs_members_at(members, i)))
			return false;
	return log->open &&
	       log->marker.devices[RS_MAX_MEMBERS] == id_of(READ_ONCE(members->joining));
}

static void next_generation(struct rs_log *log)
{
	struct rs_members *members = log->meta->members;
	struct rs_raw_marker *marker = &log->marker;

	spin_lock_irq(&members->lock);
	for (u32 i = 0; i < members->base->geo.members; i++)
		marker->devices[i] = id_of(members->by_role[i]);
	marker->devices[RS_MAX_MEMBERS] = id_of(members->joining);
	marker->generation = cpu_to_le64(max(le64_to_cpu(marker->generation) + 1,
					     members->record.states.settled << GENERATION_BITS));
	log->ring =
		(struct rs_ring){ members->base->geo.everyone & ~members->absent, log->ring.last };
	spin_unlock_irq(&members->lock);

	marker->log_id = cpu_to_le64(log->id);
	marker->nonce = cpu_to_le64(get_random_u64());
	marker->checksum = rs_log_checksum(marker, sizeof(*marker));
	memcpy_and_pad(log->record, RS_BLOCK_BYTES, marker, sizeof(*marker), 0);
}

bool rs_log_checkpoint(struct rs_log *log)
{
	const struct rs_members *members = log->meta->members;
	const u64 start_ns = rs_clock_ns();

	/* A member may be hung on purpose, for longer than the hung task detector allows. */
	while (!wait_event_timeout(log->applied, !atomic_read(&log->applying), 10 * HZ))
		;
	if (!READ_ONCE(members->failed))
		flush(log);
	if (READ_ONCE(members->failed))
		return false;

	next_generation(log);
	send_to(log, log->ring.present, send_marker);
	if (READ_ONCE(members->failed))
		return false;

	for (u32 i = 0; i < ARRAY_SIZE(log->live); i++)
		WRITE_ONCE(log->live[i], 0);
	WRITE_ONCE(log->open, true);
	rs_counter_add(members->base->stats.mechanisms + RS_LOG_CHECKPOINT, 1, 0,
		       rs_clock_ns() - start_ns, false);
	return true;
}

static void encode_entry(struct rs_raw_record *record, struct rs_record_size *size,
			 const struct rs_log_entry *entry)
{
	for (u64 rest = entry->plan->write; rest;) {
		const u32 member = rs_pop_member(&rest);

		for (struct rs_span rows = {};
		     rs_plan_next_extent(entry->plan, member, true, &rows);) {
			record->extents[size->extents++] = (struct rs_raw_extent){
				cpu_to_le64(rows.start),
				cpu_to_le32(rows.end - rows.start),
				cpu_to_le32(member),
			};
			rs_for_each_block(block, rows) {
				rs_copy((void *)(record + 1) + (size->sectors << SECTOR_SHIFT),
					rs_buffer_at(entry->buffer, entry->strips[member],
						     block.start),
					rs_span_bytes(block));
				size->sectors += block.end - block.start;
			}
		}
	}
}

static void write_record(struct rs_log *log, const struct list_head *entries, u64 holders)
{
	struct rs_raw_record *record = log->record;
	const u64 start_ns = rs_clock_ns();
	const struct rs_log_entry *entry;
	struct rs_record_size size = {};

	memset(record, 0, sizeof(*record));
	list_for_each_entry(entry, entries, link) {
		encode_entry(record, &size, entry);
		set_bit(entry->plan->stripe % RS_STRIPE_SET_BITS, log->live);
	}
	record->sectors = cpu_to_le32(size.sectors);
	record->nonce = log->marker.nonce;
	record->holders = cpu_to_le64(holders);
	record->sequence = cpu_to_le32(log->ring.records);
	record->nr_extents = cpu_to_le32(size.extents);
	record->checksum =
		rs_log_checksum(record, sizeof(*record) + (size.sectors << SECTOR_SHIFT));

	rs_log_send_record(log, holders);
	rs_ring_advance(&log->ring, holders, size.sectors);
	rs_counter_add(log->meta->base->stats.mechanisms + RS_LOG_RECORD, 1, size.sectors,
		       rs_clock_ns() - start_ns, false);
}

/* Returns 0 if the array has failed. */
static u64 make_room(struct rs_log *log, u32 sectors, u32 loads[])
{
	const struct rs_members *members = log->meta->members;
	u64 holders = 0;

	do {
		rs_log_settle(log);
		rs_accesses_add_loads(members, log->ring.present, loads);
		if (is_current(log) && !READ_ONCE(members->failed))
			holders = rs_ring_pick(&log->ring, &members->base->geo, sectors, loads);
	} while (!holders && rs_log_checkpoint(log));
	return holders;
}

/* Logs as many of the waiting entries as one record takes.  Returns false if there are none. */
static bool log_entries(struct rs_log *log)
{
	struct rs_log_entry *entry, *next;
	struct rs_record_size size = {};
	u32 loads[RS_MAX_MEMBERS] = {};
	u64 holders;
	bool unflushed = false;
	LIST_HEAD(entries);

	spin_lock_irq(&log->lock);
	list_for_each_entry_safe(entry, next, &log->entries, link) {
		if (!rs_record_add(&size, entry->plan))
			break;
		list_move_tail(&entry->link, &entries);
		rs_add_loads(loads, entry->plan);
		unflushed |= test_bit(entry->plan->stripe % RS_STRIPE_SET_BITS, log->unflushed);
	}
	spin_unlock_irq(&log->lock);
	if (list_empty(&entries))
		return false;

	/* The new parity takes in the rest of the stripe, which a power cut must not undo. */
	if (unflushed)
		flush(log);
	holders = make_room(log, size.sectors, loads);
	if (holders)
		write_record(log, &entries, holders);

	list_for_each_entry_safe(entry, next, &entries, link) {
		atomic_inc(&log->applying);
		queue_work(log->meta->base->wq[RS_WQ_PIECE], entry->logged);
	}
	return true;
}

/* A replay would undo the write.  So might one of a generation that an earlier table left. */
static bool forbids_bypass(const struct rs_log *log, struct rs_span rows)
{
	for_each_stripe(stripe, log, rows)
		if (test_bit(stripe % RS_STRIPE_SET_BITS, log->live))
			return true;
	return !READ_ONCE(log->open);
}

static void let_waiters_pass(struct rs_log *log)
{
	struct rs_waiter *waiter, *next;
	LIST_HEAD(waiters);

	spin_lock_irq(&log->lock);
	list_splice_init(&log->waiters, &waiters);
	spin_unlock_irq(&log->lock);

	list_for_each_entry_safe(waiter, next, &waiters, link) {
		rs_log_settle(log);
		if (forbids_bypass(log, waiter->rows))
			rs_log_checkpoint(log);
		queue_work(log->meta->base->wq[RS_WQ_PIECE], &waiter->work);
	}
}

static void log_work(struct work_struct *work)
{
	struct rs_log *log = container_of(work, struct rs_log, work);

	do {
		let_waiters_pass(log);
		cond_resched();
	} while (log_entries(log));
}

/* Once the lock is dropped the write may end, and the array with it. */
static void enqueue(struct rs_log *log, struct list_head *link, struct list_head *list)
{
	unsigned long flags;

	spin_lock_irqsave(&log->lock, flags);
	list_add_tail(link, list);
	queue_work(log->meta->base->wq[RS_WQ_LOG], &log->work);
	spin_unlock_irqrestore(&log->lock, flags);
}

void rs_log_add(struct rs_log *log, struct rs_log_entry *entry)
{
	enqueue(log, &entry->link, &log->entries);
}

void rs_log_applied(struct rs_log *log)
{
	if (atomic_dec_and_test(&log->applying))
		wake_up(&log->applied);
}

bool rs_log_may_bypass(struct rs_log *log, struct rs_span rows, struct rs_waiter *waiter)
{
	/* A write that leaves out a parity must not land while that still counts on disk. */
	if (!forbids_bypass(log, rows) && !READ_ONCE(log->meta->members->commit_needed))
		return true;
	waiter->rows = rows;
	enqueue(log, &waiter->link, &log->waiters);
	return false;
}

void rs_log_bypassed(struct rs_log *log, struct rs_span rows)
{
	for_each_stripe(stripe, log, rows)
		set_bit(stripe % RS_STRIPE_SET_BITS, log->unflushed);
}

void rs_log_suspend(struct rs_log *log)
{
	flush_work(&log->work);
	if (log->ring.records)
		rs_log_checkpoint(log);
}

void rs_log_init(struct rs_log *log, struct rs_metadata *meta)
{
	log->meta = meta;
	INIT_WORK(&log->work, log_work);
	spin_lock_init(&log->lock);
	INIT_LIST_HEAD(&log->entries);
	INIT_LIST_HEAD(&log->waiters);
	init_waitqueue_head(&log->applied);
	rs_waited_group_init(&log->io, meta->members, RS_FOR_LOG);
}

int rs_log_allocate(struct rs_log *log)
{
	if (!log->record)
		log->record = vmalloc(RS_RECORD_BLOCKS * RS_BLOCK_BYTES);
	return log->record ? 0 : -ENOMEM;
}

void rs_log_destroy(struct rs_log *log)
{
	vfree(log->record);
}
