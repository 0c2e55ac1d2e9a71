// SPDX-License-Identifier: GPL-2.0-or-later
#include "util/progress.h"

#include <stdio.h>
#include <unistd.h>

#include "util/error.h"
#include "util/units.h"

#define BAR_WIDTH 24
#define FIRST_SHOWN_NS NSEC_PER_SEC
#define BAR_INTERVAL_NS (200 * NSEC_PER_MSEC)
#define LINE_INTERVAL_NS (15 * NSEC_PER_SEC)

void progress_start(struct progress *progress, const char *label, u64 total)
{
	const u64 now_ns = units_now_ns();

	*progress = (struct progress){
		.label = label,
		.total = total,
		.start_ns = now_ns,
		.shown_ns = now_ns,
	};
}

static void print_time_left(const struct progress *progress, u64 done)
{
	const double elapsed_s = (double)(progress->shown_ns - progress->start_ns) / NSEC_PER_SEC;
	double left_s;

	if (done <= progress->first_done)
		return;
	left_s = elapsed_s * (double)(progress->total - done) /
		 (double)(done - progress->first_done);
	fprintf(stderr, ", %s left", units_time(((u64)min(left_s, 1e9) + 1) * NSEC_PER_SEC).text);
}

static void show(const struct progress *progress, u64 done, bool terminal)
{
	const double share = (double)done / (double)progress->total;

	if (terminal) {
		error_begin_status_line();
		fprintf(stderr, "%s [%-*.*s]", progress->label, BAR_WIDTH, (int)(share * BAR_WIDTH),
			"########################");
	} else {
		fprintf(stderr, "raidsim: %s:", progress->label);
	}
	fprintf(stderr, " %d%%", (int)(share * 100));
	print_time_left(progress, done);
	fputs(terminal ? "\033[K" : "\n", stderr);
}

void progress_update(struct progress *progress, u64 done)
{
	static int terminal = -1;
	const u64 now_ns = units_now_ns();

	if (terminal < 0)
		terminal = isatty(STDERR_FILENO);
	if (!progress->updated)
		progress->first_done = done;
	progress->updated = true;

	if (error_is_quiet() || !progress->total || now_ns - progress->start_ns < FIRST_SHOWN_NS ||
	    now_ns - progress->shown_ns < (terminal ? BAR_INTERVAL_NS : LINE_INTERVAL_NS))
		return;
	progress->shown_ns = now_ns;
	show(progress, min(done, progress->total), terminal);
}

void progress_clear(void)
{
	error_erase_status_line();
}
