// SPDX-License-Identifier: GPL-2.0-or-later
#include "observe/timeline.h"

#include <math.h>
#include <stdlib.h>

#include "util/alloc.h"
#include "util/units.h"

/* Doubles into a whole second. */
#define FIRST_WIDTH_NS (NSEC_PER_SEC / 512)
/* With fewer requests in a bin, a chart shows little but their chance. */
#define BIN_REQUESTS_WANTED 16
#define BINS_MIN 60

static u64 width_ns(const struct timeline *timeline)
{
	return FIRST_WIDTH_NS << timeline->joins;
}

static void join_bins(struct timeline *timeline)
{
	for (unsigned int i = 1; i < TIMELINE_BINS; i++) {
		const struct timeline_bin from = timeline->bins[i];
		struct timeline_bin *to = &timeline->bins[i / 2];

		timeline->bins[i] = (struct timeline_bin){};
		to->read_bytes += from.read_bytes;
		to->written_bytes += from.written_bytes;
		to->requests += from.requests;
		to->errors += from.errors;
		to->total_ns += from.total_ns;
		to->max_ns = max(to->max_ns, from.max_ns);
		to->host_samples += from.host_samples;
		host_add(&to->host, &from.host);
		export_traffic_add(&to->traffic, &from.traffic);
	}
	timeline->joins++;
}

static struct timeline_bin *bin_at(struct timeline *timeline, u64 at_ns)
{
	while (at_ns / width_ns(timeline) >= TIMELINE_BINS)
		join_bins(timeline);
	return &timeline->bins[at_ns / width_ns(timeline)];
}

void timeline_request(struct timeline *timeline, u64 at_ns, const struct capture_request *request)
{
	struct timeline_bin *bin = bin_at(timeline, at_ns);
	const u64 bytes = (u64)request->sectors * SECTOR_BYTES;

	if (request->error) {
		bin->errors++;
		return;
	}
	if (request->op == RS_OP_READ)
		bin->read_bytes += bytes;
	else if (request->op == RS_OP_WRITE)
		bin->written_bytes += bytes;
	bin->requests++;
	bin->total_ns += request->latency_ns;
	bin->max_ns = max(bin->max_ns, request->latency_ns);
}

void timeline_host(struct timeline *timeline, u64 at_ns, const struct host_load *load,
		   const struct export_traffic *traffic)
{
	struct timeline_bin *bin = bin_at(timeline, at_ns);

	bin->host_samples++;
	host_add(&bin->host, load);
	export_traffic_add(&bin->traffic, traffic);
}

void timeline_mark(struct timeline *timeline, u64 at_ns, const char *label)
{
	unsigned int at = timeline->nr_marks;

	if (at == TIMELINE_MARKS_MAX)
		return;
	for (; at && timeline->marks[at - 1].at_ns > at_ns; at--)
		timeline->marks[at] = timeline->marks[at - 1];
	timeline->marks[at] = (struct timeline_mark){ at_ns, alloc_string(label) };
	timeline->nr_marks++;
}

void timeline_release(struct timeline *timeline)
{
	while (timeline->nr_marks)
		free(timeline->marks[--timeline->nr_marks].label);
}

/* The bins as they are drawn.  The marks are borrowed. */
struct view {
	struct timeline timeline;
	u64 duration_ns;
	unsigned int nr_bins;
	struct timeline_bin total;
};

static struct view *make_view(const struct timeline *timeline, u64 duration_ns)
{
	struct view *view = alloc_zeroed(1, sizeof(*view));

	view->timeline = *timeline;
	view->duration_ns = duration_ns;
	bin_at(&view->timeline, duration_ns);
	for (unsigned int i = 0; i < TIMELINE_BINS; i++) {
		view->total.read_bytes += timeline->bins[i].read_bytes;
		view->total.written_bytes += timeline->bins[i].written_bytes;
		view->total.requests += timeline->bins[i].requests;
		view->total.errors += timeline->bins[i].errors;
		export_traffic_add(&view->total.traffic, &timeline->bins[i].traffic);
	}
	for (;; join_bins(&view->timeline)) {
		const u64 width = width_ns(&view->timeline);

		/* A last bin less than half covered would give a wild rate. */
		view->nr_bins = max((duration_ns + width / 2) / width, 1ULL);
		if (view->nr_bins < BINS_MIN ||
		    view->total.requests >= (u64)view->nr_bins * BIN_REQUESTS_WANTED)
			return view;
	}
}

