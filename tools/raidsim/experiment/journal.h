/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The outcomes of a long run so far, a line of JSON each, so that a run which
 * was cut short can go on.  A key says everything that its outcome depends on:
 * an entry from a run with other settings is then simply never asked for.
 */
#ifndef EXPERIMENT_JOURNAL_H
#define EXPERIMENT_JOURNAL_H

#include "experiment/point/outcome.h"

struct journal;

/* With no @path it only remembers.  NULL after reporting why. */
struct journal *journal_open(const char *path);
/* Removes the file if @discard is set, or if it holds nothing. */
void journal_close(struct journal *journal, bool discard);
size_t journal_count(const struct journal *journal);

/* Fills in @outcome, which the caller destroys, if there is one for @key. */
bool journal_find(const struct journal *journal, const char *key, struct outcome *outcome);
int journal_add(struct journal *journal, const char *key, const struct outcome *outcome);

#endif
