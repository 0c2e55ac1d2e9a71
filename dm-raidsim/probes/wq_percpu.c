// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/workqueue.h>

unsigned int probe = WQ_PERCPU;
