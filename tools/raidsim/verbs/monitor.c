// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdlib.h>
#include <time.h>

#include "dm/array/events.h"
#include "files/json.h"
#include "util/alloc.h"
#include "util/child.h"
#include "util/interrupt.h"
#include "util/units.h"
#include "verbs/verb.h"

#define PROGRAM_POLL_NS (10 * NSEC_PER_MSEC)

struct settings {
	const char *program;
	u64 interval_ns, timeout_ns;
	bool once, test, json;
};

static const struct option_spec specs[] = {
	{ "program", OPTION_TEXT(struct settings, program), .value_name = "PROGRAM",
	  .help = "run this for each event, with the arguments EVENT NAME [DEVICE]" },
	{ "timeout", OPTION_TIME(struct settings, timeout_ns), .preset = "1min", .min = 1,
	  .help = "stop the program if it takes longer" },
	{ "interval", OPTION_TIME(struct settings, interval_ns), .preset = "1s",
	  .min = NSEC_PER_MSEC, .help = "how often to look" },
	{ "once", OPTION_FLAG(struct settings, once),
	  .help = "report what is wrong now, and exit" },
	{ "test", OPTION_FLAG(struct settings, test),
	  .help = "begin with the event 'test' for each array" },
	{ "json", OPTION_FLAG(struct settings, json),
	  .help = "print each event as a line of JSON" },
	{},
};

static const struct option_group group = { "Monitoring", specs };
static const struct option_use options[] = { { &group, 0 }, {} };

struct monitor {
	const struct settings *settings;
	const char *only;
	struct status *arrays; /* as they were last seen */
	size_t count;
	bool undelivered; /* the program has failed */
};

static void print_event(const struct array_event *event, bool json)
{
	const time_t now_s = time(NULL);
	struct json_object *object;

	if (!json) {
		printf("%s %s: %s: %s\n", units_date(now_s).text, event->array, event->name,
		       event->message);
		return;
	}
	object = json_new_object();
	json_add_u64(object, "time_s", now_s);
	json_add_text(object, "event", event->name);
	json_add_text(object, "name", event->array);
	json_add(object, "member", event->member < 0 ? NULL : json_object_new_int(event->member));
	json_add_text(object, "device", event->device);
	json_add_text(object, "message", event->message);
	json_print_line(stdout, object);
}

static int run_program(const struct settings *settings, const struct array_event *event)
{
	__autofree char *message = alloc_printf("RAIDSIM_MESSAGE=%s", event->message);
	__autofree char *member = event->member < 0 ?
					  alloc_string("RAIDSIM_MEMBER=") :
					  alloc_printf("RAIDSIM_MEMBER=%d", event->member);
	const u64 start_ns = units_now_ns();
	struct child child = {
		.argv = (const char *[]){ settings->program, event->name, event->array,
					  event->device, NULL },
		.env = (const char *[]){ message, member, NULL },
	};

	if (child_start(&child))
		return ERROR_FAILURE;
	while (child_running(&child) && !interrupt_sleep(PROGRAM_POLL_NS)) {
		if (units_now_ns() - start_ns < settings->timeout_ns)
			continue;
		child_stop(&child);
		return error_report("%s was stopped after %s", settings->program,
				    units_time(settings->timeout_ns).text);
	}
	return child_wait(&child);
}

static void tell(void *context, const struct array_event *event)
{
	struct monitor *monitor = context;

	print_event(event, monitor->settings->json);
	fflush(stdout);
	if (*monitor->settings->program && run_program(monitor->settings, event))
		monitor->undelivered = true;
}

/* Another array may have taken the name. */
static const struct status *find_same(const struct status *arrays, size_t count,
				      const struct status *status)
{
	for (size_t i = 0; i < count; i++)
		if (!strcmp(arrays[i].name, status->name) && !strcmp(arrays[i].uuid, status->uuid))
			return &arrays[i];
	return NULL;
}

static int look(struct monitor *monitor, bool test)
{
	const struct event_listener listener = { tell, monitor };
	__autofree struct mapper_device *devices = NULL;
	const int nr_devices = mapper_list(&devices);
	struct status *arrays = NULL;
	size_t count = 0, capacity = 0;

	if (nr_devices < 0)
		return nr_devices;
	for (int i = 0; i < nr_devices; i++) {
		if (strcmp(devices[i].target, MAPPER_ARRAY) != 0 ||
		    (monitor->only && strcmp(devices[i].name, monitor->only) != 0))
			continue;
		arrays = alloc_grow(arrays, count, &capacity, sizeof(*arrays));
		count += !status_read(devices[i].name, &arrays[count]);
	}

	for (size_t i = 0; i < monitor->count; i++)
		if (!find_same(arrays, count, &monitor->arrays[i]))
			events_compare(&monitor->arrays[i], NULL, &listener);
	for (size_t i = 0; i < count; i++) {
		if (test)
			tell(monitor, &(struct array_event){ "test", arrays[i].name, -1, NULL,
							     "this is a test" });
		events_compare(find_same(monitor->arrays, monitor->count, &arrays[i]), &arrays[i],
			       &listener);
	}
	free(monitor->arrays);
	monitor->arrays = arrays;
	monitor->count = count;
	return 0;
}

static int run(void *context, int argc, char **argv)
{
	struct settings *const settings = context;
	struct monitor monitor = { .settings = settings,
				   .only = argc ? mapper_name(argv[0]) : NULL };
	struct mapper_device array;
	int result;

	settings->program = settings->program ?: "";
	if (*settings->program && !child_installed(settings->program))
		return error_report("--program: '%s' is not an executable file; put a command that "
				    "has arguments in a script",
				    settings->program);
	if (argc && mapper_expect(argv[0], MAPPER_ARRAY, &array))
		return ERROR_FAILURE;

	interrupt_hold();
	result = look(&monitor, settings->test);
	while (!result && !settings->once && !interrupt_sleep(settings->interval_ns))
		result = look(&monitor, false);
	if (!settings->once && !ferror(stdout))
		interrupt_accept();
	interrupt_release();
	free(monitor.arrays);
	return settings->once && monitor.undelivered ? ERROR_FAILURE : result;
}

const struct verb verb_monitor = {
	.name = "monitor",
	.operands = "[NAME]",
	.max_operands = 1,
	.summary = "report each event of an array, or of all, and run a program",
	.description =
		"It begins with what is wrong already, and runs until it is stopped.  Without\n"
		"NAME it also watches the arrays that start later.",
	.example = "raidsim monitor --program /usr/local/sbin/page-me\n"
		   "raidsim monitor test --once --json",
	.options = options,
	.settings_size = sizeof(struct settings),
	.run = run,
};
