/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The "raidsim" target. */
#ifndef RS_ARRAY_TARGET_H
#define RS_ARRAY_TARGET_H

int rs_array_register(void);
void rs_array_unregister(void);

#endif
