#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: kernels=6.12,debug
#
# The log that closes the write hole, case by case.  The torture test has the random cuts.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

RING_SECTOR=256

logged_array() {
	disks $(((${#2} + 1) / 2)) 1200K shelf s @
	array "$1" 16 "$2" format assume_clean consistency log "${@:3}"
	io write all flush -
}

cut_power() {
	disk 0 power cut shelf
	stop
	disk 0 power on shelf
}

# The write of 0+8 reaches member 0, but not the parity on member $1.
tear_stripe() {
	disk "$1" fault hang on write range "$DATA_SECTOR+8"
	io write 0+8 2>/dev/null 3>&- &
	await disk_says "$1" hung=1
	cut_power
	wait $! || true
	disk "$1" clear
}

consistency_is() {
	local found=bitmap

	[[ $(dmsetup table a) != *"consistency log"* ]] || found=log
	is $found "$1"
}

@test "a torn stripe harms no bystander when a member is lost too" {
	logged_array 5 "0 1 2 3"
	tear_stripe 3
	start "0 - 2 3"
	consistency_is log
	io check 8+$((sectors - 8)) write 0+8 churn 50
}

@test "the same at level 6, with two lost" {
	logged_array 6 "0 1 2 3 4"
	tear_stripe 4
	start "0 - - 3 4"
	io check 16+$((sectors - 16))
}

@test "a whole stripe is not logged, and no replay undoes it" {
	logged_array 5 "0 1 2 3"
	is "$(used log-record)" 0
	trace stripe_done member_done
	io write 0+8
	is "$(used log-record) $(traced "op=write purpose=log" sectors)" "1 24 24"
	(($(traced stripe_done log_ns) > 0))
	io write 0+48 write 48+8 write 52+8 flush -
	cut_power
	start "0 1 - 3"
	io check all
}

@test "a ring that fills starts again, and a suspend leaves it empty" {
	logged_array 5 "0 1 2"
	io churn 300 write 0+24x12 flush -
	(($(used log-checkpoint) > 2))
	stop
	dmesg --clear
	start "0 1 2"
	[[ $(dmesg) != *replayed* ]]
	io_and_members check all
}

@test "a read-only table replays nothing, and the next writable one does" {
	logged_array 5 "0 1 2 3"
	tear_stripe 3
	compose "0 - 2 3"
	refused "mid-write" dmsetup create a --readonly --table "$line"
	compose "0 1 2 3"
	count
	dmsetup create a --readonly --table "$line"
	count
	is "$writes" 0
	reload "0 - 2 3"
	io check 8+$((sectors - 8))
}

@test "one damaged copy of a record is made up for, and without any the log is given up" {
	logged_array 5 "0 1 2"
	io write 0+8 write 96+8 write 192+8 flush -
	cut_power
	spoil 1 $((RING_SECTOR + 16)) 1
	start "0 1 2"
	consistency_is log
	io write 0+8 write 96+8 write 192+8 write 224+8 write 256+8 flush -
	cut_power
	for i in 0 1 2; do
		spoil $i $((RING_SECTOR + 16)) 1
	done
	refused "mid-write" start "0 - 2"
	start "0 1 2"
	consistency_is bitmap
	idle array healthy
	io_and_members check all
}

@test "the newest record counts if one copy of it is whole" {
	logged_array 5 "0 1 2"
	for i in 0 1 2; do
		io write 0+8 write 0+8 flush -
		cut_power
		spoil $i $((RING_SECTOR + 16)) 1
		spoil $i $((RING_SECTOR + 40)) 1
		start "0 1 2"
		io_and_members check all
	done
}

@test "a write without its parity waits until that member's failure is on disk" {
	logged_array 5 "0 1 2 3"
	disk 2 fault hang on flush,write range 0+2048
	tell fail 3 3>&- &
	background+=($!)
	await disk_says 2 hung=1
	count
	io_in_background write 0+8
	await in_flight 1
	sleep 0.2
	count
	is "${writes_of[0]}" 0
	disk 2 clear
	finish_io
	io check all
}

@test "an array is switched either way, but not before it is resynced" {
	disks 3 1200K shelf s @
	refused "no room" array 5 16 "0 1 2" volatile consistency log
	refused "levels 5 and 6" array 1 16 "0 1 2" format consistency log
	array 5 16 "0 1 2" format assume_clean
	io write all flush -
	cut_power
	refused "once it is resynced" start "0 1 2" consistency log
	start "0 1 2"
	idle array healthy
	reload "0 1 2" consistency log
	io churn 30
	refused "hold" reload "0 1 2" parity_schedule hold
	restart "0 1 2"
	consistency_is log
	reload "0 1 2" consistency bitmap
	io write 0+8
	is "$(used log-record)" 0
	restart "0 1 2"
	consistency_is bitmap
	io_and_members check all
}

@test "a member that returns to a logged array is rebuilt whole" {
	logged_array 5 "0 1 2"
	tell fail 1
	io write 16+8
	reload "0 1 2" rebuild 1 catch_up
	idle array healthy
	io_and_members check all
}
