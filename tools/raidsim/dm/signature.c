// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/signature.h"

#include <blkid.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "util/alloc.h"
#include "util/units.h"

#define CRC32C_POLYNOMIAL 0x82f63b78

static u32 crc32c(const void *data, size_t bytes)
{
	u32 crc = U32_MAX;

	for (const u8 *byte = data; bytes--; byte++) {
		crc ^= *byte;
		for (int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? CRC32C_POLYNOMIAL : 0);
	}
	return ~crc;
}

struct signature_uuid signature_uuid(const struct rs_identity *identity)
{
	struct signature_uuid uuid;

	for (size_t i = 0; i < RS_UUID_BYTES; i++)
		snprintf(uuid.text + 2 * i, 3, "%02x", identity->uuid[i]);
	return uuid;
}

static void drop_cache(int fd)
{
	/* What is written through an array passes by its members' page caches. */
	posix_fadvise(fd, 0, 0, POSIX_FADV_DONTNEED);
	posix_fadvise(fd, 0, 0, POSIX_FADV_RANDOM);
}

static int open_afresh(const char *path, int mode)
{
	const int fd = open(path, mode | O_CLOEXEC);

	if (fd < 0)
		return error_errno("cannot open %s", path);
	drop_cache(fd);
	return fd;
}

static off_t copy_offset(unsigned int copy)
{
	return (off_t)(RS_SUPER_SECTOR(copy) * SECTOR_BYTES);
}

static enum rs_super_verdict read_super(int fd, struct rs_super *super)
{
	const struct rs_raw_super *copies[RS_SUPER_COPIES] = {};
	struct rs_raw_super raw[RS_SUPER_COPIES];

	for (unsigned int i = 0; i < RS_SUPER_COPIES; i++)
		if (pread(fd, &raw[i], sizeof(raw[i]), copy_offset(i)) == sizeof(raw[i]))
			copies[i] = &raw[i];
	return rs_super_decode(super, copies, crc32c);
}

/* One that cannot be read counts as damaged. */
static enum rs_super_verdict read_copy(int fd, unsigned int copy, struct rs_super *super)
{
	struct rs_raw_super raw;
	const struct rs_raw_super *copies[RS_SUPER_COPIES] = { &raw };

	if (pread(fd, &raw, sizeof(raw), copy_offset(copy)) != sizeof(raw))
		return RS_SUPER_DAMAGED;
	return rs_super_decode(super, copies, crc32c);
}

int signature_read_super(const char *path, struct rs_super *super)
{
	const int fd = open_afresh(path, O_RDONLY);
	enum rs_super_verdict verdict;

	if (fd < 0)
		return fd;
	verdict = read_super(fd, super);
	close(fd);
	return (int)verdict;
}

bool signature_probe(const char *path, struct rs_super *super)
{
	/* Without O_NONBLOCK, an optical drive would close its tray. */
	const int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	bool valid;

	if (fd < 0)
		return false;
	drop_cache(fd);
	valid = read_super(fd, super) == RS_SUPER_VALID;
	close(fd);
	return valid;
}

static blkid_probe new_probe(int fd)
{
	blkid_probe probe = alloc_check(blkid_new_probe());

	if (blkid_probe_set_device(probe, fd, 0, 0)) {
		blkid_free_probe(probe);
		return NULL;
	}
	blkid_probe_set_superblocks_flags(probe, BLKID_SUBLKS_TYPE | BLKID_SUBLKS_USAGE |
							 BLKID_SUBLKS_MAGIC | BLKID_SUBLKS_BADCSUM);
	blkid_probe_enable_partitions(probe, 1);
	blkid_probe_set_partitions_flags(probe, BLKID_PARTS_MAGIC | BLKID_PARTS_FORCE_GPT);
	return probe;
}

static char *describe(blkid_probe probe)
{
	const char *type = "unknown", *usage = "";

	if (!blkid_probe_lookup_value(probe, "PTTYPE", &type, NULL))
		return alloc_printf("a %s partition table", type);
	blkid_probe_lookup_value(probe, "TYPE", &type, NULL);
	blkid_probe_lookup_value(probe, "USAGE", &usage, NULL);
	if (!strcmp(usage, "filesystem"))
		return alloc_printf("%s %s filesystem", strchr("aeinox", *type) ? "an" : "a", type);
	if (!strcmp(usage, "raid"))
		return alloc_printf("part of a RAID or volume group (%s)", type);
	return alloc_printf("data (%s)", type);
}

static int find_foreign(int fd, const char *path, char **what)
{
	blkid_probe probe = new_probe(fd);
	const int result = probe ? blkid_do_probe(probe) : -1;

	if (!result)
		*what = describe(probe);
	blkid_free_probe(probe);
	return result < 0 ? error_report("cannot read %s to see what it holds", path) : 0;
}

