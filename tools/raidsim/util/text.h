/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Small things done to strings. */
#ifndef RAIDSIM_UTIL_TEXT_H
#define RAIDSIM_UTIL_TEXT_H

#include "core/types.h"

/* Strips white space, no-break spaces included, from both ends in place. */
char *text_trim(char *text);
/* Compares names as people vary them: case is ignored, and ' ', '-' and '_' are alike. */
bool text_same_name(const char *a, const char *b);
/* The index of @word among @count @names, or -1. */
int text_find(const char *word, const char *const names[], unsigned int count);
/* What follows @prefix in @text, or NULL if @text starts otherwise. */
const char *text_after(const char *text, const char *prefix);
/* Cuts @text at white space.  Returns the number of words, and stores @max at most. */
unsigned int text_split(char *text, char **words, unsigned int max);
/*
 * A copy, to be freed, with '?' for each byte that is not valid UTF-8, and for the control
 * characters from DEL up, which JSON and HTML would pass on as they are.
 */
char *text_valid_utf8(const char *text);
/* The same with '?' for every control character but the @kept, so that it steers no terminal. */
char *text_printable(const char *text, const char *kept);

#endif
