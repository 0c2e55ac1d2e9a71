// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/formats/writer.h"

#include "util/error.h"
#include "util/units.h"

#define FIO_NAME_MAX 255
/* fio reads a length into 32 bits. */
#define FIO_LENGTH_MAX_BYTES (2 * GIB)
/* fio ignores a shorter wait, so shorter gaps are saved up. */
#define FIO_WAIT_MIN_US 100

static const char *const fio_actions[TRACE_OPS] = {
	[TRACE_READ] = "read",
	[TRACE_WRITE] = "write",
	[TRACE_DISCARD] = "trim",
	[TRACE_FLUSH] = "sync",
};

static void begin_fio_line(const struct writer *writer, const char *action)
{
	/* fio takes a time of 0 for "no line yet" and would skip the gap after it. */
	if (writer->format == WRITER_FIO)
		fprintf(writer->out, "%llu ", writer->time_us + 1);
	fprintf(writer->out, "%s %s", writer->device, action);
}

static void put_fio_file_action(const struct writer *writer, const char *action)
{
	begin_fio_line(writer, action);
	fputc('\n', writer->out);
}

static void put_fio_action(const struct writer *writer, const char *action, u64 offset, u64 length)
{
	begin_fio_line(writer, action);
	fprintf(writer->out, " %llu %llu\n", offset, length);
}

static void add_fio(struct writer *writer, const struct trace_request *request)
{
	const u64 time_us = request->time_ns / NSEC_PER_USEC;
	u64 done = 0;

	if (writer->format == WRITER_FIO) {
		writer->time_us = time_us;
	} else if (time_us >= writer->time_us + FIO_WAIT_MIN_US) {
		put_fio_action(writer, "wait", time_us - writer->time_us, 0);
		writer->time_us = time_us;
	}
	do {
		const u64 bytes = min(request->bytes - done, FIO_LENGTH_MAX_BYTES);

		put_fio_action(writer, fio_actions[request->op], request->offset_bytes + done,
			       bytes);
		done += bytes;
	} while (done < request->bytes);
}

static void add_blkreplay(struct writer *writer, const struct trace_request *request,
			  u64 lateness_ns, u64 latency_ns)
{
	const u64 end_bytes = request->offset_bytes + request->bytes;
	const u64 sector = request->offset_bytes / SECTOR_BYTES;
	const u64 sectors = (end_bytes + SECTOR_BYTES - 1) / SECTOR_BYTES - sector;

	if (!trace_op_has_data(request->op)) {
		writer->left_out++;
		return;
	}
	if (sectors * SECTOR_BYTES != request->bytes)
		writer->widened++;
	fprintf(writer->out, "%7llu.%09llu ; %12llu ; %4llu ; %c ; %llu.%09llu ; %llu.%09llu\n",
		request->time_ns / NSEC_PER_SEC, request->time_ns % NSEC_PER_SEC, sector, sectors,
		request->op == TRACE_READ ? 'R' : 'W', lateness_ns / NSEC_PER_SEC,
		lateness_ns % NSEC_PER_SEC, latency_ns / NSEC_PER_SEC, latency_ns % NSEC_PER_SEC);
}

int writer_start(struct writer *writer, FILE *out, enum writer_format format, const char *device)
{
	*writer = (struct writer){ .out = out, .format = format, .device = device };
	if (format == WRITER_BLKREPLAY) {
		fputs("start ; sector ; length ; op ; replay_delay ; replay_duration\n", out);
		return 0;
	}
	if (!*device || strpbrk(device, " \t\n\v\f\r") || strlen(device) > FIO_NAME_MAX)
		return error_report("an iolog cannot name '%s'; use 1 to %d characters, none blank",
				    device, FIO_NAME_MAX);
	fprintf(out, "fio version %d iolog\n", format == WRITER_FIO ? 3 : 2);
	put_fio_file_action(writer, "add");
	put_fio_file_action(writer, "open");
	return 0;
}

void writer_add_replayed(struct writer *writer, const struct trace_request *request,
			 u64 lateness_ns, u64 latency_ns)
{
	if (writer->format == WRITER_BLKREPLAY)
		add_blkreplay(writer, request, lateness_ns, latency_ns);
	else
		add_fio(writer, request);
}

void writer_add(struct writer *writer, const struct trace_request *request)
{
	writer_add_replayed(writer, request, 0, 0);
}

void writer_finish(struct writer *writer)
{
	if (writer->format != WRITER_BLKREPLAY)
		put_fio_file_action(writer, "close");
}
