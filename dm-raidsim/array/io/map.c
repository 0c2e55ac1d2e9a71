// SPDX-License-Identifier: GPL-2.0-or-later
#include "array/base/trace.h"
#include "batch.h"
#include "compat.h"
#include "direct.h"
#include "map.h"
#include "piece.h"

/*
 * A member that refused an access for one of these reasons would look broken.
 * The array does not advertise REQ_NOWAIT, so it may ignore that too.
 */
#define OPTIONAL_FLAGS (REQ_RAHEAD | REQ_NOWAIT | REQ_FAILFAST_MASK)

#define MAX_REQUESTS 4096
#define RESERVED_PIECES 4
#define REPAIR_BUFFER_BLOCKS 256

static DEFINE_PER_CPU(u64, last_serial);

/* Unique without a shared counter, and never 0. */
static u64 new_id(void)
{
	const int cpu = get_cpu();
	const u64 id = this_cpu_inc_return(last_serial) * nr_cpu_ids + cpu;

	put_cpu();
	return id;
}

/* Sends the bio itself to a member, if it lies in one unit and needs no more than that. */
static bool remap(struct rs_request *request, u32 sectors)
{
	struct rs_io *io = request->io;
	const struct rs_geometry *geo = &io->base->geo;
	const struct rs_place at = rs_locate(geo, request->sectors.start);
	const struct rs_span rows = { at.row, at.row + sectors };
	u64 copies;
	u32 index;

	if (at.offset + sectors > geo->unit_sectors || io->members->queues)
		return false;

	copies = rs_column_members(geo, at.stripe, at.column);
	if (unlikely(rs_members_impaired(io->members))) {
		copies &= ~rs_members_unreadable(io->members, rows);
		if (!copies || request->op != RS_OP_READ)
			return false;
	}

	if (rs_is_mirrored(geo) && rs_metadata_is_consistent(io->meta, rows))
		index = rs_pick_copy(&io->members->balance, copies,
				     rs_direct_idle_members(io, copies), rows);
	else
		index = __ffs64(copies);

	/* A spare may have taken over since the copies were chosen. */
	request->member = rs_members_at(io->members, index);
	if (unlikely(READ_ONCE(request->member->valid_rows) < rows.end))
		return false;
	if (rs_is_mirrored(geo))
		atomic_inc(&io->members->busy[index]);

	request->row = at.row;
	bio_set_dev(request->bio, request->member->dev->bdev);
	request->bio->bi_iter.bi_sector = io->base->data_sector + at.row;
	return true;
}

/* A member that hung and was failed may keep a whole allowance for good. */
static bool has_room(const struct rs_io *io)
{
	const u32 requests = atomic_read(&io->requests);

	return likely(requests < MAX_REQUESTS) ||
	       requests / MAX_REQUESTS <=
		       min(READ_ONCE(io->members->record.nr_retired), io->base->geo.members);
}

/*
 * Whatever a request waits for in the array, it does not hold its submitter up.
 * This does.  It cannot deadlock: the bios of this task's earlier requests went
 * out before .map was called again, and going to sleep unplugs its batch.
 */
static void throttle(struct rs_io *io)
{
	while (unlikely(!has_room(io)))
		wait_event_timeout(io->room, has_room(io), HZ);
}

/* Level 0 has no lock or bitmap to pass, so there is only the metadata to wait for. */
static bool may_remap(const struct rs_io *io, enum rs_op op)
{
	return op == RS_OP_READ ||
	       (op == RS_OP_WRITE && io->base->geo.level == RS_LEVEL_0 && io->base->writable &&
		!READ_ONCE(io->members->failed) && rs_metadata_is_quiet(io->meta));
}

/* The block layer only warns of a write to a read-only device. */
static bool is_refused(const struct rs_io *io, enum rs_op op)
{
	return op != RS_OP_READ &&
	       (READ_ONCE(io->members->failed) || (!io->base->writable && op != RS_OP_FLUSH));
}

int rs_io_map(struct rs_io *io, struct bio *bio)
{
	struct dm_target *ti = io->base->ti;
	struct rs_request *request = dm_per_bio_data(bio, ti->per_io_data_size);
	const enum rs_op op = rs_bio_op(bio);
	const u64 start = op == RS_OP_FLUSH ? 0 : dm_target_offset(ti, bio->bi_iter.bi_sector);
	u32 sectors;

	if (unlikely(bio_sectors(bio) > io->base->max_request_sectors))
		dm_accept_partial_bio(bio, rs_long_request_head(&io->base->geo, start));
	sectors = bio_sectors(bio);
	bio->bi_opf &= ~OPTIONAL_FLAGS;

	request->io = io;
	request->bio = bio;
	request->iter = bio->bi_iter;
	request->sectors = (struct rs_span){ start, start + sectors };
	request->op = op;
	request->id = new_id();
	request->start_ns = rs_clock_ns();
	request->latency_ns = 0;
	trace_raidsim_request_start(io->base->devt, request->id, op, start, sectors);

	throttle(io);
	if (may_remap(io, op) && remap(request, sectors))
		return DM_MAPIO_REMAPPED;
	request->member = NULL;
	atomic_inc(&io->requests);

	if (unlikely(is_refused(io, op)))
		bio_io_error(bio);
	else if (op == RS_OP_WRITE &&
		 rs_writes_in_pieces(&io->base->geo, rs_setting(io->base, RS_OPT_WRITE_COPY)))
		rs_batch_add(request);
	else
		rs_direct_start(request);
	return DM_MAPIO_SUBMITTED;
}