int signature_find(const char *path, char **what)
{
	const int fd = open_afresh(path, O_RDONLY);
	struct rs_super super;
	int result = 0;

	*what = NULL;
	if (fd < 0)
		return fd;
	if (read_super(fd, &super) != RS_SUPER_ABSENT)
		*what = alloc_string("a member of a raidsim array");
	else if (lseek(fd, 0, SEEK_END) > 0)
		result = find_foreign(fd, path, what);
	close(fd);
	return result;
}

/* A signature among the rows is the array's own data, such as the backup of a GPT. */
static bool is_outside_rows(blkid_probe probe, const struct rs_identity *identity)
{
	const u64 rows = rs_member_rows(&identity->geo, identity->array_sectors);
	const char *offset;
	u64 sector;

	if (blkid_probe_lookup_value(probe, "SBMAGIC_OFFSET", &offset, NULL) &&
	    blkid_probe_lookup_value(probe, "PTMAGIC_OFFSET", &offset, NULL))
		return false;
	sector = strtoull(offset, NULL, 10) / SECTOR_BYTES;
	return sector < RS_DATA_SECTOR || sector >= RS_DATA_SECTOR + rows;
}

static void find_claim(int fd, struct signature_label *label)
{
	blkid_probe probe = new_probe(fd);

	while (probe && !label->claimed && !blkid_do_probe(probe)) {
		__autofree char *what = describe(probe);

		label->claimed = is_outside_rows(probe, &label->super.identity);
		if (label->claimed)
			snprintf(label->overwritten, sizeof(label->overwritten), "it also holds %s",
				 what);
	}
	blkid_free_probe(probe);
}

/* A torn superblock keeps its magic number, which the old one and the new one share. */
static void compare_copies(int fd, struct signature_label *label)
{
	for (unsigned int i = 0; i < RS_SUPER_COPIES; i++) {
		struct rs_super copy;
		const enum rs_super_verdict verdict = read_copy(fd, i, &copy);

		if (verdict == RS_SUPER_ABSENT)
			strcpy(label->overwritten, "one of its two superblocks is gone");
		else if (verdict != RS_SUPER_VALID)
			label->torn = true;
		else if (memcmp(copy.identity.uuid, label->super.identity.uuid, RS_UUID_BYTES) != 0)
			strcpy(label->overwritten, "its two superblocks are of different arrays");
	}
}

static bool is_dirty(int fd)
{
	static const u8 clean[RS_BITMAP_BYTES];
	u8 bitmap[RS_BITMAP_BYTES];

	return pread(fd, bitmap, sizeof(bitmap), (off_t)RS_BITMAP_SECTOR * SECTOR_BYTES) !=
		       sizeof(bitmap) ||
	       memcmp(bitmap, clean, sizeof(bitmap)) != 0;
}

int signature_read_label(const char *path, struct signature_label *label)
{
	const int fd = open_afresh(path, O_RDONLY);

	memset(label, 0, sizeof(*label));
	if (fd < 0)
		return fd;
	label->verdict = read_super(fd, &label->super);
	if (label->verdict == RS_SUPER_VALID) {
		label->dirty = is_dirty(fd);
		compare_copies(fd, label);
		find_claim(fd, label);
	}
	close(fd);
	return 0;
}

static bool wipe_foreign(int fd)
{
	blkid_probe probe = new_probe(fd);
	int result = probe ? 0 : -1;

	while (!result)
		result = blkid_do_probe(probe) ?: blkid_do_wipe(probe, 0);
	blkid_free_probe(probe);
	return result > 0;
}

static bool wipe_ours(int fd)
{
	static const struct rs_raw_super blank;
	struct rs_super super;

	if (read_super(fd, &super) == RS_SUPER_ABSENT)
		return true;
	for (unsigned int i = 0; i < RS_SUPER_COPIES; i++)
		if (pwrite(fd, &blank, sizeof(blank), copy_offset(i)) != sizeof(blank))
			return false;
	return !fsync(fd);
}

int signature_erase(const char *path)
{
	static const char blank[sizeof(RS_SUPER_MAGIC)];
	const int fd = open_afresh(path, O_RDWR | O_EXCL);
	char magic[sizeof(blank)];
	bool erased = true;
	int result;

	if (fd < 0)
		return fd;
	for (unsigned int i = 0; i < RS_SUPER_COPIES && erased; i++)
		if (pread(fd, magic, sizeof(magic), copy_offset(i)) == sizeof(magic) &&
		    !memcmp(magic, RS_SUPER_MAGIC, sizeof(magic)))
			erased = pwrite(fd, blank, sizeof(blank), copy_offset(i)) == sizeof(blank);
	result = erased && !fsync(fd) ? 0 : error_errno("cannot erase the metadata of %s", path);
	close(fd);
	return result;
}

int signature_wipe(const char *path)
{
	const int fd = open_afresh(path, O_RDWR | O_EXCL);
	int result = 0;

	if (fd < 0)
		return fd;
	if (!wipe_ours(fd) || !wipe_foreign(fd))
		result = error_errno("cannot erase the signatures on %s", path);
	close(fd);
	return result;
}
