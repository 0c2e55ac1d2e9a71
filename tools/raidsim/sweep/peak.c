// SPDX-License-Identifier: GPL-2.0-or-later
#include "sweep/peak.h"

#include <math.h>

#include "sweep/series.h"
#include "util/units.h"

/* The most requests a second and the least mean, over the loads at the size of @first. */
static bool find_limits(const struct result_table *points, const struct series *series,
			size_t first, double *iops, double *ms)
{
	*iops = NAN;
	*ms = NAN;
	for (size_t i = 0; i < series->count; i++) {
		if (!series_same_size(points, series->rows[i], series->rows[first]))
			continue;
		if (i < first)
			return false;
		*iops = fmax(*iops, series_number(points, series->rows[i], "iops"));
		*ms = fmin(*ms, series_number(points, series->rows[i], "mean_ms"));
	}
	return isfinite(*iops) && isfinite(*ms);
}

void peak_add_table(struct result *result, const struct result_table *points, u64 bound_ns,
		    u64 peak_ns)
{
	struct result_table *table = result_table(result, "peaks", "Peak load within the bound");
	struct series_list list;

	result_column(table, "series", "Series");
	result_column(table, "request_kib", "Size");
	result_column(table, "service_per_s", "Served");
	result_column(table, "base_ms", "Least mean");
	result_column(table, "peak_per_s", "Peak");
	series_split(&list, points, series_load_keys);
	for (const struct series *series = list.items; series < list.items + list.count; series++) {
		for (size_t i = 0; i < series->count; i++) {
			double iops, ms, slack_ns;

			if (!find_limits(points, series, i, &iops, &ms))
				continue;
			slack_ns = (double)bound_ns - ms * NSEC_PER_MSEC;
			result_cell_text(table, "%s", series->name);
			result_cell(table, series_number(points, series->rows[i], "request_kib"));
			result_cell(table, iops);
			result_cell(table, ms);
			result_cell(table, slack_ns < 0 ?
						   NAN :
						   iops * (1 + 2 * slack_ns / (double)peak_ns));
		}
	}
	series_destroy(&list);
}
