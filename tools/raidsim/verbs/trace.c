// SPDX-License-Identifier: GPL-2.0-or-later
#include "fio/fio.h"
#include "observe/watch.h"
#include "results/emit.h"
#include "util/alloc.h"
#include "util/child.h"
#include "util/interrupt.h"
#include "verbs/verb.h"

struct settings {
	struct watch_options watch;
	struct output_options output;
};

static const struct option_use uses[] = { { &watch_group, offsetof(struct settings, watch) },
					  { &output_table_group,
					    offsetof(struct settings, output) },
					  {} };

static bool has_ended(void *command)
{
	return !child_running(command);
}

/* A command that fails by itself leaves its status, since its trace may be what is wanted. */
static int watch_command(struct watch *watch, struct child *command)
{
	const char *device = watch_exported_device(watch);
	__autofree char *variable = device ? alloc_printf(FIO_DEVICE_VARIABLE "=%s", device) : NULL;
	const char *const env[] = { variable, NULL };
	int err;

	command->env = env;
	err = child_start(command);
	command->env = NULL;
	if (err)
		return err;
	err = watch_until(watch, has_ended, command);
	if (!child_running(command) && !interrupt_pending())
		return child_wait(command) ?: err;
	child_stop(command);
	command->status = 0;
	return err;
}

static int run(void *context, int argc, char **argv)
{
	struct settings *settings = context;
	struct child command = {
		.argv = (const char *const *)argv + 1,
		.may_fail = true,
		.with_descendants = true,
	};
	struct watch *watch;
	int err = watch_check(&settings->watch, &settings->output);

	if (err)
		return err;
	settings->watch.follows_load = argc > 1;
	watch = watch_start(&settings->watch, argv[0]);
	if (!watch)
		return ERROR_FAILURE;
	if (watch_exported_device(watch))
		error_note("%s is exported as %s", argv[0], watch_exported_device(watch));
	if (argc == 1)
		error_note("tracing %s; Ctrl-C ends it", argv[0]);
	err = argc > 1 ? watch_command(watch, &command) : watch_until(watch, NULL, NULL);
	/* Ctrl-C is the ordinary way to end a trace. */
	if (interrupt_pending()) {
		interrupt_accept();
		err = 0;
	}
	err = err ?: watch_stop(watch);
	if (!err) {
		struct result *result = result_new("trace", "Trace of %s", argv[0]);

		result_setup(result, "workload", "Workload", "whatever reached the array%s%s%s",
			     argc > 1 ? " while " : "", argc > 1 ? argv[1] : "",
			     argc > 1 ? " ran" : "");
		watch_report(watch, result);
		err = emit_and_free(&settings->output, result);
	}
	err = watch_close(watch, err);
	if (!err && command.status)
		return error_report("%s failed with status %d", argv[1], command.status);
	return err;
}

const struct verb verb_trace = {
	.name = "trace",
	.operands = "NAME [-- COMMAND...]",
	.min_operands = 1,
	.max_operands = VERB_ANY_NUMBER,
	.summary = "say where an array's time goes, under whatever load it has",
	.description =
		"Reads the array's tracepoints until Ctrl-C, --duration or the end of COMMAND.\n"
		"Then gives latency by method, phase and member, write amplification, and the\n"
		"slowest requests, each with its cause.",
	.example = "raidsim trace data --duration 10s\n"
		   "raidsim trace data --perfetto mkfs.json -- mkfs.xfs /dev/mapper/data",
	.options = uses,
	.settings_size = sizeof(struct settings),
	.run = run,
};
