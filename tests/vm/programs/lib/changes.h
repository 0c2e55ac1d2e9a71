/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Changes to the testbed's array that a power cut interrupts.  Each takes a healthy array and leaves
 * it running.  It returns whether the cut came before the change was over.
 */
#ifndef TEST_CHANGES_H
#define TEST_CHANGES_H

#include "core/types.h"

/* A working member is copied onto the spare. */
bool replace_in_place(void);

/* Members are away for some starts and writes, and return with catch_up. */
bool catch_up(void);

bool can_grow(void);
bool grow(void);

/* The superblocks are turned into those of format 1, and the module turns them back. */
bool can_upgrade(void);
bool upgrade(void);

#endif
