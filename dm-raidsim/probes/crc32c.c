// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/crc32.h>

void *probe = crc32c;
