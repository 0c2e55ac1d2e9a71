#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: kernels=6.12,debug cpus=2
#
# A short run of the torture test.  tests/slow/torture.bats is the long one.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

# Usage: torture SEED LEVEL MEMBERS
torture() {
	local cuts=8

	[[ $RAIDSIM_VM_KERNEL != debug ]] || cuts=2
	ram_members "$3" 6M
	"$PROGRAMS/torture" "$1" $cuts "$2" "${members[@]}"
}

@test "level 1 keeps its promises through faults and power cuts" {
	torture 1 1 2
}

@test "level 01 does" {
	torture 2 01 4
}

@test "level 10 does" {
	torture 3 10 4
}

@test "level 5 does" {
	torture 4 5 4
}
