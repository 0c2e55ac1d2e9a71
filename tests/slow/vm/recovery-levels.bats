#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The cases of "When a disk fails", at every redundant level that the tool offers.
# shellcheck disable=SC2086,SC2154 # the libraries set these variables, each to one word

load ../../vm/lib/common
load ../../vm/lib/tool

# Usage: at_each_level FUNCTION
# Calls it with a full array on /dev/ram0 to 3, of which $size bytes are in $DATA.  It may use
# /dev/ram4, and "redundant" has the other members that can stand in for member 0.
at_each_level() {
	for level in $(raidsim --complete create | sed -n 's/^--level 0 //p'); do
		echo "level $level"
		case $level in
		1) redundant=(1 2 3) ;;
		01) redundant=(2) ;;
		6) redundant=(1 2) ;;
		*) redundant=(1) ;;
		esac
		ram_members 5 3M
		raidsim create a --level $level --member-size 2M --assume-clean --faults /dev/ram[0-3]
		size=$(blockdev --getsize64 $A)
		head --bytes $size /dev/urandom >$DATA
		fill
		$1
		raidsim remove a
	done
}

whole() {
	dd if=$A bs=$size count=1 iflag=direct status=none | cmp - $DATA
}

# Fails all but one of the members that can stand in for member 0.
leave_one_stand_in() {
	for index in "${redundant[@]:1}"; do
		raidsim fail a $index
	done
}

replace_working() {
	for index in "${redundant[@]}"; do
		raidsim fault a $index bad-sectors range 2064+8
	done
	raidsim fault a 0 bad-sectors range 2560+64
	raidsim replace a /dev/ram0 /dev/ram4
	raidsim wait a
	whole
}

@test "a working member is replaced with nothing lost, though all its stand-ins have a bad block" {
	at_each_level replace_working
}

rewrite_lost() {
	raidsim fail a 0
	for index in "${redundant[@]}"; do
		raidsim fault a $index bad-sectors range 2176+8
	done
	raidsim replace a 0 /dev/ram4
	refused "could not be rebuilt" wait a
	run -2 raidsim status a --check
	sectors=$(raidsim scrub a --wait --json |
		jq '[.tables.problems.rows[] | select(.kind != "doubtful").array_sector | values] | unique[]')
	[ "$sectors" ]
	for sector in $sectors; do
		run ! dd if=$A of=/dev/null bs=4K skip=$((sector / 8)) count=1 iflag=direct
	done
	for sector in $sectors; do
		dd if=$DATA of=$A bs=4K skip=$((sector / 8)) seek=$((sector / 8)) count=1 \
			oflag=direct status=none
	done
	whole
	holds '.mismatches == 0 and .tables.problems.rows == []' scrub a --wait
	raidsim status a --check
}

@test "the blocks that a rebuild lost are listed, and writing just those makes the array whole" {
	at_each_level rewrite_lost
}

return_and_grow() {
	raidsim fail a 0
	head --bytes $size /dev/urandom >$DATA
	fill
	raidsim remove a
	raidsim assemble --scan
	raidsim replace a 0 /dev/ram0
	raidsim wait a
	scribble /dev/ram0 600 8
	raidsim grow a
	holds '.mismatches == 0' scrub a --wait
	(($(blockdev --getsize64 $A) == 2 * size))
	leave_one_stand_in
	raidsim fail a "${redundant[0]}"
	whole
}

@test "a member returns after a restart, the array grows, and the member then stands alone" {
	at_each_level return_and_grow
}

keep_only_copy() {
	# This leaves no write unfinished, which with parity would take --force.
	dmsetup suspend a
	dmsetup resume a
	raidsim fail a 0
	leave_one_stand_in
	refused "would lose data" fail a "${redundant[0]}"
	raidsim fail a "${redundant[0]}" --force
	refused "only copy" erase "/dev/ram${redundant[0]}"
	run ! raidsim replace a "${redundant[0]}" "/dev/ram${redundant[0]}"
	raidsim remove a
	before=$(cat /dev/ram[0-3] | cksum)
	raidsim assemble --scan --read-only
	whole
	[ "$(cat /dev/ram[0-3] | cksum)" = "$before" ]
}

@test "the member whose loss was one too many is kept, and the array is read again" {
	at_each_level keep_only_copy
}
