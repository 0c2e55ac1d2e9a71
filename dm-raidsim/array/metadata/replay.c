// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/highmem.h>
#include <linux/slab.h>

#include "replay.h"

struct rs_found_record {
	u64 holders;
	u64 seen; /* those on which it is whole */
	u32 member, sector; /* of one copy */
};

static u32 max_records(const struct rs_replay *replay)
{
	return replay->log->meta->base->geo.members * (RS_RING_BLOCKS / 2);
}

static int read_ring(const struct rs_log *log, u32 index, u64 sector, u32 first, u32 sectors)
{
	void *const to = (void *)log->record + (first << SECTOR_SHIFT);
	struct bio *bio =
		bio_alloc(rs_members_at(log->meta->members, index)->dev->bdev,
			  DIV_ROUND_UP(sectors, RS_BLOCK_ROWS), REQ_OP_READ | REQ_META, GFP_NOIO);
	int error;

	/* A member such as null_blk succeeds without touching the pages. */
	memset(to, 0, SECTOR_SIZE);
	flush_kernel_vmap_range(to, sectors << SECTOR_SHIFT);
	bio->bi_iter.bi_sector = sector;
	rs_log_add_to_bio(log, bio, first, sectors);
	error = submit_bio_wait(bio);
	bio_put(bio);
	invalidate_kernel_vmap_range(to, sectors << SECTOR_SHIFT);
	return error ? -EIO : 0;
}

static bool lists(const struct rs_raw_marker *marker, const struct rs_member *member)
{
	return le64_to_cpu(marker->devices[member->index]) == member->id ||
	       le64_to_cpu(marker->devices[RS_MAX_MEMBERS]) == member->id;
}

/* Leaves the newest in @newest, which comes zeroed.  Returns false if none can be read. */
static bool read_markers(const struct rs_log *log, u64 present, struct rs_raw_marker *newest)
{
	const struct rs_raw_marker *marker = (const void *)log->record;
	bool read = false;

	while (present) {
		const u32 index = rs_pop_member(&present);

		if (read_ring(log, index, RS_RING_SECTOR, 0, RS_BLOCK_ROWS))
			continue;
		read = true;
		if (marker->checksum == rs_log_checksum(marker, sizeof(*marker)) &&
		    le64_to_cpu(marker->log_id) == log->id &&
		    lists(marker, rs_members_at(log->meta->members, index)) &&
		    le64_to_cpu(marker->generation) > le64_to_cpu(newest->generation))
			*newest = *marker;
	}
	return read;
}

static struct rs_bad_range extent_at(const struct rs_raw_record *record, u32 i)
{
	const struct rs_raw_extent *raw = &record->extents[i];
	const u64 row = le64_to_cpu(raw->row);

	return (struct rs_bad_range){ { row, row + le32_to_cpu(raw->sectors) },
				      le32_to_cpu(raw->member) };
}

static bool is_sane(const struct rs_raw_record *record, const struct rs_base *base)
{
	const u32 nr_extents = le32_to_cpu(record->nr_extents);
	u64 sectors = 0;

	for (u32 i = 0; i < min_t(u32, nr_extents, RS_RECORD_EXTENTS); i++) {
		const struct rs_bad_range extent = extent_at(record, i);

		if (extent.member >= base->geo.members || extent.rows.start >= extent.rows.end ||
		    extent.rows.end > base->rows)
			return false;
		sectors += extent.rows.end - extent.rows.start;
	}
	return nr_extents && nr_extents <= RS_RECORD_EXTENTS && sectors <= RS_RECORD_SECTORS &&
	       sectors == le32_to_cpu(record->sectors);
}

