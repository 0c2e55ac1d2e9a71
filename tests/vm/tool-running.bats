#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# raidsim fault, scrub, set and stats, and the guide that uses them.
# shellcheck disable=SC2086,SC2154 # the libraries set these variables, each to one word

load lib/common
load lib/tool
load ../lib/guide

@test "the first fault slips disks under a running array, which keeps its data and its failures" {
	for kind in --assume-clean --volatile; do
		raidsim create a --level 1 --ram 3x2M $kind
		raidsim fail a 0
		fill
		says "no fault is set" raidsim fault a list
		refused "member 0 of a is failed" fault a 0 dead
		[ "$(raidsim fault a 1 write-error)" = 1 ]
		state_is "degraded 3 - failed 25?:? in-sync 25?:? in-sync"
		intact
		fill
		state_is "degraded 3 - failed 25?:? failed 25?:? in-sync"
		raidsim remove a
		nothing_left
	done
}

@test "faults are listed with their hits, and cleared one by one or all" {
	raidsim create a --level 0 --volatile --ram 2x1M
	raidsim fault a 0 bad-sectors range 0+8
	raidsim fault a all delay 1ms on write
	run ! dd if=$A of=/dev/null bs=4K count=1 iflag=direct
	says "0    1          1  bad-sectors range 0+8 (8 still bad)" raidsim fault a
	holds '.faults | map([.member, .id, .fault]) ==
		[[0, 2, "delay 1ms on write"]]' \
		fault a 0 clear 1
	dd if=$A of=/dev/null bs=4K count=1 iflag=direct
	refused "No fault has that id" fault a 0 clear 7
	raidsim fault a clear
	says "faults=0*faults=0" dmsetup status --target raidsim-disk
	raidsim fault a power cut
	says "power off*power off" raidsim status a
	raidsim fault a power on
	says "power=on*power=on" dmsetup status --target raidsim-disk
}

@test "a change of table is refused while a member hangs, unless that member is being replaced" {
	raidsim create a --ram 3x2M
	raidsim fault a 1 hang
	fill &
	eventually says "hung=[1-9]" dmsetup status a-disk1
	says "1 fault, *hung" raidsim status a
	refused "member 1 of a is set to hang*raidsim fault a 1 release" set a --queue-depth 4
	raidsim replace a 1 --throwaway
	wait $!
	raidsim wait a
	intact
}

@test "scrub counts what disagrees, repairs it, and says when it cannot run" {
	ram_members 3 9M
	raidsim create a --assume-clean "${members[@]}"
	scribble /dev/ram2 300 3
	holds '.mismatches == 3' scrub a --wait
	says "Mismatches*3" raidsim scrub a --wait --repair
	says '"mismatches": 0,' raidsim scrub a --wait --json

	raidsim set a --sync-rate 4K
	says running raidsim scrub a
	refused "busy with a check" scrub a --repair
	says aborted raidsim scrub a --stop
	refused "no scrub of a is running" scrub a --stop
	raidsim fail a 0
	refused "a is degraded, and a scrub needs every member" scrub a
	raidsim create b --level 0 --null 2
	refused "b is level 0" scrub b
}

@test "set changes only what it names, by message or by a new table" {
	raidsim create a --ram 3x2M --write-merge off
	fill
	raidsim set a --write-policy reconstruct --sync-rate 20M/s
	says '"writes": 1,' raidsim stats a --json
	raidsim set a --parity-schedule hold --write-copy off
	holds '.settings == {layout: "left-symmetric", write_policy: "reconstruct",
		write_copy: "off", write_merge: "off", read_through: "off", queue_depth: 1,
		parity_schedule: "hold", sync_rate: 20971520, write_combine: "on",
		stripe_cache: 16777216, fast_marks: "on", sync_yield: "on", consistency: "bitmap"}' status a
	refused "a is level 5: " set a --read-policy split
	intact
}

@test "stats counts a small write as two reads and two writes, and resets" {
	raidsim create a --volatile --ram 5x1M
	dd if=/dev/zero of=$A bs=4K count=1 oflag=direct status=none
	says "stripe,,rmw,1,4096,0,*access,0,read,1,*access,0,write,1,*access,4,read,1,*access,4,write,1," \
		raidsim stats a --csv
	refused "No space left" stats a --reset --output /dev/full
	holds '.writes == 1 and .write_amplification == 2' stats a --reset
	says '"writes": 0,' raidsim stats a --json
}

@test "the guide to a dying disk does what it says" {
	run -0 run_guide dying-disk
	[[ $output == *"bad-sectors"*"dying: degraded"*"1  failed"*"dying is healthy"* ]]
	[[ $output == *"ext4 returned wrong data"*Mismatches*[1-9]* ]]
	nothing_left
}
