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
#include <linux/crc32.h>
#include <linux/hrtimer.h>
#include <linux/pagemap.h>
#include <linux/raid/pq.h>
#include <linux/raid/xor.h>
#include <linux/workqueue.h>

#include "probes.h"

/* crc32c() had a header and a module of its own before it joined the CRC32 library. */
#ifndef RS_HAVE_CRC32C
#include <linux/crc32c.h>
#endif

/* 7.1 replaced xor_blocks(), which silently ignores sources past MAX_XOR_BLOCKS. */
#ifndef RS_HAVE_XOR_GEN
static inline void xor_gen(void *target, void **sources, unsigned int count, unsigned int bytes)
{
	for (unsigned int done = 0; done < count; done += MAX_XOR_BLOCKS)
		xor_blocks(min_t(unsigned int, count - done, MAX_XOR_BLOCKS), bytes, target,
			   sources + done);
}
#endif

/* Newer kernels hide the choice of RAID 6 routines behind functions. */
#ifndef RS_HAVE_RAID6_GEN_SYNDROME
#define raid6_gen_syndrome raid6_call.gen_syndrome
#define raid6_xor_syndrome raid6_call.xor_syndrome
#define raid6_can_xor_syndrome() (!!raid6_call.xor_syndrome)
#define raid6_recov_2data raid6_2data_recov
#define raid6_recov_datap raid6_datap_recov
#endif

/* Newer kernels warn of a workqueue that does not say whether it is bound to its CPUs. */
#ifndef RS_HAVE_WQ_PERCPU
#define WQ_PERCPU 0
#endif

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

/* Since 6.18 a queue checks the alignment of the caller's memory itself, and answers this. */
#ifndef BLK_STS_INVAL
#define BLK_STS_INVAL ((__force blk_status_t)U8_MAX)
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
#ifdef RS_HAVE_BD_INODE
	/* The device's own page cache looked at the flag when the disk was added. */
	mapping_set_stable_writes(disk->part0->bd_inode->i_mapping);
#endif
}

#endif
