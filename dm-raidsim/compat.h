/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Every difference between the kernels that the module builds on.  The rest of
 * the code is written to the newest interface, which this file supplies where
 * the kernel lacks it.
 *
 * Stable kernels backport interfaces, so nothing here tests a version.  Kbuild
 * compiles each probes/foo.c, and defines RS_HAVE_FOO if that succeeds.
 */
#ifndef RS_COMPAT_H
#define RS_COMPAT_H

#include <linux/blkdev.h>
#include <linux/crc32c.h>
#include <linux/hrtimer.h>

#include "probes.h"

/* 6.13 added hrtimer_setup(), and 6.15 removed hrtimer_init(). */
#ifndef RS_HAVE_HRTIMER_SETUP
static inline void hrtimer_setup(struct hrtimer *timer,
				 enum hrtimer_restart (*function)(struct hrtimer *),
				 clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}
#endif

/* 6.5 gave block devices their own open flags. */
#ifndef BLK_OPEN_WRITE
#define BLK_OPEN_WRITE FMODE_WRITE
#endif

/* 6.11 made stable writes a queue limit; before that they were a flag of the live queue. */
static inline void rs_limits_require_stable_writes(struct queue_limits *limits)
{
#ifdef BLK_FEAT_STABLE_WRITES
	limits->features |= BLK_FEAT_STABLE_WRITES;
#endif
}

static inline void rs_disk_require_stable_writes(struct gendisk *disk)
{
#ifndef BLK_FEAT_STABLE_WRITES
	blk_queue_flag_set(QUEUE_FLAG_STABLE_WRITES, disk->queue);
#endif
}

#endif
