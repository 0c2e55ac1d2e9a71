// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Bytes pass through up to three layers: zlib, which hands on what is not gzip as it is;
 * libarchive, for other compressors and for archives; and libarchive again, for a compressed
 * file in an archive.  gzip is left to zlib because libarchive 3.6 ignores its checksum.
 */
#include "files/unpack.h"

#include <archive.h>
#include <archive_entry.h>
#include <dlfcn.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <zlib.h>

#include "util/alloc.h"

#define LIBARCHIVE "libarchive.so.13"
#define BLOCK_BYTES 65536
#define HEAD_BYTES 512

/* Linking libarchive and the dozen libraries behind it would double every verb's start-up. */
static struct {
	typeof(archive_entry_filetype) *entry_filetype;
	typeof(archive_entry_pathname) *entry_pathname;
	typeof(archive_error_string) *error_string;
	typeof(archive_format) *format;
	typeof(archive_read_data) *read_data;
	typeof(archive_read_free) *read_free;
	typeof(archive_read_new) *read_new;
	typeof(archive_read_next_header) *read_next_header;
	typeof(archive_read_open) *read_open;
	typeof(archive_read_support_filter_bzip2) *read_support_filter_bzip2;
	typeof(archive_read_support_filter_gzip) *read_support_filter_gzip;
	typeof(archive_read_support_filter_lz4) *read_support_filter_lz4;
	typeof(archive_read_support_filter_xz) *read_support_filter_xz;
	typeof(archive_read_support_filter_zstd) *read_support_filter_zstd;
	typeof(archive_read_support_format_empty) *read_support_format_empty;
	typeof(archive_read_support_format_raw) *read_support_format_raw;
	typeof(archive_read_support_format_tar) *read_support_format_tar;
	typeof(archive_read_support_format_zip_streamable) *read_support_format_zip_streamable;
} libarchive;

#define FIND(name) (libarchive.name = dlsym(library, "archive_" #name))

struct layer {
	struct archive *archive;
	char block[BLOCK_BYTES]; /* its input */
};

struct unpacker {
	char *path, *name;
	gzFile file;
	/* What was read to tell the kind of file by, and has yet to be passed on. */
	char head[HEAD_BYTES];
	size_t head_at, head_bytes;
	struct layer *outer, *inner;
	bool failed; /* and has said why */
};

