// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/array/backing.h"

#include "core/raid/layout.h"
#include "util/alloc.h"
#include "util/units.h"

#define NEW_MEMBER_SPECS 7
#define MEMBER_MAX_BYTES (1ULL << 56)

static const char *parse_ram(const char *text, void *field)
{
	__autofree char *copy = alloc_string(text);
	struct array_ram *ram = field;
	char *size = copy;
	u64 count;

	if (units_parse_count(strsep(&size, "xX*"), &count) || !size ||
	    units_parse_size(size, &ram->bytes) || !ram->bytes)
		return "is not a count and a size such as 5x64M";
	if (!count || count > RS_MAX_MEMBERS)
		return "is not 1 to 64 members";
	ram->count = (unsigned int)count;
	return ram->bytes > MEMBER_MAX_BYTES ? "is too large" : NULL;
}

static const struct option_spec specs[] = {
	{ "spare", OPTION_LIST(struct array_backing, spares), .value_name = "DEVICE",
	  .help = "add a hot spare; may be repeated" },
	{ "ram", OPTION_CUSTOM(struct array_backing, ram, parse_ram), .value_name = "COUNTxSIZE",
	  .help = "use throwaway members in memory" },
	{ "null", OPTION_UINT(struct array_backing, nr_null), .value_name = "COUNT", .min = 1,
	  .max = RS_MAX_MEMBERS,
	  .help = "use members that store nothing, of the model's size or 1T; "
		  "implies --volatile --assume-clean" },
	{ "member-size", OPTION_SIZE(struct array_backing, member_bytes), .min = 4 * KIB,
	  .max = MEMBER_MAX_BYTES, .help = "use no more than this of each member" },
	{ "volatile", OPTION_FLAG(struct array_backing, is_volatile),
	  .help = "keep no metadata on the members" },
	{ "assume-clean", OPTION_FLAG(struct array_backing, assume_clean),
	  .help = "the members are in sync already: neither zero nor sync them" },
	{ "force", OPTION_FLAG(struct array_backing, force),
	  .help = "overwrite a filesystem, partition table or RAID" },

	[NEW_MEMBER_SPECS] = { "cache", OPTION_SIZE(struct array_backing, cache_bytes),
			       .min = 64 * KIB, .max = 4 * GIB,
			       .help = "give each member a write cache, which a power cut loses" },
	{ "faults", OPTION_FLAG(struct array_backing, faults),
	  .help = "make the members ready for faults now, not at the first 'raidsim fault'" },
	{}
};

const struct option_group array_backing_group = { "Members", specs };
const struct option_group array_disk_group = { "Members", specs + NEW_MEMBER_SPECS };
