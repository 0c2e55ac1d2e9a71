#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: kernels=6.12
#
# The host's queues: the depth limit, and when a parity update's writes go out.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

@test "queue_depth limits what a member is sent, and the rest follows in order" {
	disks 2 1M
	array 0 512 "0 1" volatile queue_depth 2
	disk 0 fault hang
	io_in_background check 0+8x6
	await in_flight 6
	await disk_says 0 hung=2
	io write 512+8 check 512+8
	disk_says 0 hung=2
	disk 0 release
	finish_io

	reload "0 1" volatile queue_depth 1
	trace member_done
	io check 40+8,8+8,24+8,0+8
	is "$(traced member_done sector)" "40 8 24 0"

	reload "0 1" volatile
	disk 0 fault hang
	io_in_background check 0+8x6
	await disk_says 0 hung=6
	disk 0 release
	finish_io
}

has_written() {
	[[ $(traced "member=$1 .*op=write" op) ]]
}

# Prints the order of member 0's accesses, when three reads queue behind an update's pre-read.
order_under() {
	disks 3 1M
	array 5 64 "0 1 2" volatile write_policy rmw queue_depth 1 parity_schedule "$1"
	first=$(disk 0 fault hang on read range 0+8)
	disk 0 fault hang range 8+8
	trace member_done
	io_in_background write 0+8
	await disk_says 0 hung=1
	io_in_background check 8+8x3
	await in_flight 4
	disk 0 clear "$first"
	await has_written 2
	disk 0 release
	finish_io
	io_and_members
	order=$(traced "member=0 " op sector)
}

@test "fifo: an update's writes wait behind queued work" {
	order_under fifo
	is "$order" "read:0 read:8 read:16 read:24 write:0"
}

@test "priority: they go ahead of it" {
	order_under priority
	is "$order" "read:0 read:8 write:0 read:16 read:24"
}

@test "hold: nothing comes between a member's pre-read and its write" {
	order_under hold
	is "$order" "read:0 write:0 read:8 read:16 read:24"
}

@test "priority: the writes are in the real-time class, and nothing else is" {
	disks 3 1M kind fixed latency 100us
	array 5 64 "0 1 2" volatile write_policy rmw parity_schedule priority
	trace disk_access
	io write 0+8 check 0+8
	is "$(traced priority=0 write)" "1 1"
}

@test "hold: parity is not read until the data member is free, and serves others meanwhile" {
	disks 3 1M
	array 5 64 "0 1 2" volatile write_policy rmw parity_schedule hold
	disk 0 fault hang
	io_in_background check 8+8
	await disk_says 0 hung=1
	io_in_background write 0+8
	await in_flight 2
	io check 128+8
	count
	is "${reads_of[2]}" 1
	disk 0 release
	finish_io
	io_and_members
}

@test "hold: a data member writes without waiting for the parity's pre-read" {
	disks 3 1M
	array 5 64 "0 1 2" volatile write_policy rmw parity_schedule hold
	disk 2 fault hang
	trace member_done
	io_in_background write 0+8
	await has_written 0
	disk 2 release
	finish_io
	io_and_members
}

@test "hold: a pre-read that fails after another member has written leaves parity right" {
	disks 4 1M
	array 5 16 "0 1 2 3" volatile write_policy rmw parity_schedule hold
	io write all
	for bad in 1 3; do
		spoil $bad 0 8
		disk $bad fault bad-sectors range 0+8
		disk $bad fault delay 20ms on read
		io_and_members write 0+32 check all
		disk $bad clear
	done
	status_is array healthy
}

@test "no schedule deadlocks or spoils parity, among slow members that fail" {
	disks 5 1M fault delay 600us jitter 600us seed @
	for schedule in "fifo queue_depth 1" "priority queue_depth 2" hold "hold queue_depth 3"; do
		# shellcheck disable=SC2086 # a schedule is words
		array 5 24 "0 1 2 3 4" volatile write_policy rmw parity_schedule $schedule
		io_and_members write all churn 200 within 0+500 collide 10
		flaky=$(disk 3 fault read-error probability 10%)
		io churn 200
		disk 3 clear "$flaky"
		io_and_members
		dead=$(disk 1 fault dead skip 40)
		io churn 200 check all
		status_is members IFIII
		disk 1 clear "$dead"
		stop
	done
}
