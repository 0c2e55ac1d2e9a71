// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/hrtimer.h>

void *probe = hrtimer_setup;
