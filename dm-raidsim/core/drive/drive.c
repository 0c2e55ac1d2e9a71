// SPDX-License-Identifier: GPL-2.0-or-later
#include "drive.h"

#define PS_PER_NS 1000

void rs_drive_init(struct rs_drive *drive, const struct rs_model *model, u64 seed, u32 slot)
{
	struct rs_random random;

	memset(drive, 0, sizeof(*drive));
	drive->model = model;
	drive->media.model = model;
	drive->buffered = rs_model_has_buffer(model);
	drive->link_sector_ps = div64_u64(512 * RS_SECOND * PS_PER_NS, model->link_bytes_s);
	rs_random_seed(&random, seed, slot);
	if (model->kind == RS_MODEL_MECHANICAL)
		rs_mechanics_init(&drive->media.mech, model, &random);
}

static bool is_flash(const struct rs_drive *drive)
{
	return drive->model->kind == RS_MODEL_FLASH;
}

static u64 link_ns(const struct rs_drive *drive, u32 sectors)
{
	return div_u64(drive->link_sector_ps * sectors, PS_PER_NS);
}

/* What is left of a transfer of @ns into the buffer, once its data may go on from there. */
static u64 overlap_ns(const struct rs_drive *drive, u64 ns)
{
	return ns -
	       div_u64(div_u64(ns, 1000) * div_u64(drive->model->link_threshold_ppb, 1000), 1000);
}

/* Books the link for @access from @now_ns on, and returns when it has crossed. */
static u64 cross_link(struct rs_drive *drive, struct rs_drive_access *access, u64 now_ns)
{
	u64 *free_ns = &drive->buffer.link_free_ns;
	u64 ns = rs_access_slowed_ns(access, drive->model->command_ns[access->write] +
						     link_ns(drive, access->sectors));

	access->busy_ns = max(access->busy_ns, ns);
	*free_ns = max(*free_ns, now_ns) + ns;
	return *free_ns;
}

/* For an access that the media do not see: ends its wait, and returns when its work starts. */
static u64 begin(struct rs_drive_access *access, u64 now_ns)
{
	now_ns = max(now_ns, rs_access_ready_ns(access));
	access->queue_ns = now_ns - rs_access_ready_ns(access);
	access->seek_ns = 0;
	access->rotation_ns = 0;
	return now_ns;
}

/* What the other spans leave of its time is transfer. */
static void finish_at(struct rs_drive *drive, struct rs_drive_access *access, u64 done_ns)
{
	struct rs_drive_queue *queue = &drive->buffer.finishing;
	struct rs_drive_access **link = &queue->first;

	access->done_ns = done_ns;
	access->transfer_ns = done_ns - rs_access_ready_ns(access) - access->queue_ns -
			      access->seek_ns - access->rotation_ns;
	if (!queue->first ||
	    container_of(queue->end, struct rs_drive_access, next)->done_ns <= done_ns) {
		rs_drive_queue_add(queue, access);
		return;
	}
	while ((*link)->done_ns <= done_ns)
		link = &(*link)->next;
	access->next = *link;
	*link = access;
	queue->count++;
}

/* begin(), for an access that starts on the link. */
static u64 begin_on_link(struct rs_drive *drive, struct rs_drive_access *access, u64 now_ns)
{
	return cross_link(drive, access, begin(access, max(now_ns, drive->buffer.link_free_ns)));
}

static void send_to_media(struct rs_drive *drive, struct rs_drive_access *access)
{
	const struct rs_buffer *buffer = &drive->buffer;

	access->cache = drive->media.active == &buffer->destage ? RS_CACHE_WAIT : RS_CACHE_MISS;
	rs_media_enqueue(&drive->media, access);
}

/* The link overlaps the platter, but the last sector cannot cross before it is read. */
static void finish_hit(struct rs_drive *drive, struct rs_drive_access *read, u64 now_ns,
		       u64 held_ns, u64 there_ns)
{
	u64 done_ns = begin_on_link(drive, read, now_ns);

	read->cache = RS_CACHE_HIT;
	read->busy_ns = max(read->busy_ns, there_ns - min(there_ns, max(held_ns, now_ns)));
	finish_at(drive, read, max(done_ns, there_ns + link_ns(drive, 1)));
}