static bool needs_libarchive(const char *head, size_t size)
{
	static const struct {
		size_t at;
		const char *bytes;
	} magics[] = {
		{ 0, "\xfd\x37zXZ" }, /* xz */
		{ 0, "\x28\xb5\x2f\xfd" }, /* zstd */
		{ 0, "\x50\x2a\x4d\x18" }, /* pzstd */
		{ 0, "\x04\x22\x4d\x18" }, /* lz4 */
		{ 0, "\x1f\x8b" }, /* gzip, twice over */
		{ 0, "BZh" },
		{ 0, "PK\x03\x04" },
		{ 257, "ustar" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(magics); i++) {
		const size_t length = strlen(magics[i].bytes);

		if (magics[i].at + length <= size &&
		    !memcmp(head + magics[i].at, magics[i].bytes, length))
			return true;
	}
	return false;
}

static int load_libarchive(const char *name)
{
	void *const library = dlopen(LIBARCHIVE, RTLD_LAZY);

	if (library && FIND(entry_filetype) && FIND(entry_pathname) && FIND(error_string) &&
	    FIND(format) && FIND(read_data) && FIND(read_free) && FIND(read_new) &&
	    FIND(read_next_header) && FIND(read_open) && FIND(read_support_filter_bzip2) &&
	    FIND(read_support_filter_gzip) && FIND(read_support_filter_lz4) &&
	    FIND(read_support_filter_xz) && FIND(read_support_filter_zstd) &&
	    FIND(read_support_format_empty) && FIND(read_support_format_raw) &&
	    FIND(read_support_format_tar) && FIND(read_support_format_zip_streamable))
		return 0;
	return error_at(name, 0, "cannot be unpacked without libarchive: %s",
			dlerror() ?: "it is too old");
}

static ssize_t read_gzip(struct unpacker *unpacker, void *into, size_t size)
{
	int got = (int)min(size, unpacker->head_bytes - unpacker->head_at), cause;

	memcpy(into, unpacker->head + unpacker->head_at, got);
	unpacker->head_at += got;
	got = got ?: gzread(unpacker->file, into, (unsigned int)size);
	if (got > 0)
		return got;
	gzerror(unpacker->file, &cause);
	if (cause == Z_OK)
		return 0;
	unpacker->failed = true;
	if (cause == Z_ERRNO)
		return error_errno("cannot read %s", unpacker->name);
	return error_at(unpacker->name, 0, "the gzip data is %s",
			cause == Z_BUF_ERROR ? "cut short" : "damaged");
}

static int refuse(struct unpacker *unpacker, const struct layer *layer)
{
	if (!unpacker->failed)
		error_at(unpacker->name, 0,
			 "cannot be unpacked, and may be damaged or cut short: %s",
			 libarchive.error_string(layer->archive) ?: "no cause is given");
	unpacker->failed = true;
	return ERROR_FAILURE;
}

static ssize_t read_layer(struct unpacker *unpacker, const struct layer *layer, void *into,
			  size_t size)
{
	const ssize_t got = libarchive.read_data(layer->archive, into, size);

	return got < 0 || unpacker->failed ? refuse(unpacker, layer) : got;
}

static la_ssize_t feed_outer(struct archive *archive, void *context, const void **block)
{
	struct unpacker *const unpacker = context;

	*block = unpacker->outer->block;
	return read_gzip(unpacker, unpacker->outer->block, BLOCK_BYTES);
}

static la_ssize_t feed_inner(struct archive *archive, void *context, const void **block)
{
	struct unpacker *const unpacker = context;

	*block = unpacker->inner->block;
	return read_layer(unpacker, unpacker->outer, unpacker->inner->block, BLOCK_BYTES);
}

static struct layer *new_layer(void)
{
	struct layer *const layer = alloc_zeroed(1, sizeof(*layer));

	layer->archive = alloc_check(libarchive.read_new());
	libarchive.read_support_filter_bzip2(layer->archive);
	libarchive.read_support_filter_gzip(layer->archive);
	libarchive.read_support_filter_lz4(layer->archive);
	libarchive.read_support_filter_xz(layer->archive);
	libarchive.read_support_filter_zstd(layer->archive);
	libarchive.read_support_format_empty(layer->archive);
	libarchive.read_support_format_raw(layer->archive);
	return layer;
}

static void free_layer(struct layer *layer)
{
	if (layer)
		libarchive.read_free(layer->archive);
	free(layer);
}

/* What publishers and macOS put into an archive beside the data. */
static bool is_packaging(const char *name)
{
	static const char *const patterns[] = {
		".*", "readme*", "licen[cs]e*", "copying*", "disclaimer*", "md5*", "*.md5", "*.md",
	};

	for (size_t i = 0; i < ARRAY_SIZE(patterns); i++)
		if (!fnmatch(patterns[i], name, FNM_CASEFOLD))
			return true;
	return false;
}

/* Returns 1 and the name of the next file that holds data, 0 at the end, or an error. */
static int next_file(struct unpacker *unpacker, const struct layer *layer, const char **name)
{
	for (;;) {
		struct archive_entry *entry;
		const int status = libarchive.read_next_header(layer->archive, &entry);

		if (status < ARCHIVE_WARN || status == ARCHIVE_RETRY || unpacker->failed)
			return refuse(unpacker, layer);
		if (status == ARCHIVE_EOF)
			return 0;
		/* A name that is not ASCII may have no form in the C locale. */
		*name = basename(libarchive.entry_pathname(entry) ?: "?");
		if (libarchive.entry_filetype(entry) == AE_IFREG && !is_packaging(*name))
			return 1;
	}
}

static int open_layer(struct unpacker *unpacker, const struct layer *layer,
		      archive_read_callback *feed, const char **name)
{
	int found;

	if (libarchive.read_open(layer->archive, unpacker, NULL, feed, NULL) < ARCHIVE_WARN)
		return refuse(unpacker, layer);
	found = next_file(unpacker, layer, name);
	return found ? min(found, 0) : error_at(unpacker->name, 0, "holds no data");
}

static int open_layers(struct unpacker *unpacker)
{
	const char *name = "";

	if (load_libarchive(unpacker->name))
		return ERROR_FAILURE;
	unpacker->outer = new_layer();
	libarchive.read_support_format_tar(unpacker->outer->archive);
	libarchive.read_support_format_zip_streamable(unpacker->outer->archive);
	if (open_layer(unpacker, unpacker->outer, feed_outer, &name))
		return ERROR_FAILURE;
	if (libarchive.format(unpacker->outer->archive) == ARCHIVE_FORMAT_RAW)
		return 0;
	alloc_append(&unpacker->name, "(%s)", name);
	unpacker->inner = new_layer();
	return open_layer(unpacker, unpacker->inner, feed_inner, &name);
}

struct unpacker *unpack_open(const char *name, int fd)
{
	struct unpacker *const unpacker = alloc_zeroed(1, sizeof(*unpacker));
	char head[HEAD_BYTES];
	ssize_t got;

	unpacker->path = alloc_string(name);
	unpacker->name = alloc_string(name);
	unpacker->file = alloc_check(gzdopen(fd, "rb"));
	gzbuffer(unpacker->file, BLOCK_BYTES / 2);
	got = read_gzip(unpacker, head, sizeof(head));
	unpacker->head_bytes = max_t(ssize_t, got, 0);
	memcpy(unpacker->head, head, unpacker->head_bytes);
	if (got >= 0 && !(needs_libarchive(head, got) && open_layers(unpacker)))
		return unpacker;
	unpack_close(unpacker);
	return NULL;
}

void unpack_close(struct unpacker *unpacker)
{
	free_layer(unpacker->inner);
	free_layer(unpacker->outer);
	gzclose(unpacker->file);
	free(unpacker->name);
	free(unpacker->path);
	free(unpacker);
}

/* An archive is read as a stream, so a second file shows only now.  So does gzip's checksum. */
static ssize_t finish_archive(struct unpacker *unpacker)
{
	const char *name = "";
	ssize_t got = next_file(unpacker, unpacker->outer, &name);

	if (got > 0)
		return error_at(unpacker->path, 0,
				"holds more than one file, among them %s; unpack it, and name "
				"the files that you want",
				name);
	if (got < 0)
		return got;
	do {
		got = read_gzip(unpacker, unpacker->outer->block, BLOCK_BYTES);
	} while (got > 0);
	return got;
}

ssize_t unpack_read(struct unpacker *unpacker, void *into, size_t size)
{
	if (unpacker->inner)
		return read_layer(unpacker, unpacker->inner, into, size) ?:
									   finish_archive(unpacker);
	if (unpacker->outer)
		return read_layer(unpacker, unpacker->outer, into, size);
	return read_gzip(unpacker, into, size);
}

const char *unpack_name(const struct unpacker *unpacker)
{
	return unpacker->name;
}

bool unpack_is_packed(const struct unpacker *unpacker)
{
	return unpacker->outer || !gzdirect(unpacker->file);
}
