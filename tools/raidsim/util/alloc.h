/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Allocation that never returns NULL: without memory the tool cleans up and exits. */
#ifndef RAIDSIM_UTIL_ALLOC_H
#define RAIDSIM_UTIL_ALLOC_H

#include "util/error.h"

/* Returns @pointer, which came from a library's allocator, unless it is NULL. */
__attribute__((returns_nonnull)) void *alloc_check(void *pointer);

__attribute__((returns_nonnull)) void *alloc_zeroed(size_t count, size_t size);
__attribute__((returns_nonnull)) void *alloc_resize(void *array, size_t count, size_t size);
/* Makes room for element @index, doubling *@capacity if need be. */
__attribute__((returns_nonnull)) void *alloc_grow(void *array, size_t index, size_t *capacity,
						  size_t size);
__attribute__((returns_nonnull)) char *alloc_string(const char *text);
__attribute__((returns_nonnull)) __printf(1, 2) char *alloc_printf(const char *fmt, ...);
__attribute__((returns_nonnull)) __printf(1, 0) char *alloc_vprintf(const char *fmt, va_list args);
/* Appends to the allocated string *@text, which may start as NULL. */
__printf(2, 3) void alloc_append(char **text, const char *fmt, ...);

static inline void alloc_free_at(void *pointer)
{
	__builtin_free(*(void **)pointer);
}

/* Frees a variable when it leaves its scope: "__autofree char *path = ...". */
#define __autofree __attribute__((cleanup(alloc_free_at)))

#endif
