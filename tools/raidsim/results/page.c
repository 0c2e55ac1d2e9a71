// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/page.h"

#include <math.h>
#include <stdlib.h>

#include "results/display.h"
#include "results/html.h"
#include "results/overlay.h"
#include "results/plot.h"
#include "util/alloc.h"

static const char head[] =
	"<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
	"<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
	"<meta http-equiv=\"Content-Security-Policy\"\n"
	" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n";

static const char style[] =
	"<style>\n"
	"*{box-sizing:border-box}\n"
	"body{margin:0;background:#f4f6f9;color:#1d2939;font:15px/1.45 system-ui,sans-serif}\n"
	"header{background:#14233f;color:#fff}\n"
	"header div,main{max-width:1240px;margin:auto;padding:20px 24px}\n"
	"header p{margin:0;color:#a9bddf;font-size:13px;letter-spacing:.04em}\n"
	"h1{margin:2px 0 0;font-size:25px;font-weight:600;overflow-wrap:anywhere}\n"
	"h2,summary{margin:0 0 8px;font-size:15px;font-weight:600;overflow-wrap:anywhere}\n"
	"summary{cursor:pointer;margin:0}\n"
	"main{display:grid;gap:14px;grid-template-columns:minmax(0,1fr)}\n"
	"section,figure,details,dl div{margin:0;padding:14px 18px;background:#fff;\n"
	" border:1px solid #e1e5ec;border-radius:8px;overflow-x:auto;break-inside:avoid}\n"
	"dl,.charts{display:grid;margin:0}\n"
	"dl{gap:10px;grid-template-columns:repeat(auto-fill,minmax(160px,1fr))}\n"
	"dl div{display:grid;align-content:space-between;padding:9px 11px}\n"
	"dl .long{grid-column:1/-1}\n"
	"dl .long dd{font-size:16px;font-weight:400}\n"
	"dt,small{color:#5b6678;font-size:13px;font-weight:400}\n"
	"dd{margin:0;font-size:20px;font-weight:600;overflow-wrap:anywhere}\n"
	".charts{gap:14px;grid-template-columns:repeat(auto-fill,minmax(min(460px,100%),1fr))}\n"
	"svg{display:block;width:100%;height:auto}\n"
	"svg text{font-family:system-ui,sans-serif}\n"
	"figure ul,figure ol{display:flex;flex-wrap:wrap;gap:2px 16px;margin:4px 0 0;padding:0;\n"
	" list-style:none;font-size:13px;color:#344054;overflow-wrap:anywhere}\n"
	"figure ol{list-style:decimal inside}\n"
	"figure i{display:inline-block;width:18px;margin-right:6px;vertical-align:middle;\n"
	" border-top:3px solid}\n"
	"i.dashed{border-top-style:dotted}\n"
	"i.bars,i.stacked,i.points,i.dots{width:11px;border-top-width:11px;border-radius:2px}\n"
	"i.points,i.dots{height:11px;border:0;border-radius:50%;background:currentColor}\n"
	"table{width:100%;border-collapse:collapse;font-size:14px;\n"
	" font-variant-numeric:tabular-nums}\n"
	"th,td{padding:5px 10px;text-align:right;border-top:1px solid #edf0f4}\n"
	"td:not(.text){white-space:nowrap}\n"
	"th{color:#475467;font-weight:600}\n"
	"thead th{border:0;vertical-align:bottom}\n"
	"tbody th{width:16em;font-weight:400}\n"
	"tbody tr:hover{background:#f6f8fb}\n"
	".text,.fields th,.fields td{text-align:left}\n"
	"pre{margin:6px 0;padding:10px 12px;background:#f4f6f9;border-radius:6px;\n"
	" white-space:pre-wrap;overflow-wrap:anywhere}\n"
	".notes{background:#fffaeb;border-color:#f3dd9b}\n"
	".notes p{margin:3px 0}\n"
	"</style>\n";