static void read_disk(struct rs_drive *drive, struct rs_drive_access *read, u64 now_ns)
{
	struct rs_buffer *buffer = &drive->buffer;
	u64 held_ns = drive->media.held_ns;
	u64 there_ns = rs_read_cache_find(&buffer->reads, &drive->media, read, now_ns);

	if ((drive->model->read_cache_sectors && buffer->written.start <= read->sector &&
	     read->sector + read->sectors <= buffer->written.end) ||
	    rs_write_cache_holds(&buffer->writes, read))
		there_ns = now_ns;
	if (there_ns == RS_NEVER) {
		read->overhead_ns += drive->model->overhead_ns;
		send_to_media(drive, read);
	} else {
		read->overhead_ns += drive->model->hit_overhead_ns;
		finish_hit(drive, read, now_ns, held_ns, there_ns);
	}
}

/* The link is booked first, as for a write.  In either order it bounds the same rate. */
static void read_flash(struct rs_drive *drive, struct rs_drive_access *read, u64 now_ns)
{
	u64 done_ns;

	read->overhead_ns += drive->model->overhead_ns;
	read->cache = RS_CACHE_MISS;
	done_ns = begin_on_link(drive, read, now_ns);
	finish_at(drive, read, rs_flash_read(&drive->buffer.flash, drive->model, read, done_ns));
}

/* Returns whether @write continues the last one. */
static bool note_written(struct rs_drive *drive, const struct rs_drive_access *write)
{
	struct rs_segment *written = &drive->buffer.written;
	bool sequential = write->sector == written->end;

	*written = (struct rs_segment){ write->sector, write->sector + write->sectors };
	return sequential;
}

static void write_through(struct rs_drive *drive, struct rs_drive_access *write, u64 now_ns)
{
	bool sequential = note_written(drive, write);
	u64 crossed_ns = begin_on_link(drive, write, now_ns);

	if (is_flash(drive)) {
		write->cache = RS_CACHE_MISS;
		finish_at(drive, write,
			  rs_flash_program(&drive->buffer.flash, drive->model, write, sequential,
					   crossed_ns));
		return;
	}
	/* The arm seeks meanwhile, and the platter may start as soon as it cannot overtake. */
	send_to_media(drive, write);
	write->data_ns = crossed_ns - min(overlap_ns(drive, link_ns(drive, write->sectors)),
					  write->sweep.transfer_ns);
}

/* Lets the stalled writes into the cache, in order, while there is room. */
static void admit_writes(struct rs_drive *drive, u64 now_ns)
{
	struct rs_buffer *buffer = &drive->buffer;

	while (buffer->stalled.first) {
		struct rs_drive_access *write = buffer->stalled.first;
		struct rs_dirty_run *run =
			rs_write_cache_add(&buffer->writes, &drive->media, write);
		u64 done_ns;
		bool sequential;

		if (!run)
			return;
		rs_drive_queue_pop(&buffer->stalled);
		sequential = note_written(drive, write);
		done_ns = begin_on_link(drive, write, now_ns);
		if (is_flash(drive)) {
			run->due_ns = rs_flash_program(&buffer->flash, drive->model, write,
						       sequential, done_ns);
		} else {
			/* A run that grows at its end may start before all of it is there. */
			run->due_ns = run->due_ns ?: done_ns;
			write->busy_ns = 0;
		}
		finish_at(drive, write, done_ns);
	}
}

