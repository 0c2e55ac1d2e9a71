// SPDX-License-Identifier: GPL-2.0-or-later
#include <poll.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "observe/dashboard.h"
#include "results/print.h"
#include "results/store.h"
#include "util/alloc.h"
#include "util/interrupt.h"
#include "util/units.h"
#include "verbs/verb.h"

/* The alternate screen, with no cursor and no wrapping of long lines; and back. */
#define SCREEN_ENTER "\033[?1049h\033[?25l\033[?7l"
#define SCREEN_LEAVE "\033[?7h\033[?25h\033[?1049l"

struct settings {
	u64 interval_ns, count;
	bool json;
};

static const struct option_spec specs[] = {
	{ "interval", OPTION_TIME(struct settings, interval_ns), .preset = "1s",
	  .min = 10 * NSEC_PER_MSEC, .max = 3600 * NSEC_PER_SEC,
	  .help = "the time between frames" },
	{ "count", OPTION_COUNT(struct settings, count), .min = 1,
	  .help = "print so many frames one after another, and stop" },
	{ "json", OPTION_FLAG(struct settings, json),
	  .help = "print each frame as a line of JSON" },
	{}
};

static const struct option_group group = { "Options", specs };
static const struct option_use uses[] = { { &group, 0 }, {} };

struct screen {
	bool active;
	struct termios keyboard; /* as it was */
};

static void leave_screen(void *context)
{
	struct screen *screen = context;

	if (!screen->active)
		return;
	screen->active = false;
	fputs(SCREEN_LEAVE, stdout);
	fflush(stdout);
	tcsetattr(STDIN_FILENO, TCSAFLUSH, &screen->keyboard);
}

static void enter_screen(struct screen *screen)
{
	struct termios raw;

	if (!isatty(STDOUT_FILENO) || tcgetattr(STDIN_FILENO, &screen->keyboard))
		return;
	raw = screen->keyboard;
	raw.c_lflag &= ~(ICANON | ECHO);
	/* Ctrl-Z would leave the shell on our screen. */
	raw.c_cc[VSUSP] = _POSIX_VDISABLE;
	tcsetattr(STDIN_FILENO, TCSANOW, &raw);
	fputs(SCREEN_ENTER "\033[HMeasuring; q quits.", stdout);
	fflush(stdout);
	screen->active = true;
}

/* Overwrites the last frame line by line, so that nothing flickers. */
static void draw(const struct result *frame)
{
	__autofree char *text = NULL;
	struct winsize window = {};
	size_t size;
	FILE *out = alloc_check(open_memstream(&text, &size));
	char *rest;

	print_text(out, frame);
	fclose(out);
	ioctl(STDOUT_FILENO, TIOCGWINSZ, &window);
	rest = text;
	for (unsigned int row = 1; rest && (!window.ws_row || row <= window.ws_row); row++)
		printf("\033[%uH%s\033[K", row, strsep(&rest, "\n"));
	fputs("\033[J", stdout);
}

/* Returns whether to go on. */
static bool wait_until(const struct screen *screen, u64 end_ns)
{
	struct pollfd keyboard = { screen->active ? STDIN_FILENO : -1, POLLIN, 0 };

	for (u64 now_ns; !interrupt_pending() && (now_ns = units_now_ns()) < end_ns;) {
		char key;

		if (poll(&keyboard, 1, (int)((end_ns - now_ns - 1) / NSEC_PER_MSEC + 1)) > 0 &&
		    (read(STDIN_FILENO, &key, 1) != 1 || key == 'q' || key == 'Q'))
			return false;
	}
	return !interrupt_pending();
}

static void show(const struct settings *settings, const struct screen *screen,
		 const struct dashboard_sample *before, const struct dashboard_sample *now)
{
	struct result *frame = dashboard_frame(before, now);

	if (settings->json) {
		store_print_line(stdout, frame);
	} else if (screen->active) {
		draw(frame);
	} else {
		print_text(stdout, frame);
		putchar('\n');
	}
	result_free(frame);
}

static int find_only_array(char name[MAPPER_NAME_SIZE])
{
	__autofree struct mapper_device *devices = NULL;
	__autofree char *names = NULL;
	const int count = mapper_list(&devices);
	unsigned int arrays = 0;

	for (int i = 0; i < count; i++) {
		if (strcmp(devices[i].target, MAPPER_ARRAY) != 0)
			continue;
		alloc_append(&names, "%s%s", arrays++ ? ", " : "", devices[i].name);
		memcpy(name, devices[i].name, MAPPER_NAME_SIZE);
	}
	if (count < 0 || arrays == 1)
		return min(count, 0);
	if (arrays)
		return error_usage("name one of the arrays: %s", names);
	return error_report("there is no array; raidsim create makes one");
}

static int run(void *context, int argc, char **argv)
{
	const struct settings *settings = context;
	__autofree struct dashboard_sample *samples = alloc_zeroed(2, sizeof(*samples));
	char only[MAPPER_NAME_SIZE];
	const char *name = argv[0] ?: only;
	struct screen screen = {};
	int err = (argc ? 0 : find_only_array(only)) ?: dashboard_read(name, &samples[0]);

	if (err)
		return err;
	interrupt_add_cleanup(leave_screen, &screen);
	if (!settings->json && !settings->count)
		enter_screen(&screen);
	for (u64 frame = 0; !err && (!settings->count || frame < settings->count); frame++) {
		struct dashboard_sample *before = &samples[frame % 2],
					*now = &samples[!(frame % 2)];

		if (!wait_until(&screen, before->time_ns + settings->interval_ns))
			break;
		err = dashboard_read(name, now);
		if (!err)
			show(settings, &screen, before, now);
		if (fflush(stdout))
			break;
	}
	/* What was said of the error goes with the screen. */
	if (err && screen.active) {
		leave_screen(&screen);
		error_report("cannot read %s any more", name);
	}
	leave_screen(&screen);
	if (!ferror(stdout))
		interrupt_accept();
	interrupt_cancel_cleanup(leave_screen, &screen);
	return err;
}

const struct verb verb_top = {
	.name = "top",
	.operands = "[NAME]",
	.max_operands = 1,
	.summary = "show an array's members, methods and rebuild, live",
	.description =
		"Reads the counters that every array keeps, so it adds no load.  NAME may be\n"
		"left out if there is only one array.  q or Ctrl-C ends it.",
	.example = "raidsim top data\n"
		   "raidsim top data --interval 10s --count 6 --json",
	.options = uses,
	.settings_size = sizeof(struct settings),
	.run = run,
};
