#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The guide to extending has not drifted from the source.  tests/slow runs all of it.

load ../lib/guide

@test "the guide's patch applies and compiles" {
	cd "$BATS_TEST_TMPDIR"
	cp --recursive "${BATS_TEST_DIRNAME%/tests/*}/dm-raidsim" .
	guide_commands extending 'Add a fault mode' | sed '/^END$/q' | bash -e
	[ "$(grep -lr RS_FAULT_LOST_FLUSH dm-raidsim | wc -l)" = 3 ]
	gcc -Wall -Werror -fsyntax-only -Idm-raidsim dm-raidsim/core/drive/{fault,rule}.c
}