static void take_write(struct rs_drive *drive, struct rs_drive_access *write, u64 now_ns)
{
	const struct rs_model *model = drive->model;
	struct rs_buffer *buffer = &drive->buffer;

	write->overhead_ns += model->write_overhead_ns;
	write->cache = RS_CACHE_HIT;
	/* Destages are as slow as the writes are now, so they recover when the fault is cleared. */
	buffer->destage.extra_percent = write->extra_percent;
	if (write->sectors && model->read_cache_sectors)
		rs_read_cache_drop(&buffer->reads, &drive->media, write, now_ns);
	if (!write->sectors && model->power_loss_protection) {
		finish_at(drive, write, begin(write, now_ns) + model->flush_ns);
	} else if (!write->sectors) {
		buffer->flush = write;
		if (buffer->writes.sectors)
			write->cache = RS_CACHE_WAIT;
	} else if (write->sectors > model->write_cache_sectors ||
		   (write->fua && !model->power_loss_protection)) {
		write_through(drive, write, now_ns);
	} else {
		rs_drive_queue_add(&buffer->stalled, write);
		admit_writes(drive, now_ns);
		if (buffer->stalled.first)
			write->cache = RS_CACHE_WAIT;
	}
}

static void end_destage(struct rs_drive *drive, u64 sector, u32 sectors, u64 now_ns)
{
	rs_write_cache_end_destage(&drive->buffer.writes);
	if (drive->destaged)
		drive->destaged(drive, sector, sectors);
	admit_writes(drive, now_ns);
}

/* Commands go before destages, unless a write has been waiting for room for longer. */
static void feed_media(struct rs_drive *drive, u64 now_ns, u64 epoch_ns)
{
	struct rs_buffer *buffer = &drive->buffer;
	struct rs_media *media = &drive->media;
	const struct rs_drive_access *next = rs_media_oldest(media);
	const struct rs_drive_access *stalled = buffer->stalled.first;
	struct rs_dirty_run run;

	if (!buffer->writes.nr_runs || buffer->writes.destaging.sectors ||
	    (next && !(stalled && stalled->submit_ns < next->submit_ns))) {
		if (next)
			rs_read_cache_stop(&buffer->reads, media,
					   max(now_ns, rs_access_ready_ns(next)));
		return;
	}
	rs_read_cache_stop(&buffer->reads, media, now_ns);
	run = rs_write_cache_begin_destage(
		&buffer->writes, rs_write_cache_nearest(&buffer->writes, media,
							max(now_ns, media->held_ns) - epoch_ns));
	buffer->destage = (struct rs_drive_access){
		.sector = run.sector,
		.sectors = run.sectors,
		.extra_percent = buffer->destage.extra_percent,
		.priority = RS_PRIORITY_URGENT,
		.write = true,
		.submit_ns = now_ns,
		.data_ns = run.due_ns,
	};
	rs_media_enqueue(media, &buffer->destage);
}

/* After any event. */
static void move_on(struct rs_drive *drive, u64 now_ns, u64 epoch_ns)
{
	struct rs_buffer *buffer = &drive->buffer;
	struct rs_drive_access *flush = buffer->flush;

	if (drive->media.active)
		return;
	if (!is_flash(drive))
		feed_media(drive, now_ns, epoch_ns);
	if (!flush || buffer->writes.sectors || rs_media_oldest(&drive->media))
		return;
	flush->busy_ns = rs_access_slowed_ns(flush, drive->model->flush_ns);
	buffer->flushed_ns = begin(flush, now_ns) + flush->busy_ns;
	buffer->flush = NULL;
	finish_at(drive, flush, buffer->flushed_ns);
}

void rs_drive_submit(struct rs_drive *drive, struct rs_drive_access *access)
{
	const struct rs_model *model = drive->model;

	access->cache = RS_CACHE_NONE;
	access->data_ns = 0;
	if (drive->buffered) {
		access->busy_ns = 0;
		rs_drive_queue_add(&drive->buffer.arrived, access);
	} else {
		access->overhead_ns +=
			access->write ? model->write_overhead_ns : model->overhead_ns;
		rs_media_enqueue(&drive->media, access);
	}
}

static u64 next_done_ns(const struct rs_buffer *buffer)
{
	return buffer->finishing.first ? buffer->finishing.first->done_ns : RS_NEVER;
}

