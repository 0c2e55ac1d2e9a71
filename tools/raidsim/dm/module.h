/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Getting at the kernel's side, and saying what stands in the way. */
#ifndef RAIDSIM_DM_MODULE_H
#define RAIDSIM_DM_MODULE_H

#include "core/types.h"

/* Succeeds if this process may use device-mapper, which is loaded if need be. */
int module_need_mapper(void);
/* The same, and then for the module with our two targets. */
int module_need_targets(void);
bool module_is_loaded(void);
/* Loads one of the kernel's own modules, such as "loop". */
int module_load(const char *name);

#endif
