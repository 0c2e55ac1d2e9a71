/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Assembly decides which of a table's devices to believe, and writes nothing.
 * The old table may still be live when a new one is constructed, so it is done
 * twice: then, to refuse what is wrong, and at the first resume, for the state.
 */
#ifndef RS_ARRAY_ASSEMBLE_H
#define RS_ARRAY_ASSEMBLE_H

#include "array/metadata/log.h"
#include "registry.h"

/* Device-mapper's callbacks, which alone use this, take turns. */
struct rs_assembly {
	struct rs_registration entry;
	struct rs_log *log;
	struct rs_draft *draft; /* until the array has started */
};

/* On failure, sets ti->error. */
int rs_assembly_check(struct rs_assembly *assembly, struct rs_sync *sync, struct rs_log *log,
		      const struct rs_table *table);

/* Cannot refuse: if the devices have changed for the worse, the array starts failed. */
void rs_assembly_start(struct rs_assembly *assembly);

void rs_assembly_destroy(struct rs_assembly *assembly);

#endif
