// SPDX-License-Identifier: GPL-2.0-or-later
#include "results/page.h"

#include <stdlib.h>

#include "results/html.h"
#include "results/opening.h"
#include "results/overlay.h"
#include "results/palette.h"
#include "results/plot.h"
#include "util/alloc.h"
#include "util/text.h"

/* With more charts and tables than this, a page has a list of contents. */
#define SHORT_PAGE_ITEMS 6

/* A table of one of the runs, and what stands with it. */
struct section {
	const struct result_run *run;
	const struct result_table *table;
	bool has_charts;
};

struct page {
	FILE *out;
	const struct result_run *runs;
	size_t nr_runs;
	const struct opening_keys *keys;

	struct result *all; /* the charts */
	struct gnuplot *plot;
	size_t lead; /* the chart that the page opens with */
	const struct section **homes; /* of each chart, or NULL */
	struct section *sections; /* the runs' tables of one key follow each other */
	size_t nr_sections, capacity;
};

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
	"header small{color:#a9bddf;letter-spacing:.04em}\n"
	"header p{max-width:62em;margin:10px 0 0;color:#e4ebf7;font-size:16px;\n"
	" overflow-wrap:anywhere}\n"
	"h1{margin:2px 0 0;font-size:25px;font-weight:600;overflow-wrap:anywhere}\n"
	"h2,summary{margin:0 0 8px;font-size:15px;font-weight:600;overflow-wrap:anywhere}\n"
	"summary{cursor:pointer;margin:0}\n"
	"main{display:grid;gap:14px;grid-template-columns:minmax(0,1fr)}\n"
	"section,figure,details,nav,dl div{margin:0;padding:14px 18px;background:#fff;\n"
	" border:1px solid #e1e5ec;border-radius:8px;overflow-x:auto;break-inside:avoid}\n"
	"main>h2{margin:14px 0 0;font-size:19px}\n"
	"main>p{margin:0}\n"
	"a{color:#1a56a8;text-decoration:none}\n"
	"nav ul{columns:22em;margin:2px 0 8px;padding:0;list-style:none;overflow-wrap:anywhere}\n"
	"nav li{break-inside:avoid}\n"
	".lead{display:flex;flex-wrap:wrap;gap:14px;align-items:flex-start}\n"
	".lead:not(:has(*)){display:none}\n"
	".lead>*{flex:1 1 300px;min-width:0}\n"
	".lead>figure{flex:2 1 400px;max-width:760px}\n"
	"dl,.charts{display:grid;margin:0}\n"
	"dl{gap:10px;grid-template-columns:repeat(auto-fit,minmax(170px,1fr))}\n"
	"dl div{display:grid;align-content:space-between;padding:9px 11px}\n"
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
	"tbody th{width:36%;font-weight:400}\n"
	"tbody tr:hover{background:#f6f8fb}\n"
	".fields td{overflow-wrap:anywhere}\n"
	".text,.fields th,.fields td{text-align:left}\n"
	"pre{margin:6px 0;padding:10px 12px;background:#f4f6f9;border-radius:6px;\n"
	" white-space:pre-wrap;overflow-wrap:anywhere}\n"
	".notes{background:#fffaeb;border-color:#f3dd9b}\n"
	".notes p{margin:3px 0}\n"
	"</style>\n";

/* What follows "@title: " in @text; "" if @text is the title; otherwise NULL. */
static const char *after_title(const char *text, const char *title)
{
	const char *rest = text_after(text, title);

	return rest && *rest ? text_after(rest, ": ") : rest;
}

static bool is_lead_table(const struct page *page, const struct result_table *table)
{
	for (const char *const *key = page->keys->tables; *key; key++)
		if (!strcmp(*key, table->key))
			return true;
	return false;
}

static void add_sections(struct page *page, const char *key)
{
	for (const struct result_run *run = page->runs; run < page->runs + page->nr_runs; run++) {
		const struct result_table *table = result_find_table(run->result, key);

		if (!table || !table->nr_cells)
			continue;
		page->sections = alloc_grow(page->sections, page->nr_sections, &page->capacity,
					    sizeof(*page->sections));
		page->sections[page->nr_sections++] = (struct section){ run, table, false };
	}
}

