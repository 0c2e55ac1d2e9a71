/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a disk cannot do without sleeping, done one request at a time and in order. */
#ifndef RS_DISK_WORKER_H
#define RS_DISK_WORKER_H

#include <linux/workqueue.h>

void rs_disk_work(struct work_struct *work);

#endif
