#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: kernels=6.12,6.1,latest quick
#
# The array's table, limits and messages.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

@test "a bad table is refused with its own reason, and nothing is written" {
	disks 3 2M
	refused "level must be" array 7 8 "0 1 2" volatile
	refused "at least 4 members" array 6 8 "0 1 2" volatile
	refused "multiple of 4 KiB" array 5 12 "0 1 2" volatile
	refused "even number" array 10 8 "0 1 2" volatile
	refused "unknown option" array 5 8 "0 1 2" volatile fast
	refused "/dev/nothing*open" array 5 8 "0 1 /dev/nothing" volatile
	refused "member 2, dm-*twice" array 5 8 "0 1 0" volatile
	refused "twice" array 5 8 "0 1 2" volatile spare /dev/mapper/d1
	length=8200 refused "member 0, dm-*too small*has 4096 sectors, and needs 4104" array 5 8 "0 1 2" volatile
	length=4104 refused "too small" array 5 8 "0 1 2" format
	refused "force" array 5 8 "0 - -" volatile
	refused "superblock" array 5 8 "0 1 2"
	count
	is "$writes" 0
}

@test "the printed table loads again as it is, with the settings that messages changed" {
	disks 4 2M
	array 5 80 "0 - 2" volatile layout right-asymmetric write_copy off write_merge off \
		read_through on queue_depth 4 parity_schedule priority
	tell write_policy rmw
	tell sync_rate 2M
	major=$(dmsetup info --columns --noheadings --options major a)
	printed=$(dmsetup table a)
	is "$printed" "0 8160 raidsim 5 80 3 $major:100 - $major:102 17 volatile \
layout right-asymmetric write_policy rmw write_copy off write_merge off read_through on \
queue_depth 4 parity_schedule priority sync_rate 2097152"
	io write all
	dmsetup reload a --table "$printed"
	dmsetup resume a
	is "$(dmsetup table a)" "$printed"
	io check all
	status_is array degraded members IMI action idle scrub none spares 0 uuid -
}

@test "a bad message is refused and changes nothing" {
	disks 3 2M
	array 5 8 "0 1 2" volatile
	before=$(dmsetup table a)
	for message in fail "fail 3" "fail x" "fail 0 1" "write_policy soon" "read_policy split" \
		"queue_depth 1" "sync_rate fast" scrub "scrub hard" "stats now" hello; do
		# shellcheck disable=SC2086 # a message is words
		refused "" tell $message
	done
	is "$(dmsetup table a)" "$before"
	status_is array healthy members III scrub none
}

@test "the queue's limits give mkfs the geometry, and ask for stable writes" {
	limits() {
		local queue=/sys/block/dm-0/queue

		echo "$(<$queue/minimum_io_size) $(<$queue/optimal_io_size) $(<$queue/stable_writes)"
	}
	disks 4 2M
	array 5 80 "0 1 2 3" volatile
	is "$(limits)" "40960 122880 1"
	restart "0 1 2 3" volatile write_copy off
	is "$(limits)" "40960 122880 1"
	stop
	array 10 128 "0 1 2 3" volatile
	is "$(limits)" "65536 131072 1"
}

@test "an array that does not start its device maps from its own first sector" {
	disks 4 2M
	level=5 unit=24
	compose "0 1 2" volatile
	dmsetup create a <<<"0 1000 linear /dev/mapper/d3 0"$'\n'"1000 ${line#0 }"
	io churn 300 write 900+200 check all
	tell() { dmsetup message a 1000 "$@"; }
	tell fail 1
	io check all
}

@test "a read-only table reads, and writes nothing" {
	disks 3 2M
	array 5 8 "0 1 2" format assume_clean
	io write all
	sum=$(cksum <"$A")
	stop
	count
	compose "0 - 2"
	dmsetup create a --readonly --table "$line"
	is "$(cksum <"$A")" "$sum"
	stop
	count
	is "$writes" 0
}
