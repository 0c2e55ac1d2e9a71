#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: kernels=6.12,6.1
#
# Persistent arrays: formatting, starting, stale members and power cuts.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

# Usage: untouched COMMAND...
untouched() {
	count
	"$@"
	count
	is "$writes writes" "0 writes"
}

@test "format makes an array once, and never overwrites a superblock" {
	disks 4 2M
	array 5 16 "0 1 2" format
	idle array healthy
	uuid=${state[uuid]}
	[[ $uuid =~ ^[0-9a-f]{32}$ ]]
	io write all
	reload "0 1 2" format
	restart "0 1 2" format assume_clean
	status_is array healthy uuid "$uuid"
	io_and_members check all
	stop
	untouched refused "superblock" start "0 1 3" format
	untouched refused "level, layout, unit" array 1 16 "0 1 2" format
}

@test "random members, the first sync unfinished: a write survives the loss of its member" {
	disks 5 9M
	for i in 0 1 2 3 4; do
		spoil $i $((DATA_SECTOR + 16000)) 384
	done
	array 5 128 "0 1 2 3 4" format sync_rate 1 write_policy rmw
	status_is array syncing action resync

	# The first column of stripe 125 is on member 0.
	io write 64008+8
	tell fail 0
	io check 64008+8
	restart "- 1 2 3 4"
	io check 64008+8
}

@test "the first sync makes random members consistent, under load and across a restart" {
	disks 4 3M
	for level in 10 5; do
		for i in 0 1 2 3; do
			spoil $i "$DATA_SECTOR" 4096
		done
		array "$level" 24 "0 1 2 3" format sync_rate 1
		io within 3000+3000 write all churn 50
		restart "0 1 2 3"
		io within 3000+3000 churn 100
		idle array healthy
		scrub check 0
		start_over
	done
}

# Member 0 stores a write to the array's first sectors, and the power goes before member 1 or 2 do.
cut_in_mid_write() {
	disk 1 fault hang on write range "$DATA_SECTOR+8"
	disk 2 fault hang on write range "$DATA_SECTOR+8"
	io_fails write 0+8 3>&- &
	await disk_says 2 hung=1
	disk 0 power cut shelf
	wait $!
	stop
	disk 1 clear
	disk 2 clear
	disk 0 power on shelf
}

@test "a power cut between data and parity: only the dirty region is resynced, and first" {
	disks 3 17M shelf s @
	array 5 16 "0 1 2" format assume_clean write_policy rmw
	io write 0+64 write 60000+64
	restart "0 1 2" write_policy rmw
	cut_in_mid_write

	disk 1 fault hang on read range "$((DATA_SECTOR + 64))+8192"
	count
	start "0 1 2"
	status_is array syncing action resync suspect 8192
	disk 1 release
	idle array healthy suspect 0
	count
	((sectors_read < 3 * 9000))
	scrub check 0
	tell fail 1
	io check 0+64 check 60000+64
}

@test "the same cut with a member missing: the start is refused, and force overrides" {
	disks 3 9M shelf s @
	array 5 16 "0 1 2" format assume_clean write_policy rmw
	io write 0+64
	cut_in_mid_write
	untouched refused "force" start "0 - 2"
	start "0 - 2" force
	status_is array degraded suspect 0
	io check 8+8 check 24+4000
}

@test "a member lost before the resync: its suspect sectors fail to read until forced" {
	disks 3 9M shelf s @
	array 5 16 "0 1 2" format assume_clean write_policy rmw
	io write 0+64 write 30000+64
	restart "0 1 2" write_policy rmw
	cut_in_mid_write
	disk 1 fault hang on read range "$DATA_SECTOR+8"
	start "0 1 2"
	await disk_says 1 hung=1
	disk 1 fault dead
	disk 1 release
	idle array degraded suspect 8192
	io_fails check 16+8
	io check 8+8 check 30000+64
	tell force
	io check 24+4000
}

@test "force in a table that starts without it trusts no suspect parity" {
	disks 3 9M shelf s @
	array 5 16 "0 1 2" format assume_clean write_policy rmw
	io write 0+64
	restart "0 1 2" write_policy rmw
	cut_in_mid_write
	disk 1 fault hang on read range "$DATA_SECTOR+8"
	start "0 1 2" force
	await disk_says 1 hung=1
	disk 1 fault dead
	disk 1 release
	idle array degraded suspect 8192
	io_fails check 16+8
	reload "0 - 2" force
	io_fails check 16+8
}

@test "a reload refuses a member that is newer than the running ones" {
	disks 2 2M
	array 1 16 "0 1" format assume_clean
	io write all
	restart "0 1"
	tell fail 0
	io write all flush -
	restart "0 -"
	untouched refused "newer" reload "0 1"
	restart "0 1"
	status_is members FI
	io check all
}

@test "a spare that took over is believed when only the member it replaced is left" {
	disks 3 2M
	array 1 16 "0 1" format assume_clean spare /dev/mapper/d2
	tell fail 1
	idle array healthy
	io write all flush -
	stop
	start "- 1" spare /dev/mapper/d2
	io check all
}

