#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# tests/bench/cpu on named devices.  A guest stands in for the user's machine.
# shellcheck disable=SC2016,SC2154 # the guest expands its commands; bats sets stderr

bats_require_minimum_version 1.5.0

@test "the benchmark spares a device that holds data, measures when forced, and cleans up" {
	top=${BATS_TEST_DIRNAME%/tests/slow}
	cd "$BATS_TEST_TMPDIR"
	run -0 --separate-stderr "$top/tools/raidsim-vm" --timeout 900 -- bash -ec '
		mount -o remount,bind,rw /
		modprobe brd rd_nr=5 rd_size=32768
		mkfs.ext4 -q /dev/ram3
		bench=("$1" --rounds 1 --run-ms 500 --member-mib 16 --row ^raid5/write-4k --json)
		if "${bench[@]}" /dev/ram{0..4}; then exit 1; fi
		[[ $(blkid --probe /dev/ram3) == *ext4* ]]
		"${bench[@]}" --force /dev/ram{0..4}
		[[ $(dmsetup ls) == "No devices found" && $(</proc/mdstat) != *active* ]]
	' - "$top/tests/bench/cpu"
	[[ $stderr == *"/dev/ram3 holds an ext4"* ]]
	jq --exit-status '.rows[0] | .ours > 0 and .peer > 0 and .ours_p99_us > 0' <<<"$output"
}
