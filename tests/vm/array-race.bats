#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: kernels=6.12,debug cpus=2
#
# A short race of every command against the others and against I/O.  tests/slow/race.bats is long.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

# Usage: race SEED LEVEL MEMBERS
race() {
	local times=8

	[[ $RAIDSIM_VM_KERNEL != debug ]] || times=3
	ram_members $(($3 + 1)) 1536K
	"$PROGRAMS/race" "$1" $times "$2" "${members[@]}"
}

@test "commands race on a mirror" {
	race 1 1 2
}

@test "commands race on level 5" {
	race 2 5 3
}
