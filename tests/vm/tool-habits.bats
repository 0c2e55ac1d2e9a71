#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: virtual-time
# shellcheck disable=SC2154 # the libraries set these variables
#
# Finding, starting and watching arrays as an administrator does.

load lib/common
load lib/tool

@test "assemble takes a grown array's length from its newest member" {
	ram_members 2 4M
	raidsim create a --level 1 --member-size 2M --assume-clean "${members[@]}"
	raidsim remove a
	raidsim assemble a /dev/ram1
	fill
	dmsetup reload a --table "0 6144 raidsim 1 128 2 - /dev/ram1 1 grow"
	dmsetup resume a
	raidsim remove a
	says "/dev/ram0) is out of date*3 MiB" raidsim assemble a "${members[@]}"
	intact
}

@test "assemble --read-only starts read-only devices, and writes to none" {
	loop_members 3 2M
	raidsim create a --level 5 --assume-clean "${members[@]}"
	fill
	raidsim remove a
	before=$(cat "${members[@]}" | cksum)
	raidsim assemble a --read-only "${members[@]:1}"
	run ! fill
	refused "a is read-only" replace a 0 "${members[0]}"
	raidsim remove a
	blockdev --setro "${members[@]}"
	refused "is read-only; use --read-only" assemble a "${members[@]}"
	says "is healthy" raidsim assemble a --read-only --faults "${members[@]}"
	blockdev --setrw "${members[@]}"
	intact
	raidsim remove a
	[ "$(cat "${members[@]}" | cksum)" = "$before" ]
}

@test "assemble leaves an overwritten member out, and uses one with a torn superblock" {
	ram_members 3 2M
	raidsim create a --level 5 --assume-clean "${members[@]}"
	fill
	raidsim remove a
	printf torn | dd of=/dev/ram2 bs=1 seek=3000 conv=fsync status=none
	says "one superblock of /dev/ram2 is damaged*is healthy" raidsim assemble a "${members[@]}"
	raidsim remove a

	scribble /dev/ram1 0 1
	scribble /dev/ram1 256 8
	says "/dev/ram1 is left out*is gone*replace a 1*is degraded" raidsim assemble a "${members[@]}"
	intact
	raidsim remove a
	says "wrote to /dev/ram1*scrub*is healthy" raidsim assemble a --force "${members[@]}"
	raidsim remove a
	says "wrote to /dev/ram1*is degraded" raidsim assemble a /dev/ram{0,1}
	raidsim remove a
	mkswap /dev/ram1
	refused "/dev/ram1 is left out*swap*too few" assemble a /dev/ram{0,1}
}