static noinline void trace_remapped(const struct rs_request *request, u64 latency_ns, int error,
				    bool served)
{
	const struct rs_io *io = request->io;
	const bool read = request->op == RS_OP_READ;
	const struct rs_access_record record = {
		.id = request->id,
		.sector = io->base->data_sector + request->row,
		.latency_ns = latency_ns,
		.sectors = request->sectors.end - request->sectors.start,
		.member = request->member->index,
		.member_dev = rs_member_devt(request->member),
		.op = request->op,
		.purpose = RS_FOR_REQUEST,
		.error = error,
	};
	struct rs_outcome outcome = {
		.lead_id = request->id,
		.slowest_ns = latency_ns,
		.slowest_member = (int)record.member,
		.method = read ? RS_METHOD_READ : RS_METHOD_WRITE,
		.error = error,
	};

	trace_raidsim_member_done(io->base->devt, &record);
	outcome.phase_ns[read ? RS_PHASE_READ : RS_PHASE_WRITE] = latency_ns;
	if (served)
		trace_raidsim_stripe_done(io->base->devt, request->id,
					  request->row / io->base->geo.unit_sectors, record.sectors,
					  latency_ns, &outcome);
}

/* Returns false if the request goes on, to be served from redundancy. */
static bool remapped_done(struct rs_request *request, u32 sectors, u64 latency_ns,
			  blk_status_t status)
{
	struct rs_io *io = request->io;
	const u32 index = request->member->index;
	const bool served = !status || io->base->geo.level == RS_LEVEL_0;
	const bool read = request->op == RS_OP_READ;

	rs_counter_add(io->base->stats.members[request->op] + index, 1, sectors, latency_ns,
		       status);
	if (trace_raidsim_member_done_enabled() || trace_raidsim_stripe_done_enabled())
		trace_remapped(request, latency_ns, blk_status_to_errno(status), served);
	if (rs_is_mirrored(&io->base->geo)) {
		rs_balance_note_read(&io->members->balance, index, latency_ns);
		atomic_dec(&io->members->busy[index]);
	}

	if (unlikely(status) && status != BLK_STS_INVAL)
		atomic_inc(&request->member->errors[!read]);
	if (unlikely(!served)) {
		request->member = NULL;
		request->bio->bi_status = BLK_STS_OK;
		atomic_inc(&io->requests);
		rs_batch_retry(request, status == BLK_STS_INVAL ? 0 : BIT_ULL(index));
		return false;
	}

	if (!read)
		rs_metadata_after_write(io->meta);
	if (unlikely(status) && !read && status != BLK_STS_INVAL)
		rs_members_write_error(io->members, request->member, (struct rs_span){},
				       "write error");
	rs_counter_add(io->base->stats.methods + (read ? RS_METHOD_READ : RS_METHOD_WRITE), 1,
		       sectors, latency_ns, status);
	return true;
}

int rs_io_end(struct dm_target *ti, struct bio *bio, blk_status_t *status)
{
	struct rs_request *request = dm_per_bio_data(bio, ti->per_io_data_size);
	const u32 sectors = request->sectors.end - request->sectors.start;
	const u64 latency_ns = request->latency_ns ?: rs_clock_ns() - request->start_ns;
	struct rs_io *io = request->io;

	if (!request->member) {
		/* Submitters go on in batches, not one for each request that ends. */
		if (unlikely(atomic_dec_return(&io->requests) % MAX_REQUESTS ==
			     MAX_REQUESTS * 3 / 4))
			wake_up(&io->room);
	} else if (!remapped_done(request, sectors, latency_ns, *status)) {
		return DM_ENDIO_INCOMPLETE;
	}

	rs_counter_add(io->base->stats.requests + request->op, 1, sectors, latency_ns, *status);
	if (trace_raidsim_request_done_enabled())
		trace_raidsim_request_done(io->base->devt, request->id, request->op,
					   request->sectors.start, sectors, latency_ns,
					   blk_status_to_errno(*status));
	return DM_ENDIO_DONE;
}

int rs_io_init(struct rs_io *io, struct rs_metadata *meta, struct rs_log *log)
{
	const struct rs_geometry *geo = &meta->base->geo;

	io->base = meta->base;
	io->members = meta->members;
	io->meta = meta;
	io->log = log;
	init_waitqueue_head(&io->room);
	io->members->balance.policy = rs_setting(io->base, RS_OPT_READ_POLICY);
	if (geo->level == RS_LEVEL_0)
		return 0;

	if (geo->parities && rs_setting(io->base, RS_OPT_READ_THROUGH)) {
		io->sink = alloc_page(GFP_KERNEL);
		if (!io->sink)
			return -ENOMEM;
	}
	if (rs_pages_init(&io->pages, 2 * geo->members) ||
	    mempool_init_kmalloc_pool(&io->pieces, RESERVED_PIECES, rs_piece_bytes(io)) ||
	    rs_sync_buffer_init(&io->repair_buffer, meta, REPAIR_BUFFER_BLOCKS, RS_FOR_REPAIR))
		return -ENOMEM;
	return rs_batches_init(io);
}

void rs_io_destroy(struct rs_io *io)
{
	free_percpu(io->batches);
	rs_sync_buffer_destroy(&io->repair_buffer);
	mempool_exit(&io->pieces);
	rs_pages_destroy(&io->pages);
	if (io->sink)
		__free_page(io->sink);
}
