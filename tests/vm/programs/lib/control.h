/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What dmsetup does, without a process for each command.  All return false or NULL if refused. */
#ifndef TEST_CONTROL_H
#define TEST_CONTROL_H

#include "core/types.h"

bool control_create(const char *name, u64 sectors, const char *target, const char *parameters);
bool control_reload(const char *name, u64 sectors, const char *target, const char *parameters);
bool control_remove(const char *name);
bool control_message(const char *name, const char *text);

/* The text lasts until the next call. */
const char *control_status(const char *name);

#endif
