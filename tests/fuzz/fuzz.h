/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What libFuzzer calls.  A harness asserts what the parser's callers rely on. */
#ifndef RAIDSIM_FUZZ_H
#define RAIDSIM_FUZZ_H

#include <assert.h>
#include <stdlib.h>

#include "util/alloc.h"

int LLVMFuzzerTestOneInput(const u8 *data, size_t size);

#endif
