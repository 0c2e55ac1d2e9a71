// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/module.h>

MODULE_DESCRIPTION("KUnit suites for the core of dm-raidsim");
MODULE_LICENSE("GPL");