static void list_sections(struct page *page)
{
	for (size_t run = 0; run < page->nr_runs; run++) {
		for (size_t i = 0; i < page->runs[run].result->nr_tables; i++) {
			const char *key = page->runs[run].result->tables[i]->key;
			size_t first = 0;

			while (!result_find_table(page->runs[first].result, key))
				first++;
			if (first == run)
				add_sections(page, key);
		}
	}
}

/* What a scenario did over time comes before all else. */
static size_t choose_lead(const struct page *page)
{
	const struct result *all = page->all;

	for (size_t i = 0; i < all->nr_charts; i++)
		if (all->charts[i]->nr_marks)
			return i;
	for (const char *const *end = page->keys->charts; *end; end++) {
		for (size_t i = 0; i < all->nr_charts; i++) {
			const char *found = strstr(all->charts[i]->key, *end);

			if (found && !strcmp(found, *end))
				return i;
		}
	}
	return 0;
}

/* The charts and the note of an experiment's part start with the title of its table. */
static struct section *find_home(const struct page *page, const char *text)
{
	for (size_t i = 0; i < page->nr_sections; i++)
		if (text_after(page->sections[i].table->key, "part_") &&
		    after_title(text, page->sections[i].table->title))
			return &page->sections[i];
	return NULL;
}

static void arrange(struct page *page)
{
	list_sections(page);
	page->lead = choose_lead(page);
	page->homes = alloc_zeroed(page->all->nr_charts + 1, sizeof(void *));
	for (size_t i = 0; i < page->all->nr_charts; i++) {
		struct section *home = find_home(page, page->all->charts[i]->title);

		if (home)
			home->has_charts = true;
		page->homes[i] = home;
	}
}

static const struct result_fields *setup_of(const struct result_run *run)
{
	return &run->result->setup;
}

static const struct result_fields *summary_of(const struct result_run *run)
{
	return &run->result->summary;
}

/* Free its items alone. */
static struct result_fields gather(const struct page *page,
				   const struct result_fields *(*of)(const struct result_run *run))
{
	struct result_fields all = {};

	for (size_t run = 0; run < page->nr_runs; run++)
		result_gather_fields(&all, of(&page->runs[run]));
	return all;
}

/* A row for each of the @wanted fields, and a column for each run. */
static void put_side_by_side(const struct page *page, const struct result_fields *wanted,
			     const struct result_fields *(*of)(const struct result_run *run),
			     bool rounded)
{
	FILE *out = page->out;

	fputs("<table class=\"fields\">\n", out);
	if (page->nr_runs > 1) {
		fputs("<thead><tr><th>Run</th>", out);
		for (size_t run = 0; run < page->nr_runs; run++)
			html_wrap(out, "<th>", page->runs[run].name, "</th>");
		fputs("</tr></thead>\n", out);
	}
	for (size_t i = 0; i < wanted->count; i++) {
		html_wrap(out, "<tr><th scope=\"row\">", wanted->items[i].label, "</th>");
		for (size_t run = 0; run < page->nr_runs; run++) {
			const struct result_field *field =
				result_find_field(of(&page->runs[run]), wanted->items[i].key);

			fputs("<td class=\"text\">", out);
			if (field)
				html_field(out, field, rounded);
			fputs("</td>", out);
		}
		fputs("</tr>\n", out);
	}
	fputs("</table>", out);
}

static void put_fields(const struct page *page, const char *title,
		       const struct result_fields *(*of)(const struct result_run *run))
{
	const struct result_fields all = gather(page, of);

	if (all.count) {
		fprintf(page->out, "<section id=\"%s\"><h2>%s</h2>", title, title);
		put_side_by_side(page, &all, of, false);
		fputs("</section>\n", page->out);
	}
	free(all.items);
}

/* Says whether there were any. */
static bool put_key_figures(const struct page *page)
{
	const struct result_fields all = gather(page, summary_of);
	struct result_field items[OPENING_KEYS_MAX];
	struct result_fields chosen = { items, 0 };

	for (const char *const *key = page->keys->figures; *key; key++) {
		const struct result_field *field = result_find_field(&all, *key);

		if (field)
			items[chosen.count++] = *field;
	}
	free(all.items);
	if (!chosen.count)
		return false;
	if (page->nr_runs > 1) {
		fputs("<section>", page->out);
		put_side_by_side(page, &chosen, summary_of, true);
		fputs("</section>\n", page->out);
		return true;
	}
	fputs("<dl>\n", page->out);
	for (size_t i = 0; i < chosen.count; i++) {
		html_wrap(page->out, "<div><dt>", items[i].label, "</dt><dd>");
		html_field(page->out, &items[i], true);
		fputs("</dd></div>\n", page->out);
	}
	fputs("</dl>\n", page->out);
	return true;
}

