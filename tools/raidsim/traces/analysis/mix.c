// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/analysis/mix.h"

#include <math.h>

#include "util/units.h"

static void count_extents(struct mix *mix, const struct rs_plan *plan, bool write)
{
	for (u64 members = write ? plan->write : plan->read; members;) {
		const u32 member = rs_pop_member(&members);
		struct rs_span rows = {};

		while (rs_plan_next_extent(plan, member, write, &rows)) {
			mix->member_accesses++;
			mix->methods[plan->method].member_sectors[write] += rows.end - rows.start;
		}
	}
}

void mix_add(struct mix *mix, const struct trace_request *request)
{
	struct rs_span rest = {
		.start = request->offset_bytes / SECTOR_BYTES,
		.end = (request->offset_bytes + request->bytes + SECTOR_BYTES - 1) / SECTOR_BYTES,
	};

	if (request->op != TRACE_WRITE)
		return;
	mix->writes++;
	mix->sectors += rest.end - rest.start;
	while (rest.start < rest.end) {
		const struct rs_span piece = { rest.start, rs_piece_end(&mix->geo, rest) };
		struct rs_plan plan;

		if (rs_plan_write(&plan, &mix->geo, piece, &mix->condition)) {
			mix->methods[plan.method].stripes += plan.stripes;
			mix->methods[plan.method].sectors += piece.end - piece.start;
			count_extents(mix, &plan, false);
			count_extents(mix, &plan, true);
		}
		rest.start = piece.end;
	}
}

static double amplification(const struct mix *mix, bool write)
{
	u64 sectors = 0;

	for (unsigned int method = 0; method < RS_METHODS; method++)
		sectors += mix->methods[method].member_sectors[write];
	return mix->sectors ? (double)sectors / (double)mix->sectors : NAN;
}

double mix_traffic(const struct mix *mix)
{
	return amplification(mix, false) + amplification(mix, true);
}

void mix_report(const struct mix *mix, struct result *result)
{
	struct result_table *const table = result_table(result, "methods", "Write methods");

	result_figure(result, "write_amplification", "Write amplification",
		      amplification(mix, true));
	result_figure(result, "preread_amplification", "Bytes read beforehand per byte",
		      amplification(mix, false));
	result_figure(result, "accesses_per_write", "Member accesses per write",
		      mix->writes ? (double)mix->member_accesses / (double)mix->writes : NAN);
	result_column(table, "method", "Method");
	result_column(table, "stripes", "Stripes");
	result_column(table, "bytes", "Data");
	result_column(table, "data_pct", "Share of data");
	result_column(table, "member_read_bytes", "Members read");
	result_column(table, "member_written_bytes", "Members write");
	for (unsigned int method = 0; method < RS_METHODS; method++) {
		const struct mix_method *const of = &mix->methods[method];

		if (!of->sectors)
			continue;
		result_cell_text(table, "%s", rs_method_names[method]);
		result_cell(table, (double)of->stripes);
		result_cell(table, (double)of->sectors * SECTOR_BYTES);
		result_cell(table, 100 * (double)of->sectors / (double)mix->sectors);
		result_cell(table, (double)of->member_sectors[0] * SECTOR_BYTES);
		result_cell(table, (double)of->member_sectors[1] * SECTOR_BYTES);
	}
}