static double seconds(u64 ns)
{
	return (double)ns / NSEC_PER_SEC;
}

static struct chart *add_chart(const struct view *view, struct result *result, const char *key,
			       const char *title, const char *y_label)
{
	struct chart *chart = result_chart(result, key, title, "Time (s)", y_label);

	for (unsigned int i = 0; i < view->timeline.nr_marks; i++)
		chart_mark(chart, seconds(view->timeline.marks[i].at_ns),
			   view->timeline.marks[i].label);
	return chart;
}

enum measure {
	READ_RATE,
	WRITE_RATE,
	ERROR_RATE,
	MEAN_TIME,
	MAX_TIME,
	/* These come from samples of the host, which a narrow bin may lack. */
	BUSY_SHARE,
	KERNEL_SHARE,
	IDLE_SHARE,
	SWITCH_RATE,
	INTERRUPT_RATE,
	FREE_MEMORY,
	INITIATOR_TIME,
	RECEIVED_RATE,
	SENT_RATE,
	RECEIVED_PACKET_RATE,
	SENT_PACKET_RATE,
	RETRANSMISSION_RATE,
};

static double measure_bin(const struct timeline_bin *bin, double span_s, enum measure measure)
{
	const struct host_load *host = &bin->host;
	const struct link_counters *link = &bin->traffic.link;

	switch (measure) {
	case READ_RATE:
		return (double)bin->read_bytes / MIB / span_s;
	case WRITE_RATE:
		return (double)bin->written_bytes / MIB / span_s;
	case ERROR_RATE:
		return (double)bin->errors / span_s;
	case MEAN_TIME:
		return (double)bin->total_ns / NSEC_PER_MSEC / (double)bin->requests;
	case MAX_TIME:
		return bin->requests ? (double)bin->max_ns / NSEC_PER_MSEC : NAN;
	case BUSY_SHARE:
		return host_busy_pct(host);
	case KERNEL_SHARE:
		return host_kernel_pct(host);
	case IDLE_SHARE:
		return 100 - host_busy_pct(host);
	case SWITCH_RATE:
		return (double)host->context_switches / seconds(host->time_ns);
	case INTERRUPT_RATE:
		return (double)host->interrupts / seconds(host->time_ns);
	case FREE_MEMORY:
		return (double)host->free_bytes / MIB / (double)bin->host_samples;
	case INITIATOR_TIME:
		return units_ratio((double)bin->traffic.total_ms, bin->traffic.requests);
	case RECEIVED_RATE:
		return (double)link->received_bytes / MIB / seconds(host->time_ns);
	case SENT_RATE:
		return (double)link->sent_bytes / MIB / seconds(host->time_ns);
	case RECEIVED_PACKET_RATE:
		return (double)link->received_packets / seconds(host->time_ns);
	case SENT_PACKET_RATE:
		return (double)link->sent_packets / seconds(host->time_ns);
	case RETRANSMISSION_RATE:
		return (double)link->retransmissions / seconds(host->time_ns);
	}
	return NAN;
}

static void add_series(const struct view *view, struct chart *chart, const char *name,
		       enum measure measure)
{
	struct chart_series *series = chart_series(chart, CHART_LINE, "%s", name);
	const u64 width = width_ns(&view->timeline);

	for (unsigned int i = 0; i < view->nr_bins; i++) {
		const struct timeline_bin *bin = &view->timeline.bins[i];
		const double span_s = seconds(min(width, view->duration_ns - i * width));

		if (measure < BUSY_SHARE || bin->host_samples)
			chart_point(series, seconds(i * width) + span_s / 2,
				    measure_bin(bin, span_s, measure));
	}
}

/* Over the bins that lie wholly between two times; NAN if there is none. */
static double mib_s_between(const struct timeline *timeline, u64 from_ns, u64 to_ns)
{
	const u64 width = width_ns(timeline);
	const u64 first = (from_ns + width - 1) / width;
	const u64 end = min_t(u64, to_ns / width, TIMELINE_BINS);
	u64 bytes = 0;

	for (u64 i = first; i < end; i++)
		bytes += timeline->bins[i].read_bytes + timeline->bins[i].written_bytes;
	return end > first ? (double)bytes / MIB / seconds((end - first) * width) : NAN;
}

