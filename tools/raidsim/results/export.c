// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/export.h"

#include <errno.h>
#include <sys/stat.h>

#include "files/output.h"
#include "results/overlay.h"
#include "results/plot.h"
#include "results/print.h"
#include "util/alloc.h"

/* With its parents. */
static int make_directory(const char *directory)
{
	__autofree char *path = alloc_printf("%s/", directory);

	for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
		const char next = slash[1];
		struct stat info;

		slash[1] = '\0';
		if ((mkdir(path, 0777) && errno != EEXIST) || stat(path, &info))
			return error_errno("cannot make the directory %s", directory);
		slash[1] = next;
	}
	return 0;
}

static FILE *open_file(const char *directory, const struct chart *chart, const char *ending)
{
	__autofree char *path = alloc_printf("%s/%s.%s", directory, chart->key, ending);

	return output_open(path);
}

static int save_picture(const char *directory, enum gnuplot_format format, const struct result *all,
			size_t index)
{
	struct gnuplot *plot = gnuplot_new(format);
	FILE *out = NULL;

	if (!plot)
		return ERROR_FAILURE;
	plot_chart(plot, all, index);
	if (!gnuplot_run(plot))
		out = open_file(directory, all->charts[index], gnuplot_format_names[format]);
	if (out)
		gnuplot_print(out, plot, 0);
	gnuplot_free(plot);
	return out ? output_close(out, 0) : ERROR_FAILURE;
}

static int save_data(const char *directory, const struct chart *chart)
{
	FILE *out = open_file(directory, chart, "csv");

	if (!out)
		return ERROR_FAILURE;
	print_csv_figure(out, chart);
	return output_close(out, 0);
}

int export_figures(const char *directory, enum gnuplot_format format, const struct result_run *runs,
		   size_t nr_runs)
{
	struct result *all = overlay_charts(runs, nr_runs);
	int err = all->nr_charts ? gnuplot_check() ?: make_directory(directory) :
				   error_report("%s has no chart to draw; --csv gives its tables",
						runs->name);

	for (size_t i = 0; i < all->nr_charts && !err; i++)
		err = save_picture(directory, format, all, i) ?:
								save_data(directory, all->charts[i]);
	if (!err)
		error_note("%zu figure%s, with the data as CSV, in %s", all->nr_charts,
			   all->nr_charts == 1 ? "" : "s", directory);
	result_free(all);
	return err;
}
