/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One table's array: the only place that knows all of its parts.  See Documentation/design.rst. */
#ifndef RS_ARRAY_ARRAY_H
#define RS_ARRAY_ARRAY_H

#include "array/assembly/assemble.h"
#include "array/io/io.h"

/* Each part uses only those before it. */
struct rs_array {
	struct rs_base base;
	struct rs_members members;
	struct rs_metadata meta;
	struct rs_log log;
	struct rs_sync sync;
	struct rs_io io;
	struct rs_assembly assembly;
};

/* Sets ti->private or, on failure, ti->error. */
int rs_array_create(struct dm_target *ti, const struct rs_table *table);
void rs_array_free(struct rs_array *array);

/* Documentation/array-target.rst defines the status, the table line and the messages. */
void rs_status(struct dm_target *ti, status_type_t type, unsigned int flags, char *result,
	       unsigned int maxlen);
int rs_message(struct dm_target *ti, unsigned int argc, char **argv, char *result,
	       unsigned int maxlen);

#endif
