// SPDX-License-Identifier: GPL-2.0-or-later
#include "traces/names.h"

#include <stdlib.h>

#include "util/alloc.h"
#include "util/text.h"

#define FNV_BASIS 0xcbf29ce484222325ULL
#define FNV_PRIME 0x100000001b3ULL

void names_init(struct names *names)
{
	*names = (struct names){};
	sparse_init(&names->numbers, sizeof(unsigned int));
}

void names_free(struct names *names)
{
	for (unsigned int i = 0; i < names->count; i++)
		free(names->texts[i]);
	free(names->texts);
	sparse_free(&names->numbers);
}

static u64 hash_text(u64 hash, const char *text)
{
	for (; *text; text++)
		hash = (hash ^ (u8)*text) * FNV_PRIME;
	return hash;
}

static bool is_named(const char *whole, const char *name, const char *suffix)
{
	const char *rest;

	if (!suffix)
		return !strcmp(whole, name);
	rest = text_after(whole, name);
	return rest && *rest == '_' && !strcmp(rest + 1, suffix);
}

static void add(struct names *names, const char *name, const char *suffix)
{
	names->texts =
		alloc_grow(names->texts, names->count, &names->capacity, sizeof(*names->texts));
	names->texts[names->count++] =
		suffix ? alloc_printf("%s_%s", name, suffix) : alloc_string(name);
	names->bytes += strlen(names->texts[names->count - 1]);
}

/* Where the name is, or belongs.  Names that share a hash take the indices after it. */
static u64 locate(const struct names *names, const char *name, const char *suffix,
		  const unsigned int **entry)
{
	u64 hash = hash_text(FNV_BASIS, name);

	if (suffix)
		hash = hash_text(hash_text(hash, "_"), suffix);
	for (u64 index = hash >> 1;; index++) {
		*entry = sparse_find(&names->numbers, index);
		if (!*entry || is_named(names->texts[**entry], name, suffix))
			return index;
	}
}

unsigned int names_number(struct names *names, const char *name, const char *suffix)
{
	const unsigned int *entry;
	const u64 index = locate(names, name, suffix, &entry);

	if (entry)
		return *entry;
	*(unsigned int *)sparse_touch(&names->numbers, index) = names->count;
	add(names, name, suffix);
	return names->count - 1;
}

bool names_contain(const struct names *names, const char *name)
{
	const unsigned int *entry;

	locate(names, name, NULL, &entry);
	return entry;
}
