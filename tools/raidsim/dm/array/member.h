/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Changes to the members of a running array. */
#ifndef RAIDSIM_DM_ARRAY_MEMBER_H
#define RAIDSIM_DM_ARRAY_MEMBER_H

#include "dm/array/status.h"
#include "util/options.h"

/* The options of a verb that brings in a device. */
struct member_new {
	bool throwaway, force;
	bool full; /* of replace alone: rebuild all of a member that returns */
};

extern const struct option_group member_new_group;

/* A throwaway must be asked for, lest a forgotten operand put real data in memory. */
int member_check_new(const struct member_new *new, const char *path);

/* Reads a member as the user typed it: its index, or the path of its device. */
int member_find(const char *array, const char *text, unsigned int *index);
int member_check_index(const struct status *status, unsigned int index);

/* Without @force, refuses to fail a member that the array cannot do without. */
int member_fail(const char *array, unsigned int index, bool force);

/*
 * A NULL @path is a throwaway device: one that stores nothing if the array's others
 * do not, else one in memory.  The new device gets the disk model of its fellows.
 * @force allows a device that holds data.  A member that returns is only caught up,
 * unless @force or @full.  Neither waits for the rebuild.
 */
int member_replace(const char *array, unsigned int index, const char *path, bool force, bool full);
int member_add_spare(const char *array, const char *path, bool force);

/*
 * Closes the devices that spares have replaced, if @path is NULL or one of them.  That
 * takes a reload, which restarts the array's counters.
 */
int member_release_replaced(const char *array, const char *path);

/* The same for @path alone, which may also be a member that has failed, or an idle spare. */
int member_release(const char *array, const char *path);

/*
 * The name, to be freed, of the raidsim-disk under a member.  If there is none, one
 * is slipped in, by a reload that restarts the array's counters.  NULL after reporting why.
 */
char *member_disk(const char *array, unsigned int index);

#endif
