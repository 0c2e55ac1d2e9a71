#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: kernels=6.12,debug cpus=2
#
# A short run of the torture test.  tests/slow/torture.bats is the long one.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

# Usage: torture SEED LEVEL MEMBERS ROUNDS
# Sixteen rounds make every move.  The seed says which comes first.
torture() {
	local rounds=$4

	[[ $RAIDSIM_VM_KERNEL != debug ]] || rounds=$((rounds / 4))
	ram_members $(($3 + 1)) 1280K
	"$PROGRAMS/torture" "$1" "$rounds" "$2" "${members[@]}"
}

@test "level 1 keeps its promises through faults and power cuts" {
	torture 1 1 2 16
}

@test "level 01 does" {
	torture 2 01 4 8
}

@test "level 10 does" {
	torture 6 10 4 8
}

@test "level 5 does" {
	torture 4 5 4 16
}

@test "level 6 does" {
	torture 7 6 5 16
}

@test "level 0 does" {
	torture 5 0 2 4
}

@test "with a log, level 5 has no write hole" {
	TORTURE_WORDS="consistency log" TORTURE_MOVES=readers torture 8 5 4 16
}

@test "nor has level 6" {
	TORTURE_WORDS="consistency log" TORTURE_MOVES=readers torture 9 6 5 16
}
