// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/raid/xor.h>

void *probe = xor_gen;