static void put_unit(FILE *out, const char *key)
{
	if (*display_unit(key))
		fprintf(out, " <small>%s</small>", display_unit(key));
}

static void put_field(FILE *out, const struct result_field *field)
{
	__autofree char *value = display_field(field);

	html_text(out, value);
	if (isfinite(field->value.number))
		put_unit(out, field->key);
}

static void put_cards(FILE *out, const struct result_fields *summary)
{
	if (!summary->count)
		return;
	fputs("<dl>\n", out);
	for (size_t i = 0; i < summary->count; i++) {
		const struct result_field *field = &summary->items[i];
		const bool is_long = field->value.text && strlen(field->value.text) > 24;

		fputs(is_long ? "<div class=\"long\">" : "<div>", out);
		html_wrap(out, "<dt>", field->label, "</dt><dd>");
		put_field(out, field);
		fputs("</dd></div>\n", out);
	}
	fputs("</dl>\n", out);
}

static const struct result_fields *setup_of(const struct result_run *run)
{
	return &run->result->setup;
}

static const struct result_fields *summary_of(const struct result_run *run)
{
	return &run->result->summary;
}

/* A row for each field and a column for each run. */
static void put_side_by_side(FILE *out, const char *title, const struct result_run *runs,
			     size_t nr_runs,
			     const struct result_fields *(*fields_of)(const struct result_run *run))
{
	struct result_fields all = {};

	for (size_t run = 0; run < nr_runs; run++)
		result_gather_fields(&all, fields_of(&runs[run]));
	if (!all.count)
		return;
	fprintf(out, "<section><h2>%s</h2><table class=\"fields\">\n", title);
	if (nr_runs > 1) {
		fputs("<thead><tr><th>Run</th>", out);
		for (size_t run = 0; run < nr_runs; run++)
			html_wrap(out, "<th>", runs[run].name, "</th>");
		fputs("</tr></thead>\n", out);
	}
	for (size_t i = 0; i < all.count; i++) {
		html_wrap(out, "<tr><th scope=\"row\">", all.items[i].label, "</th>");
		for (size_t run = 0; run < nr_runs; run++) {
			const struct result_field *field =
				result_find_field(fields_of(&runs[run]), all.items[i].key);

			fputs("<td class=\"text\">", out);
			if (field)
				put_field(out, field);
			fputs("</td>", out);
		}
		fputs("</tr>\n", out);
	}
	fputs("</table></section>\n", out);
	free(all.items);
}

static void put_run_name(FILE *out, const struct result_run *run, size_t nr_runs)
{
	if (nr_runs > 1)
		html_wrap(out, "", run->name, ": ");
}

static void put_notes(FILE *out, const struct result_run *runs, size_t nr_runs)
{
	size_t count = 0;

	for (size_t run = 0; run < nr_runs; run++) {
		for (size_t i = 0; i < runs[run].result->nr_notes; i++) {
			fputs(count++ ? "<p>" : "<section class=\"notes\">\n<p>", out);
			put_run_name(out, &runs[run], nr_runs);
			html_wrap(out, "", runs[run].result->notes[i], "</p>\n");
		}
	}
	if (count)
		fputs("</section>\n", out);
}

static void put_figure(FILE *out, const struct chart *chart, const struct plot *plot, size_t index)
{
	html_wrap(out, "<figure><figcaption><h2>", chart->title, "</h2></figcaption>\n");
	plot_print(out, plot, index);
	fputs("<ul>", out);
	for (size_t i = 0; i < chart->nr_series; i++) {
		fprintf(out, "<li><i class=\"%s\" style=\"color:%s\"></i>",
			chart_style_names[chart->series[i]->style], plot_colour(chart, i));
		html_wrap(out, "", chart->series[i]->name, "</li>");
	}
	fputs("</ul><ol>", out);
	for (size_t i = 0; i < chart->nr_marks; i++)
		html_wrap(out, "<li>", chart->marks[i].label, "</li>");
	fputs("</ol></figure>\n", out);
}

