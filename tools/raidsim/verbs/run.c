// SPDX-License-Identifier: GPL-2.0-or-later
#include <fcntl.h>
#include <math.h>
#include <unistd.h>

#include "dm/array/array.h"
#include "dm/device.h"
#include "files/datadir.h"
#include "fio/catalogue.h"
#include "fio/fio.h"
#include "fio/job.h"
#include "fio/servers.h"
#include "observe/watch.h"
#include "results/emit.h"
#include "util/alloc.h"
#include "util/interrupt.h"
#include "util/units.h"
#include "verbs/verb.h"

struct settings {
	struct option_list servers;
	struct watch_options watch;
	struct output_options output;
	bool list;
};

static const struct option_spec specs[] = {
	{ "server", OPTION_LIST(struct settings, servers), .value_name = "HOST[,PORT]=DEVICE",
	  .help = "run the job on this fio server, which sees the array as DEVICE, and not here; "
		  "once for each machine" },
	{ "list", OPTION_FLAG(struct settings, list),
	  .help = "list the shipped jobs and scenarios, and run nothing" },
	{}
};

static const struct option_group group = { "Options", specs };
static const struct option_use uses[] = { { &group, 0 },
					  { &watch_group, offsetof(struct settings, watch) },
					  { &output_table_group,
					    offsetof(struct settings, output) },
					  {} };

struct load {
	const char *name; /* as the user gave it */
	const char *path;
	struct mapper_device array;
	struct job job;
	struct fio fio;
	struct fio_totals totals;
	bool failed;
};

static bool has_ended(void *fio)
{
	return !child_running(&((struct fio *)fio)->child);
}

/* fio gives up at the first failed request, and what led to that is still worth a report. */
static int follow_fio(struct load *load, struct watch *watch)
{
	int err = fio_start(&load->fio);

	if (err)
		return err;
	err = watch_until(watch, has_ended, &load->fio);
	fio_stop(&load->fio);
	load->failed = fio_finish(&load->fio, &load->totals);
	err = err ?: interrupt_check() ?: watch_stop(watch);
	return !err && load->failed && !watch_requests(watch) ? ERROR_FAILURE : err;
}

static int report(const struct settings *settings, const struct load *load,
		  const struct watch *watch)
{
	struct result *result = result_new("run", "%s on %s", load->name, load->array.name);
	const struct fio_totals totals =
		load->job.uncounted ? (struct fio_totals){ NAN, NAN } : load->totals;

	result_setup(result, "job", "Job", "%s", load->name);
	result_setup(result, "workload", "Workload", "%s", load->job.workload);
	if (settings->servers.count)
		result_setup_number(result, "servers", "fio servers", settings->servers.count);
	watch_report(watch, result);
	result_figure(result, "fio_requests", "Requests, by fio", totals.requests);
	result_figure(result, "fio_mean_ms", "Mean, by fio", totals.mean_ns / NSEC_PER_MSEC);
	if (load->failed)
		result_note(result, "fio failed before the job was done.");
	else if (isnan(totals.mean_ns) && watch_requests(watch))
		result_note(result, "fio did not time this job, so it gives no mean.");
	if (!load->job.direct)
		result_note(result,
			    "Without direct=1, the page cache reshapes the job's requests.");
	return emit_and_free(&settings->output, result);
}

static int follow_exported(const struct settings *settings, struct load *load, struct watch *watch)
{
	const char *device = watch_exported_device(watch);
	__autofree char *variable = alloc_printf(FIO_DEVICE_VARIABLE "=%s", device);
	const char *const env[] = { variable, NULL };
	int err;

	if (settings->servers.count)
		return error_usage("other machines cannot reach a scenario's export; "
				   "leave it or --server out");
	job_release(&load->job);
	if (job_load(&load->job, load->path, device))
		return ERROR_FAILURE;
	load->fio.job_text = load->job.text;
	load->fio.device = device;
	load->fio.env = env;
	err = follow_fio(load, watch);
	load->fio.env = NULL;
	return err;
}