@test "a spare that only another spare knows has its say at the start" {
	disks 4 2M
	spares=(spare /dev/mapper/d2 spare /dev/mapper/d3)
	array 1 16 "0 1" format assume_clean "${spares[@]}"
	for member in 0 1; do
		tell fail $member
		idle array healthy
	done
	io write all
	tell fail 0
	io write all flush -
	restart "0 1" "${spares[@]}"
	idle
	io check all
	tell fail 0
	io check all
}

@test "a power cut between a mirror's copies: they are made to agree" {
	disks 3 2M shelf s @
	array 1 16 "0 1 2" format assume_clean
	io write all
	cut_in_mid_write
	start "0 1 2"
	idle array healthy
	scrub check 0
	io check all
}

@test "what a resync wrote is flushed before the resync ends" {
	disks 2 2M cache 4M shelf s @
	array 1 16 "0 1" format assume_clean
	io write 0+8
	disk 0 power cut keep 100%
	disk 1 power cut
	stop
	disk 0 power on shelf
	start "0 1"
	idle array healthy
	disk 0 power cut shelf
	stop
	disk 0 power on shelf
	start "- 1"
	io check 0+8
}

@test "after a clean stop, a start with a member missing needs no force" {
	disks 3 2M
	array 5 16 "0 1 2" format assume_clean
	io churn 50
	restart "0 - 2"
	status_is array degraded members IMI suspect 0
	io check all
}

@test "a failed write drops its member, and that is on disk before the write is acknowledged" {
	disks 3 2M cache 1M shelf s @
	array 1 16 "0 1 2" format assume_clean
	io write all flush -
	disk 0 fault write-error range "$DATA_SECTOR+8"
	disk 2 fault hang on write range 0+128
	io_in_background fua 0+8
	await disk_says 2 hung=1
	in_flight 1
	disk 2 release
	finish_io
	disk 0 power cut shelf
	stop
	disk 0 power on shelf
	start "0 1 2"
	status_is members FII
	io check all
}

@test "a stale member, first in the list, serves no read and is no source" {
	disks 4 2M
	for level in 1 5; do
		array "$level" 16 "0 1 2" format assume_clean
		io write all
		tell fail 0
		io write all
		restart "0 1 2"
		status_is array degraded members FII
		disk 0 fault error range "$DATA_SECTOR+2048"
		io check all churn 50
		if [[ $level == 1 ]]; then
			tell fail 1
			reload "0 3 2" rebuild 1
			idle members FII
			tell fail 2
			io check all
		fi
		disk_says 0 hits=0
		disk 0 clear
		start_over
	done
}

@test "two halves of a mirror that each ran alone are not merged, until one is rebuilt" {
	disks 2 2M
	array 1 16 "0 1" format assume_clean
	restart "0 -"
	io write all
	restart "- 1"
	io write all
	stop
	untouched refused "run apart" start "0 1"
	untouched refused "run apart" start "0 1" force
	start "0 1" rebuild 0
	idle array healthy
	io_and_members check all
}

@test "members in another order, or of another array, are refused before any write" {
	disks 6 2M
	array 5 16 "3 4 5" format assume_clean
	restart "0 1 2" format assume_clean
	io write all
	stop
	untouched refused "order" start "1 0 2"
	untouched refused "another array" start "0 4 2"
	untouched refused "another array" start "3 1 2"
	untouched refused "another array" start "0 1 2" spare /dev/mapper/d4
	untouched refused "level, layout, unit" array 5 32 "0 1 2"
	untouched refused "level, layout, unit" array 5 16 "0 1 2" layout right-symmetric
	start "0 1 2"
	untouched refused "order" reload "0 2 1"
	io check all
}

@test "a superblock survives the loss of one copy, and is refused without both" {
	disks 3 2M
	array 5 16 "0 1 2" format assume_clean
	io write all
	stop
	spoil 1 1 1
	start "0 1 2"
	status_is array healthy
	stop
	spoil 1 1 1
	spoil 1 65 1
	untouched refused "damaged" start "0 1 2"
	untouched refused "damaged" start "0 1 2" format
	start "0 1 2" rebuild 1
	idle array healthy
	io_and_members check all
}

@test "a replacement that is too small, or has larger sectors, is refused and the array runs on" {
	loop_members 1 1900K
	small=${members[0]}
	loop_members 1 2M 4096
	coarse=${members[0]}
	disks 3 2M
	array 5 16 "0 1 2" format assume_clean
	io write all
	tell fail 1
	refused "too small" reload "0 $small 2" rebuild 1
	refused "sectors" reload "0 $coarse 2" rebuild 1
	refused "sectors" reload "0 - 2" spare "$coarse"
	io check all churn 20
	cmp --bytes 1900K "$small" /dev/zero
	cmp --bytes 2M "$coarse" /dev/zero
}