static void put_table(FILE *out, const struct result_table *table)
{
	__autofree struct display_column *columns = display_columns(table);

	fputs("<table><thead><tr>", out);
	for (size_t i = 0; i < table->columns.count; i++) {
		html_wrap(out, columns[i].text ? "<th class=\"text\">" : "<th>",
			  table->columns.items[i].label, "");
		put_unit(out, columns[i].key);
		fputs("</th>", out);
	}
	fputs("</tr></thead>\n", out);
	for (size_t row = 0; row < result_table_rows(table); row++) {
		fputs("<tr>", out);
		for (size_t i = 0; i < table->columns.count; i++) {
			__autofree char *text =
				display_cell(&columns[i], result_table_cell(table, row, i));

			html_wrap(out, columns[i].text ? "<td class=\"text\">" : "<td>", text,
				  "</td>");
		}
		fputs("</tr>\n", out);
	}
	fputs("</table>", out);
}

static void put_tables(FILE *out, const struct result_run *run, size_t nr_runs)
{
	for (size_t i = 0; i < run->result->nr_tables; i++) {
		const struct result_table *table = run->result->tables[i];

		if (!table->nr_cells)
			continue;
		fputs(table->bulky ? "<details><summary>" : "<section><h2>", out);
		put_run_name(out, run, nr_runs);
		html_wrap(out, "", table->title, table->bulky ? "</summary>\n" : "</h2>\n");
		put_table(out, table);
		fputs(table->bulky ? "</details>\n" : "</section>\n", out);
	}
}

static void put_header(FILE *out, const char *title, const struct result_run *runs, size_t nr_runs)
{
	__autofree char *comparison = alloc_printf("%zu runs compared", nr_runs);

	if (!title)
		title = nr_runs > 1 ? comparison : runs->result->title;
	fputs(head, out);
	html_wrap(out, "<title>", title, "</title>\n");
	fputs(style, out);
	html_wrap(out, "</head>\n<body>\n<header><div><p>raidsim ",
		  nr_runs > 1 ? "report" : runs->result->kind, "</p>");
	html_wrap(out, "<h1>", title, "</h1></div></header>\n");
}

static void put_commands(FILE *out, const struct result_run *runs, size_t nr_runs)
{
	fputs("<section><h2>To repeat</h2>\n", out);
	for (size_t run = 0; run < nr_runs; run++) {
		if (nr_runs > 1)
			html_wrap(out, "<small>", runs[run].name, "</small>");
		html_wrap(out, "<pre>", runs[run].result->command, "</pre>\n");
	}
	fputs("</section>\n", out);
}

int page_print(FILE *out, const char *title, const struct result_run *runs, size_t nr_runs)
{
	struct result *all = overlay_charts(runs, nr_runs);
	struct plot *plot = plot_draw((const struct chart *const *)all->charts, all->nr_charts);

	if (!plot) {
		result_free(all);
		return ERROR_FAILURE;
	}
	put_header(out, title, runs, nr_runs);
	fputs("<main>\n", out);
	if (nr_runs > 1)
		put_side_by_side(out, "Summary", runs, nr_runs, summary_of);
	else
		put_cards(out, &runs->result->summary);
	put_notes(out, runs, nr_runs);
	fputs("<div class=\"charts\">\n", out);
	for (size_t i = 0; i < all->nr_charts; i++)
		put_figure(out, all->charts[i], plot, i);
	fputs("</div>\n", out);
	for (size_t run = 0; run < nr_runs; run++)
		put_tables(out, &runs[run], nr_runs);
	put_side_by_side(out, "Set-up", runs, nr_runs, setup_of);
	put_commands(out, runs, nr_runs);
	fputs("</main>\n</body>\n</html>\n", out);
	plot_free(plot);
	result_free(all);
	return 0;
}
