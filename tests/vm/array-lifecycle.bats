#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: kernels=6.12,6.1,debug cpus=2
#
# Suspend, reload and remove at awkward moments.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

@test "suspend, resume and reload under load, during a rebuild on slow members" {
	disks 4 6M fault delay 2ms jitter 2ms
	for level in 10 5; do
		array "$level" 24 "0 1 2 3" format assume_clean
		io_in_background churn-until "$STOP"
		for lost in 0 3; do
			tell fail $lost
			reload "0 1 2 3" rebuild $lost sync_rate 1M
			dmsetup suspend a
			dmsetup resume a
			reload "0 1 2 3" parity_schedule hold
			dmsetup suspend --noflush --nolockfs a
			dmsetup resume a
			idle array healthy
		done
		finish_io
		io_and_members check all
		start_over
	done
}

@test "a suspended array leaves its members alone" {
	disks 3 17M fault delay 20ms
	array 5 16 "0 1 2" format
	dmsetup suspend a
	count
	sleep 0.5
	count
	is "$reads $writes" "0 0"
}

@test "remove and start in a loop, during a rebuild that has delayed I/O outstanding" {
	disks 3 17M
	array 5 128 "0 1 2" format assume_clean
	io write 0+2048 write 60000+2048
	tell fail 1
	disk 1 fault delay 300ms range "$DATA_SECTOR+32768"
	reload "0 1 2" rebuild 1
	for _ in 1 2 3 4; do
		restart "0 1 2"
	done
	disk 1 clear
	idle array healthy
	io_and_members check 0+2048 within 60000+2048 check all
}

@test "a table that is loaded and never used touches nothing" {
	disks 4 2M
	array 5 16 "0 1 2" format assume_clean
	io write all
	compose "0 3 2" rebuild 1
	dmsetup reload a --table "$line"
	dmsetup clear a
	dmsetup reload a --table "$line"
	stop
	count
	is "${writes_of[3]}" 0
	start "0 1 2"
	status_is array healthy
	io check all
}

@test "a hung member holds up a suspend only until that member is suspended" {
	disks 3 2M
	array 5 16 "0 1 2" format assume_clean
	disk 0 fault hang on write range "$DATA_SECTOR+8"
	io_in_background write 0+8
	await disk_says 0 hung=1
	status_is array healthy
	dmsetup suspend --nolockfs a 3>&- &
	background+=($!)
	dmsetup suspend d0
	dmsetup resume d0
	finish_io
	dmsetup resume a
	io_and_members check all
}

@test "an array on top of arrays makes progress" {
	disks 6 1M
	level=5 unit=16
	compose "0 1 2" volatile
	dmsetup create left --table "$line"
	compose "3 4 -" volatile
	dmsetup create right --table "$line"
	array 1 24 "/dev/mapper/left /dev/mapper/right" volatile
	io_and_members churn 200 collide 10
}