/* Into log->record.  Returns -ENOENT for what is stale, and -EBADMSG for what is torn. */
static int read_record(const struct rs_replay *replay, u32 index, u32 sector)
{
	const struct rs_log *log = replay->log;
	const struct rs_raw_record *record = log->record;
	u32 sectors;

	if (read_ring(log, index, sector, 0, RS_BLOCK_ROWS))
		return -EIO;
	sectors = le32_to_cpu(record->sectors);
	if (record->nonce != replay->nonce || !is_sane(record, log->meta->base) ||
	    le32_to_cpu(record->sequence) >= max_records(replay) ||
	    sector + RS_BLOCK_ROWS + sectors > RS_DATA_SECTOR)
		return -ENOENT;
	if (read_ring(log, index, sector + RS_BLOCK_ROWS, RS_BLOCK_ROWS, sectors))
		return -EIO;
	if (record->checksum !=
	    rs_log_checksum(record, sizeof(*record) + (sectors << SECTOR_SHIFT)))
		return -EBADMSG;
	return 0;
}

/* Returns false if the member could not be read to the end of its records. */
static bool scan_ring(struct rs_replay *replay, u32 index, unsigned long *regions)
{
	const struct rs_raw_record *record = replay->log->record;

	for (u32 sector = RS_RING_SECTOR + RS_BLOCK_ROWS; sector < RS_DATA_SECTOR;
	     sector += rs_record_blocks(le32_to_cpu(record->sectors)) * RS_BLOCK_ROWS) {
		const int error = read_record(replay, index, sector);
		struct rs_found_record *found;

		/* If another follows, it was not torn but has decayed. */
		if (error == -EBADMSG)
			continue;
		if (error)
			return error == -ENOENT;
		found = &replay->records[le32_to_cpu(record->sequence)];
		*found = (struct rs_found_record){ le64_to_cpu(record->holders),
						   found->seen | BIT_ULL(index), index, sector };
		replay->nr_records = max(replay->nr_records, le32_to_cpu(record->sequence) + 1);
		replay->log->ring.used[index] = (sector - RS_RING_SECTOR) / RS_BLOCK_ROWS - 1 +
						rs_record_blocks(le32_to_cpu(record->sectors));
		for (u32 i = 0; regions && i < le32_to_cpu(record->nr_extents); i++)
			rs_bitmap_add(&replay->log->meta->bitmap, extent_at(record, i).rows,
				      regions);
	}
	return true;
}

static enum rs_log_verdict judge(struct rs_replay *replay, u64 sound)
{
	for (u32 i = 0; i < replay->nr_records; i++) {
		const struct rs_found_record *found = &replay->records[i];

		if (!found->seen)
			return RS_LOG_DAMAGED;
		if (i + 1 == replay->nr_records)
			replay->lacking = found->holders & sound & ~found->seen;
		else
			sound &= ~found->holders | found->seen;
	}
	/* So many members have a copy of every record between them. */
	if (hweight64(sound) < replay->log->meta->base->geo.columns)
		return RS_LOG_DAMAGED;
	return replay->nr_records ? RS_LOG_PENDING : RS_LOG_EMPTY;
}

enum rs_log_verdict rs_replay_scan(struct rs_replay *replay, unsigned long *regions)
{
	const struct rs_members *members = replay->log->meta->members;
	const u64 present = members->base->geo.everyone & ~rs_members_absent(members);
	struct rs_raw_marker marker = {};
	u64 sound = 0;

	replay->members = 0;
	replay->nr_records = 0;
	replay->lacking = 0;
	replay->log->ring = (struct rs_ring){};
	memset(replay->records, 0, max_records(replay) * sizeof(*replay->records));
	if (!read_markers(replay->log, present, &marker))
		return RS_LOG_DAMAGED;
	replay->nonce = marker.nonce;

	for (u64 rest = present; rest;) {
		const struct rs_member *member = rs_members_at(members, rs_pop_member(&rest));

		if (lists(&marker, member))
			replay->members |= BIT_ULL(member->index);
		else if (READ_ONCE(member->valid_rows) == RS_ALL_ROWS)
			return RS_LOG_EMPTY; /* its rebuild came after them all, and ended in a flush */
	}
	for (u64 rest = replay->members; rest;) {
		const u32 index = rs_pop_member(&rest);

		if (scan_ring(replay, index, regions))
			sound |= BIT_ULL(index);
	}
	return judge(replay, sound);
}

