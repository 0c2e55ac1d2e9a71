// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/scale.h"

#include <math.h>
#include <stdio.h>

/* Far inside what gnuplot can subtract and take the logarithm of. */
#define VALUE_MAX 1e30
#define SLACK 1e-9

bool scale_wants_plain(const char *label)
{
	return strstr(label, "iB") || strstr(label, "(ms") || strstr(label, "µs");
}

bool scale_shows(const struct scale *scale, double value)
{
	return fabs(value) < VALUE_MAX && (!scale->log || value > 1 / VALUE_MAX);
}

void scale_include(struct scale *scale, double value)
{
	int exponent;

	if (!scale_shows(scale, value))
		return;
	scale->low = scale->seen ? fmin(scale->low, value) : value;
	scale->high = scale->seen ? fmax(scale->high, value) : value;
	scale->seen = true;
	if (frexp(value, &exponent) != 0.5)
		scale->decimal = true;
}

static void add_tick(struct scale *scale, double tick)
{
	const double slack = SLACK * fabs(tick);

	if (tick >= scale->low - slack && tick <= scale->high + slack &&
	    scale->nr_ticks < SCALE_TICKS_MAX)
		scale->ticks[scale->nr_ticks++] = tick;
}

static void finish_linear(struct scale *scale, unsigned int nr_ticks)
{
	double rough, step;

	if (scale->high - scale->low <= fmax(1e-6 * fabs(scale->high), 1 / VALUE_MAX)) {
		const double margin = fmax(fabs(scale->high) / 10, 1);

		scale->low -= scale->low == 0 ? 0 : margin;
		scale->high += margin;
	}
	rough = (scale->high - scale->low) / nr_ticks;
	step = pow(10, floor(log10(rough)));
	step *= rough > 7 * step ? 10 : rough > 3 * step ? 5 : rough > 1.4 * step ? 2 : 1;
	scale->low = floor(scale->low / step + SLACK) * step;
	/* A hair past a tick is not worth a whole empty step. */
	scale->high = fmax(ceil(scale->high / step - 0.3) * step, scale->high);
	for (unsigned int i = 0; i < SCALE_TICKS_MAX; i++)
		add_tick(scale, (round(scale->low / step) + i) * step);
}

static void finish_log(struct scale *scale, unsigned int nr_ticks)
{
	const double base = scale->decimal ? 10 : 2;
	const double margin = fmax(pow(scale->high / scale->low, 0.03), 1.05);
	int first, last, stride;
	bool fine;

	if (scale->high < 3 * scale->low) {
		scale->low /= 1.6;
		scale->high *= 1.6;
	}
	scale->low /= margin;
	scale->high *= margin;
	first = (int)floor(log(scale->low) / log(base));
	last = (int)ceil(log(scale->high) / log(base));
	stride = 1 + (last - first) / (int)(nr_ticks + 4);
	fine = scale->decimal && scale->high < 2000 * scale->low;
	for (int power = first; power <= last; power += stride) {
		add_tick(scale, pow(base, power));
		if (fine) {
			add_tick(scale, 2 * pow(base, power));
			add_tick(scale, 5 * pow(base, power));
		}
	}
}

void scale_finish(struct scale *scale, unsigned int nr_ticks)
{
	if (!scale->seen)
		scale_include(scale, 1);
	if (scale->log)
		finish_log(scale, nr_ticks);
	else
		finish_linear(scale, nr_ticks);
}

struct units_text scale_label(const struct scale *scale, double tick)
{
	static const char *const suffixes[][5] = {
		{ "", "k", "M", "G", "T" },
		{ "", "Ki", "Mi", "Gi", "Ti" },
	};
	const bool binary = scale->log && !scale->decimal;
	const double base = binary ? 1024 : 1000;
	struct units_text label;
	unsigned int power = 0;

	for (; !scale->plain && scale->high >= 20000 && fabs(tick) >= base && power < 4; power++)
		tick /= base;
	snprintf(label.text, sizeof(label.text), "%.8g%s", tick + 0.0, suffixes[binary][power]);
	return label;
}
