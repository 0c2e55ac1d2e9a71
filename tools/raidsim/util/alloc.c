// SPDX-License-Identifier: GPL-2.0-or-later
#include "util/alloc.h"

#include <stdio.h>
#include <stdlib.h>

#include "util/interrupt.h"

void *alloc_check(void *pointer)
{
	if (!pointer)
		interrupt_exit(-error_report("out of memory"));
	return pointer;
}

void *alloc_zeroed(size_t count, size_t size)
{
	return alloc_check(calloc(count ?: 1, size ?: 1));
}

void *alloc_resize(void *array, size_t count, size_t size)
{
	return alloc_check(reallocarray(array, count ?: 1, size ?: 1));
}

void *alloc_grow(void *array, size_t index, size_t *capacity, size_t size)
{
	if (array && index < *capacity)
		return array;
	*capacity = max_t(size_t, 16, 2 * index);
	return alloc_resize(array, *capacity, size);
}

char *alloc_string(const char *text)
{
	return alloc_check(strdup(text));
}

char *alloc_vprintf(const char *fmt, va_list args)
{
	char *text;

	return alloc_check(vasprintf(&text, fmt, args) < 0 ? NULL : text);
}

char *alloc_printf(const char *fmt, ...)
{
	va_list args;
	char *text;

	va_start(args, fmt);
	text = alloc_vprintf(fmt, args);
	va_end(args);
	return text;
}

void alloc_append(char **text, const char *fmt, ...)
{
	const size_t length = *text ? strlen(*text) : 0;
	va_list args;
	size_t extra;
	char *tail;

	va_start(args, fmt);
	tail = alloc_vprintf(fmt, args);
	va_end(args);

	extra = strlen(tail) + 1;
	*text = alloc_resize(*text, length + extra, 1);
	memcpy(*text + length, tail, extra);
	free(tail);
}
