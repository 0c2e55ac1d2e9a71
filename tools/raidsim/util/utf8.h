/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Text from a file, made safe to show. */
#ifndef RAIDSIM_UTIL_UTF8_H
#define RAIDSIM_UTIL_UTF8_H

/*
 * Puts '?' in place of each byte that is not valid UTF-8 and of each control character but
 * the @kept.  NULL keeps all those below the space.  Returns @text.
 */
char *utf8_make_printable(char *text, const char *kept);

#endif
