// SPDX-License-Identifier: GPL-2.0-or-later
#include "experiment/point/hugepages.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "util/interrupt.h"
#include "util/text.h"
#include "util/units.h"
#include "util/watchdog.h"

#define BIO_VECTORS 256
#define LIMIT_PATH "/proc/sys/vm/nr_overcommit_hugepages"
/* fio pads its buffers for alignment, and rounds up. */
#define SPARE_PAGES 4

bool hugepages_needed(u64 request_bytes)
{
	return request_bytes > BIO_VECTORS * (u64)sysconf(_SC_PAGESIZE);
}

/* The number that follows @prefix at the start of a line. */
static bool read_number(const char *path, const char *prefix, u64 *number)
{
	FILE *file = fopen(path, "re");
	const char *text = NULL;
	char line[128];

	if (!file)
		return false;
	while (!text && fgets(line, sizeof(line), file))
		text = text_after(line, prefix);
	if (text)
		*number = strtoull(text, NULL, 10);
	fclose(file);
	return text;
}

static int set_limit(u64 count)
{
	FILE *file = fopen(LIMIT_PATH, "we");

	if (file)
		fprintf(file, "%llu\n", count);
	if (!file || fclose(file))
		return error_errno("large requests need huge pages, but cannot write " LIMIT_PATH);
	return 0;
}

void hugepages_revoke(void *context)
{
	const struct hugepages *pages = context;

	interrupt_cancel_cleanup(hugepages_revoke, context);
	set_limit(pages->old_limit);
	watchdog_cancel(pages->watchdog);
}

int hugepages_allow(struct hugepages *pages, u64 bytes)
{
	u64 page_kib = 0;
	int err;

	if (!read_number("/proc/meminfo", "Hugepagesize:", &page_kib) || !page_kib ||
	    !read_number(LIMIT_PATH, "", &pages->old_limit))
		return error_report("large requests need huge pages, and this kernel has none");
	pages->page_bytes = page_kib * KIB;
	pages->watchdog = 0;
	interrupt_add_cleanup(hugepages_revoke, pages);
	err = set_limit(pages->old_limit + bytes / pages->page_bytes + SPARE_PAGES);
	if (err)
		interrupt_cancel_cleanup(hugepages_revoke, pages);
	else
		pages->watchdog = watchdog_start(hugepages_revoke, pages);
	return err;
}
