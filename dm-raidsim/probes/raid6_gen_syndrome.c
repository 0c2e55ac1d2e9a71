// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/raid/pq.h>

void *probe = raid6_gen_syndrome;
