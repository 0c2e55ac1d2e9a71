// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/analysis/bins.h"

void bins_widen(struct bins *bins)
{
	for (size_t i = 0; i < BINS_MAX / 2; i++) {
		for (unsigned int column = 0; column < BINS_COLUMNS; column++) {
			const u64 a = bins->cells[2 * i][column],
				  b = bins->cells[2 * i + 1][column];

			bins->cells[i][column] =
				bins->peak_columns >> column & 1 ? max(a, b) : a + b;
		}
	}
	memset(bins->cells[BINS_MAX / 2], 0, sizeof(bins->cells) / 2);
	bins->count = (bins->count + 1) / 2;
	bins->shift++;
}

void bins_draw(const struct bins *bins, unsigned int column, struct chart_series *series,
	       double x_step, double y_scale)
{
	/* The last point is given twice, to draw the last step. */
	for (unsigned int i = 0; bins->count && i <= bins->count; i++)
		chart_point(series, i * x_step,
			    (double)bins->cells[min(i, bins->count - 1)][column] * y_scale);
}
