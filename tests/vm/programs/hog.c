// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Usage: hog MIB PASSES [FILE]
 *
 * Dirties MIB of memory over and over, and checks each time that it holds what it was last given.
 * The memory is anonymous, to be swapped out, or a mapping of FILE, to be written back.
 */
#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "lib/pattern.h"

static struct sector *map(u64 bytes, const char *path)
{
	const int fd = path ? open(path, O_RDWR | O_CREAT | O_TRUNC, 0600) : -1;
	void *memory;

	if (path && (fd < 0 || ftruncate(fd, (off_t)bytes)))
		err(2, "%s", path);
	memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
		      path ? MAP_SHARED : MAP_PRIVATE | MAP_ANONYMOUS, fd, 0);
	if (memory == MAP_FAILED)
		err(2, "mmap");
	return memory;
}

int main(int argc, char **argv)
{
	struct sector *data;
	u64 sectors;
	u32 passes;

	if (argc < 3 || argc > 4)
		errx(2, "usage: hog MIB PASSES [FILE]");
	sectors = (atoll(argv[1]) << 20) / SECTOR_BYTES;
	passes = atoi(argv[2]);
	data = map(sectors * SECTOR_BYTES, argv[3]);

	for (u32 stamp = STAMP_ZEROES; stamp <= passes; stamp++) {
		for (u64 sector = 0; sector < sectors; sector++) {
			if (stamp && pattern_stamp(&data[sector], sector) != stamp)
				errx(1, "sector %llu has lost pass %u", sector, stamp);
			if (stamp < passes)
				pattern_fill(&data[sector], sector, stamp + 1);
		}
	}
	return 0;
}
