#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later

top=$(readlink -f "$BATS_TEST_DIRNAME/../..")

@test "arrays that a released module left on disk open whole, in every state at every level" {
	STORED_LEVELS="1 01 10 5" "$top/tests/run" "$top/tests/vm/array-stored.bats"
}