static void add_marks(const struct timeline *timeline, u64 duration_ns, struct result *result)
{
	const struct timeline_mark *marks = timeline->marks;
	const double before_mib_s = mib_s_between(timeline, 0, marks[0].at_ns);
	struct result_table *table = result_table(result, "events", "Events");

	result_column(table, "time_s", "time");
	result_column(table, "event", "event");
	result_column(table, "mib_s", "throughput until the next");
	result_column(table, "share_pct", "of that before the first");
	for (unsigned int i = 0; i < timeline->nr_marks; i++) {
		const u64 end_ns = i + 1 < timeline->nr_marks ? marks[i + 1].at_ns : duration_ns;
		const double mib_s =
			mib_s_between(timeline, marks[i].at_ns, min(end_ns, duration_ns));

		result_cell(table, seconds(marks[i].at_ns));
		result_cell_text(table, "%s", marks[i].label);
		result_cell(table, mib_s);
		result_cell(table, before_mib_s > 0 ? 100 * mib_s / before_mib_s : NAN);
	}
	if (timeline->nr_marks == TIMELINE_MARKS_MAX)
		result_note(result, "Only the first %d events are shown.", TIMELINE_MARKS_MAX);
}

void timeline_report(const struct timeline *timeline, u64 duration_ns, struct result *result)
{
	__autofree struct view *view = make_view(timeline, duration_ns);
	struct chart *chart;

	chart = add_chart(view, result, "throughput", "Throughput", "Throughput (MiB/s)");
	if (view->total.read_bytes || !view->total.written_bytes)
		add_series(view, chart, "reads", READ_RATE);
	if (view->total.written_bytes)
		add_series(view, chart, "writes", WRITE_RATE);
	chart = add_chart(view, result, "response_time", "Response time", "Response time (ms)");
	add_series(view, chart, "mean", MEAN_TIME);
	add_series(view, chart, "slowest", MAX_TIME);
	if (view->total.traffic.requests)
		add_series(view, chart, "mean at the initiator", INITIATOR_TIME);
	if (view->total.errors) {
		chart = add_chart(view, result, "failures", "Failed requests", "Requests a second");
		add_series(view, chart, "failed", ERROR_RATE);
	}
	add_marks(timeline, duration_ns, result);
}

static void add_network(const struct view *view, struct result *result)
{
	const struct export_traffic *total = &view->total.traffic;
	struct chart *chart;

	result_figure(result, "initiator_mean_ms", "Mean, at the initiator",
		      units_ratio((double)total->total_ms, total->requests));
	result_figure(result, "packets_per_request", "Packets per request",
		      units_ratio((double)(total->link.received_packets + total->link.sent_packets),
				  total->requests));
	result_figure(result, "retransmissions", "TCP retransmissions",
		      (double)total->link.retransmissions);
	chart = add_chart(view, result, "network", "The target's network traffic",
			  "Traffic (MiB/s)");
	add_series(view, chart, "received", RECEIVED_RATE);
	add_series(view, chart, "sent", SENT_RATE);
	chart = add_chart(view, result, "packets", "The target's packets", "Packets a second");
	add_series(view, chart, "received", RECEIVED_PACKET_RATE);
	add_series(view, chart, "sent", SENT_PACKET_RATE);
	chart = add_chart(view, result, "retransmissions", "TCP retransmissions",
			  "Segments a second");
	add_series(view, chart, "both ends", RETRANSMISSION_RATE);
}

void timeline_report_host(const struct timeline *timeline, u64 duration_ns, struct result *result)
{
	__autofree struct view *view = make_view(timeline, duration_ns);
	struct chart *chart;

	chart = add_chart(view, result, "cpu", "CPU use", "Share of all CPUs (%)");
	add_series(view, chart, "busy", BUSY_SHARE);
	add_series(view, chart, "in the kernel", KERNEL_SHARE);
	add_series(view, chart, "idle", IDLE_SHARE);
	chart = add_chart(view, result, "switches", "Context switches and interrupts",
			  "Events a second");
	add_series(view, chart, "context switches", SWITCH_RATE);
	add_series(view, chart, "interrupts", INTERRUPT_RATE);
	chart = add_chart(view, result, "memory", "Free memory", "Memory (MiB)");
	add_series(view, chart, "free", FREE_MEMORY);
	if (view->total.traffic.link.sent_packets)
		add_network(view, result);
}