static void put_run_name(const struct page *page, const struct result_run *run)
{
	if (page->nr_runs > 1)
		html_wrap(page->out, "", run->name, ": ");
}

/* Those of one section, or with NULL those of none. */
static void put_notes(const struct page *page, const struct section *section)
{
	size_t count = 0;

	for (const struct result_run *run = page->runs; run < page->runs + page->nr_runs; run++) {
		for (size_t i = 0; i < run->result->nr_notes; i++) {
			const char *note = run->result->notes[i];

			if (find_home(page, note) != section)
				continue;
			fputs(count++ ? "<p>" : "<section class=\"notes\">\n<p>", page->out);
			put_run_name(page, run);
			html_wrap(page->out, "", note, "</p>\n");
		}
	}
	if (count)
		fputs("</section>\n", page->out);
}

static void put_figure(const struct page *page, size_t index, const char *title)
{
	const struct chart *chart = page->all->charts[index];
	FILE *out = page->out;

	html_wrap(out, "<figure id=\"chart-", chart->key, "\">");
	html_wrap(out, "<figcaption><h2>", title, "</h2></figcaption>\n");
	gnuplot_print(out, page->plot, index);
	fputs("<ul>", out);
	for (size_t i = 0; i < chart->nr_series; i++) {
		fprintf(out, "<li><i class=\"%s\" style=\"color:%s\"></i>",
			chart_style_names[chart->series[i]->style],
			palette_colour(chart->series[i]));
		html_wrap(out, "", chart->series[i]->name, "</li>");
	}
	fputs("</ul><ol>", out);
	for (size_t i = 0; i < chart->nr_marks; i++)
		html_wrap(out, "<li>", chart->marks[i].label, "</li>");
	fputs("</ol></figure>\n", out);
}

/* Those of one section, or with NULL those of none. */
static void put_charts(const struct page *page, const struct section *section)
{
	size_t count = 0;

	for (size_t i = 0; i < page->all->nr_charts; i++) {
		const struct chart *chart = page->all->charts[i];
		const char *title = chart->title;

		if (i == page->lead || page->homes[i] != section)
			continue;
		if (section)
			title = after_title(title, section->table->title);
		fputs(count++ ? "" : "<div class=\"charts\">\n", page->out);
		put_figure(page, i, *title ? title : chart->y.label);
	}
	if (count)
		fputs("</div>\n", page->out);
}

static void put_section(const struct page *page, const struct section *section)
{
	const struct result_table *table = section->table;
	const bool part = find_home(page, table->title);
	/* Under its charts, a part's table is for looking things up. */
	const bool folded = table->bulky || (part && find_home(page, table->title)->has_charts);
	const ptrdiff_t id = section - page->sections;
	FILE *out = page->out;

	if (section->has_charts) {
		fprintf(out, "<h2 id=\"table-%td\">", id);
		html_wrap(out, "", table->title, "</h2>\n");
	}
	put_notes(page, section);
	put_charts(page, section);
	fputs(folded ? "<details" : "<section", out);
	if (!section->has_charts)
		fprintf(out, " id=\"table-%td\"", id);
	fputs(folded ? "><summary>" : "><h2>", out);
	put_run_name(page, section->run);
	html_wrap(out, "", part && folded ? "Table of points" : table->title,
		  folded ? "</summary>\n" : "</h2>\n");
	html_table(out, table);
	fputs(folded ? "</details>\n" : "</section>\n", out);
}

static void put_sections(const struct page *page, bool leading)
{
	for (size_t i = 0; i < page->nr_sections; i++)
		if (is_lead_table(page, page->sections[i].table) == leading)
			put_section(page, &page->sections[i]);
}

