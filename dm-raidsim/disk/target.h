/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef RS_DISK_TARGET_H
#define RS_DISK_TARGET_H

int rs_disk_register(void);
void rs_disk_unregister(void);

#endif