static int measure(struct settings *settings, struct load *load)
{
	struct watch_options *options = &settings->watch;
	struct watch *watch;
	int err;

	options->follows_load = true;
	if (load->job.runtime_ns)
		options->expected_ns = load->job.ramp_ns + load->job.runtime_ns;
	if (!options_given("warm-up"))
		options->warmup_ns = load->job.ramp_ns;
	watch = watch_start(options, load->array.name);
	if (!watch)
		return ERROR_FAILURE;
	err = watch_exported_device(watch) ? follow_exported(settings, load, watch) :
					     follow_fio(load, watch);
	err = err ?: report(settings, load, watch);
	return watch_close(watch, err) ?: load->failed ? ERROR_FAILURE : 0;
}

/* Whatever exports the array to fio's servers may well have claimed it. */
static int check_array(const struct settings *settings, const struct job *job, const char *device)
{
	if (!job->writes)
		return 0;
	if (settings->servers.count)
		return settings->watch.force ? 0 : device_check_blank(device);
	return device_check_writable(device, settings->watch.force);
}

/* It has not seen fio write, and what it knows of the array's contents may be out of date. */
static void tell_udev(const char *device)
{
	const int fd = open(device, O_WRONLY | O_CLOEXEC);

	if (fd >= 0)
		close(fd);
}

static int run_job(struct settings *settings, struct load *load)
{
	static const char *const read_only[] = { "--readonly", NULL };
	__autofree char *device = array_path(load->array.name);
	__autofree char *variable = alloc_printf(FIO_DEVICE_VARIABLE "=%s", device);
	const char *const env[] = { variable, NULL };
	struct servers servers;
	int err = servers_prepare(&servers, &settings->servers, load->path);

	err = err ?: job_load(&load->job, load->path, device);
	err = err ?: check_array(settings, &load->job, device);
	if (!err) {
		if (load->job.replaced)
			error_note("the job runs on the array, not on %s", load->job.replaced);
		load->fio.args = (const char *const *)servers.args;
		/* The array was not checked for such a job, so fio must hold it to its word. */
		if (!servers.count && !load->job.writes)
			load->fio.args = read_only;
		load->fio.job_text = servers.count ? NULL : load->job.text;
		load->fio.device = servers.count ? NULL : device;
		load->fio.env = env;
		err = measure(settings, load);
		if (load->job.writes && settings->watch.force)
			tell_udev(device);
	}
	job_release(&load->job);
	servers_release(&servers);
	return err;
}

static int list_jobs(const struct settings *settings)
{
	struct result *result = result_new("run", "Shipped fio jobs");
	const int err = catalogue_report(result) ?: emit_result(&settings->output, result);

	result_free(result);
	return err;
}

static int run(void *context, int argc, char **argv)
{
	struct settings *settings = context;
	struct load load = { .name = argv[0] };
	__autofree char *path = NULL;
	int err;

	if (settings->list)
		return argc ? error_usage("--list runs nothing; leave it or '%s' out", argv[0]) :
			      list_jobs(settings);
	if (argc < 2)
		return error_usage("give JOB.fio and NAME; --list shows the shipped jobs");
	err = watch_check(&settings->watch, &settings->output);
	if (err)
		return err;
	path = datadir_find(DATADIR_FIO_JOBS, argv[0], ".fio");
	if (!path || mapper_expect(argv[1], MAPPER_ARRAY, &load.array))
		return ERROR_FAILURE;
	load.path = path;
	return run_job(settings, &load);
}

const struct verb verb_run = {
	.name = "run",
	.operands = "JOB.fio NAME",
	.max_operands = 2,
	.summary = "run a fio job on an array, and say where the time went",
	.description =
		"The job runs on the array, whatever files it names.  JOB is a file, or a shipped\n"
		"job such as write-methods.  The figures come from the array's tracepoints, as\n"
		"those of raidsim trace do.",
	.example = "raidsim run --list\n"
		   "raidsim run write-methods demo --output demo.html\n"
		   "raidsim run faults/commercial demo --scenario faults/dead-disk",
	.options = uses,
	.settings_size = sizeof(struct settings),
	.run = run,
};
