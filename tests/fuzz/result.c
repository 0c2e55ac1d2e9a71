// SPDX-License-Identifier: GPL-2.0-or-later
/* What report and fit read: a result, fio's output or a table.  None may steer a terminal. */
#include <sys/mman.h>
#include <unistd.h>

#include "fuzz.h"
#include "results/print.h"
#include "results/store.h"
#include "sweep/input.h"

static void print_and_free(struct result *result)
{
	const struct result_run run = { .name = "run", .result = result };
	__autofree char *text = NULL;
	size_t size;
	FILE *out;

	if (!result)
		return;
	out = alloc_check(open_memstream(&text, &size));
	print_text(out, result);
	print_csv(out, &run, 1, NULL);
	fclose(out);
	assert(!strpbrk(text, "\a\b\r\033\177") && !strstr(text, "\xc2\x9b"));
	result_free(result);
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	const int fd = memfd_create("input", MFD_CLOEXEC);
	__autofree char *path = alloc_printf("/proc/self/fd/%d", fd);
	const ssize_t written = write(fd, data, size);

	assert(written == (ssize_t)size);
	print_and_free(store_load(path));
	print_and_free(sweep_input_load(path));
	close(fd);
	return 0;
}