/* The first of an extent's rows, from @start on, that no later record has. */
static struct rs_span next_fresh(const struct rs_replay *replay, struct rs_bad_range extent,
				 u64 start)
{
	struct rs_span rows = { start, extent.rows.end };

	for (u32 i = 0; i < replay->nr_done && rows.start < rows.end;) {
		const struct rs_bad_range *done = &replay->done[i++];

		if (done->member != extent.member || !rs_spans_overlap(done->rows, rows))
			continue;
		if (done->rows.start > rows.start) {
			rows.end = done->rows.start;
		} else {
			rows = (struct rs_span){ done->rows.end, extent.rows.end };
			i = 0;
		}
	}
	return rows;
}

static void write_extent(struct rs_replay *replay, struct rs_io_group *group,
			 struct rs_bad_range extent, u32 first)
{
	for (struct rs_span rows = next_fresh(replay, extent, extent.rows.start);
	     rows.start < rows.end; rows = next_fresh(replay, extent, rows.end)) {
		const u32 sectors = rows.end - rows.start;
		struct bio *bio =
			rs_access_new(group, rs_members_at(group->members, extent.member),
				      REQ_OP_WRITE | REQ_SYNC, RS_DATA_SECTOR + rows.start,
				      DIV_ROUND_UP(sectors, RS_BLOCK_ROWS) + 1);

		rs_log_add_to_bio(replay->log, bio, first + rows.start - extent.rows.start,
				  sectors);
		rs_access_submit(bio);
	}
	if (replay->nr_done < max_records(replay) * 2 * RS_BLOCK_ROWS)
		replay->done[replay->nr_done++] = extent;
}

/* Newest first, so that no sector ever goes back to what it held before a flush. */
static bool write_records(struct rs_replay *replay)
{
	struct rs_members *members = replay->log->meta->members;
	const struct rs_raw_record *record = replay->log->record;
	struct rs_waited_group io;

	rs_waited_group_init(&io, members, RS_FOR_SYNC);
	replay->nr_done = 0;
	for (u32 left = replay->nr_records; left; left--) {
		const struct rs_found_record *found = &replay->records[left - 1];
		u32 first = RS_BLOCK_ROWS;

		if (read_record(replay, found->member, found->sector)) {
			rs_members_fail(members, rs_members_at(members, found->member),
					"its log cannot be read");
			return false;
		}
		/* It has to outlast a second cut, and the loss of a member with it. */
		if (left == replay->nr_records && replay->lacking) {
			rs_log_send_record(replay->log, replay->lacking);
			if (READ_ONCE(members->failed))
				return false;
		}
		for (u32 i = 0; i < le32_to_cpu(record->nr_extents); i++) {
			const struct rs_bad_range extent = extent_at(record, i);

			if (replay->members & BIT_ULL(extent.member))
				write_extent(replay, &io.group, extent, first);
			first += extent.rows.end - extent.rows.start;
		}
		rs_waited_group_finish(&io);
		cond_resched();
	}
	return true;
}

bool rs_replay_run(struct rs_replay *replay)
{
	struct rs_log *log = replay->log;

	/* A member that misses the replay must not come back as it is. */
	rs_metadata_before_write(log->meta);
	for (;;) {
		rs_log_settle(log);
		if (READ_ONCE(log->meta->members->failed))
			return false;
		if (write_records(replay))
			break;
		if (rs_replay_scan(replay, NULL) == RS_LOG_DAMAGED)
			return false;
	}
	DMINFO("%s: replayed %u records of the log", rs_name(log->meta->base), replay->nr_records);
	return rs_log_checkpoint(log);
}

int rs_replay_init(struct rs_replay *replay, struct rs_log *log)
{
	replay->log = log;
	if (!replay->records)
		replay->records =
			kvcalloc(max_records(replay), sizeof(*replay->records), GFP_KERNEL);
	/* One for each sector of the rings. */
	if (!replay->done)
		replay->done = kvcalloc(max_records(replay),
					sizeof(*replay->done) * 2 * RS_BLOCK_ROWS, GFP_KERNEL);
	return replay->records && replay->done ? 0 : -ENOMEM;
}

void rs_replay_destroy(struct rs_replay *replay)
{
	kvfree(replay->records);
	kvfree(replay->done);
}