static u64 next_programmed_ns(const struct rs_drive *drive)
{
	const struct rs_write_cache *writes = &drive->buffer.writes;

	return is_flash(drive) && writes->nr_runs ? writes->runs[writes->first].due_ns : RS_NEVER;
}

u64 rs_drive_next_ns(const struct rs_drive *drive)
{
	const struct rs_buffer *buffer = &drive->buffer;
	u64 next_ns = min(next_done_ns(buffer), next_programmed_ns(drive));

	if (!buffer->arrived.first || buffer->flush)
		return next_ns;
	return min(next_ns, max(rs_access_ready_ns(buffer->arrived.first), buffer->flushed_ns));
}

struct rs_drive_access *rs_drive_step(struct rs_drive *drive, u64 now_ns, u64 epoch_ns)
{
	struct rs_buffer *buffer = &drive->buffer;
	struct rs_drive_access *access;

	if (next_done_ns(buffer) == now_ns) {
		access = rs_drive_queue_pop(&buffer->finishing);
		access->busy_ns += buffer->destage_busy_ns;
		buffer->destage_busy_ns = 0;
		return access;
	}
	if (next_programmed_ns(drive) == now_ns) {
		struct rs_dirty_run run = rs_write_cache_begin_destage(&buffer->writes, 0);

		end_destage(drive, run.sector, run.sectors, now_ns);
	} else {
		access = rs_drive_queue_pop(&buffer->arrived);
		if (access->write)
			take_write(drive, access, now_ns);
		else if (is_flash(drive))
			read_flash(drive, access, now_ns);
		else
			read_disk(drive, access, now_ns);
	}
	move_on(drive, now_ns, epoch_ns);
	return NULL;
}

/* Reads that queued behind @read may now be in the path of read-ahead. */
static void end_read(struct rs_drive *drive, struct rs_drive_access *read, u64 now_ns)
{
	struct rs_media *media = &drive->media;
	u64 crossed_ns = cross_link(drive, read, now_ns - overlap_ns(drive, read->transfer_ns));

	rs_read_cache_fill(&drive->buffer.reads, media, read);
	finish_at(drive, read, max(crossed_ns, now_ns + link_ns(drive, 1)));
	while ((read = rs_media_oldest(media)) && !read->write) {
		u64 held_ns = media->held_ns;
		u64 there_ns = rs_read_cache_find(&drive->buffer.reads, media, read, now_ns);

		if (there_ns == RS_NEVER)
			break;
		finish_hit(drive, rs_media_evict(media), now_ns, held_ns, there_ns);
	}
}

struct rs_drive_access *rs_drive_media_done(struct rs_drive *drive, u64 epoch_ns)
{
	struct rs_drive_access *access = drive->media.active;
	u64 now_ns = access->done_ns;

	drive->media.active = NULL;
	drive->media.free_ns = now_ns;
	access->busy_ns = access->seek_ns + access->rotation_ns + access->transfer_ns;
	if (!drive->buffered)
		return access;
	if (access == &drive->buffer.destage) {
		drive->buffer.destage_busy_ns += access->busy_ns;
		end_destage(drive, access->sector, access->sectors, now_ns);
	} else if (access->write) {
		finish_at(drive, access, now_ns);
	} else {
		end_read(drive, access, now_ns);
	}
	move_on(drive, now_ns, epoch_ns);
	return NULL;
}

struct rs_drive_access *rs_drive_evict(struct rs_drive *drive)
{
	struct rs_buffer *buffer = &drive->buffer;
	struct rs_drive_access *access = buffer->flush;

	buffer->flush = NULL;
	access = access ?: rs_drive_queue_pop(&buffer->finishing);
	access = access ?: rs_drive_queue_pop(&buffer->stalled);
	access = access ?: rs_drive_queue_pop(&buffer->arrived);
	access = access ?: rs_media_evict(&drive->media);
	if (access == &buffer->destage)
		access = rs_media_evict(&drive->media);
	if (!access && drive->buffered) {
		memset(buffer, 0, sizeof(*buffer));
		drive->media.held_ns = 0;
	}
	return access;
}
