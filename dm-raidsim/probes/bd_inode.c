// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/blkdev.h>
#include <linux/pagemap.h>

void *const probe[] = { mapping_set_stable_writes, &((struct block_device *)0)->bd_inode };