static void put_contents(const struct page *page)
{
	size_t count = 0;
	FILE *out = page->out;

	if (page->all->nr_charts + page->nr_sections <= SHORT_PAGE_ITEMS)
		return;
	fputs("<nav><h2>Contents</h2>\n", out);
	for (size_t i = 0; i < page->all->nr_charts; i++) {
		if (page->homes[i])
			continue;
		fputs(count++ ? "" : "<small>Charts</small><ul>\n", out);
		html_wrap(out, "<li><a href=\"#chart-", page->all->charts[i]->key, "\">");
		html_wrap(out, "", page->all->charts[i]->title, "</a></li>\n");
	}
	fputs(count ? "</ul><small>Tables</small><ul>\n" : "<ul>\n", out);
	for (size_t i = 0; i < page->nr_sections; i++) {
		const struct result_table *table = page->sections[i].table;

		if (i && !strcmp(table->key, page->sections[i - 1].table->key))
			continue;
		fprintf(out, "<li><a href=\"#table-%zu\">", i);
		html_wrap(out, "", table->title, "</a></li>\n");
	}
	fputs("<li><a href=\"#repeat\">To repeat</a></li></ul></nav>\n", out);
}

static void put_header(const struct page *page, const char *title)
{
	__autofree char *comparison = alloc_printf("%zu runs compared", page->nr_runs);
	__autofree char *verdict = opening_verdict(page->runs, page->nr_runs);
	const bool several = page->nr_runs > 1;
	FILE *out = page->out;

	if (!title)
		title = several ? comparison : page->runs->result->title;
	fputs(head, out);
	html_wrap(out, "<title>", title, "</title>\n");
	fputs(style, out);
	html_wrap(out, "</head>\n<body>\n<header><div><small>raidsim ",
		  several ? "report" : page->runs->result->kind, "</small>");
	html_wrap(out, "<h1>", title, "</h1>\n");
	if (verdict)
		html_wrap(out, "<p><strong>", verdict, "</strong></p>\n");
	for (const struct result_run *run = page->runs; run < page->runs + page->nr_runs; run++) {
		__autofree char *text = opening_text(run->result);

		fputs("<p>", out);
		if (several)
			html_wrap(out, "<strong>", run->name, ":</strong> ");
		html_wrap(out, "", text, "</p>\n");
	}
	fputs("</div></header>\n", out);
}

static void put_commands(const struct page *page)
{
	fputs("<section id=\"repeat\"><h2>To repeat</h2>\n", page->out);
	for (const struct result_run *run = page->runs; run < page->runs + page->nr_runs; run++) {
		if (page->nr_runs > 1)
			html_wrap(page->out, "<small>", run->name, "</small>");
		html_wrap(page->out, "<pre>", run->result->command, "</pre>\n");
	}
	fputs("</section>\n", page->out);
}

static void put_main(const struct page *page)
{
	bool setup_shown = false;

	fputs("<main>\n", page->out);
	put_sections(page, true);
	if (page->all->nr_charts) {
		fputs("<div class=\"lead\">\n", page->out);
		put_figure(page, page->lead, page->all->charts[page->lead]->title);
		setup_shown = !put_key_figures(page) && page->nr_runs == 1;
		if (setup_shown)
			put_fields(page, "Set-up", setup_of);
		fputs("</div>\n", page->out);
	}
	put_notes(page, NULL);
	put_contents(page);
	fputs(page->nr_runs > 1 ? "" : "<div class=\"lead\">\n", page->out);
	if (!setup_shown)
		put_fields(page, "Set-up", setup_of);
	put_fields(page, "Summary", summary_of);
	fputs(page->nr_runs > 1 ? "" : "</div>\n", page->out);
	put_charts(page, NULL);
	put_sections(page, false);
	put_commands(page);
	fputs("</main>\n</body>\n</html>\n", page->out);
}

int page_print(FILE *out, const char *title, const struct result_run *runs, size_t nr_runs)
{
	struct page page = {
		.out = out,
		.runs = runs,
		.nr_runs = nr_runs,
		.keys = opening_keys(runs->result),
	};
	int err;

	page.plot = gnuplot_new(GNUPLOT_INLINE);
	if (!page.plot)
		return ERROR_FAILURE;
	page.all = overlay_charts(runs, nr_runs);
	for (size_t i = 0; i < page.all->nr_charts; i++)
		plot_chart(page.plot, page.all, i);
	err = gnuplot_run(page.plot);
	if (!err) {
		arrange(&page);
		put_header(&page, title);
		put_main(&page);
	}
	free(page.homes);
	free(page.sections);
	gnuplot_free(page.plot);
	result_free(page.all);
	return err;
}
