#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later

top=$(readlink -f "$BATS_TEST_DIRNAME/../..")

@test "level 6 agrees with md, and takes writes, without each pair of five members" {
	make --silent -C "$top" guest-programs
	run "$top/tools/raidsim-vm" -- env ALL_PAIRS=1 bats --filter 'any (one or )?two members' \
		"$top/tests/vm/array-level6.bats"
	echo "$output"
	[[ $status == 0 && $output == *"ok 2 "* ]]
}
