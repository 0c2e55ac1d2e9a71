#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: kernels=6.12
#
# Where data lands: against dm-raid and dm-stripe, and against the naive layouts.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

# Usage: theirs TARGET ARGUMENTS COMMAND ARGUMENT...
# Does I/O through another target, while the array is stopped.
theirs() {
	dmsetup create other --table "0 $sectors $1 $2"
	device=/dev/mapper/other io "${@:3}"
	dmsetup remove other
}

# Without nosync, dm-raid would repair our parity before it was put to the test.
agrees_with_dm_raid() {
	local whole="$2 2 32 nosync 4 - /dev/ram0 - /dev/ram1 - /dev/ram2 - /dev/ram3"

	disks 4 1M
	array 5 32 "0 1 2 3" volatile layout "$1"
	io write all churn 200
	stop
	for lost in 0 1 2 3; do
		theirs raid "${whole/\/dev\/ram$lost/-}" check all
	done
	theirs raid "$whole" check all churn 200
	start "0 1 2 3" volatile layout "$1"
	io_and_members check all
	tell fail 2
	io check all churn 200
	stop
	theirs raid "${whole/\/dev\/ram2/-}" check all churn 100
	start "0 1 - 3" volatile layout "$1"
	io check all
}

@test "left-symmetric is dm-raid's raid5_ls, both ways and with a member missing" {
	agrees_with_dm_raid left-symmetric raid5_ls
}

@test "left-asymmetric is dm-raid's raid5_la" {
	agrees_with_dm_raid left-asymmetric raid5_la
}

@test "right-symmetric is dm-raid's raid5_rs" {
	agrees_with_dm_raid right-symmetric raid5_rs
}

@test "right-asymmetric is dm-raid's raid5_ra" {
	agrees_with_dm_raid right-asymmetric raid5_ra
}

@test "level 0 is dm-stripe's" {
	disks 3 1M
	array 0 80 "0 1 2" volatile
	io write all churn 100
	stop
	theirs striped "3 80 /dev/ram0 0 /dev/ram1 0 /dev/ram2 0" check all churn 100
	start "0 1 2" volatile
	io check all
}

# dm-raid starts no raid10 without metadata devices.  md's format 1.0 lies past the data.
@test "level 10 is md's near-2" {
	disks 4 1M
	length=3200
	array 10 32 "0 1 2 3" volatile
	io write all churn 100
	stop
	mdadm --create /dev/md0 --run --quiet --level 10 --layout n2 --raid-devices 4 --chunk 16 \
		--assume-clean --metadata 1.0 --bitmap none /dev/mapper/d[0-3]
	device=/dev/md0 io within 0+3200 check all churn 100
	mdadm --stop --quiet /dev/md0
	start "0 1 2 3" volatile
	io_and_members check all
}

@test "units that are no power of two follow the naive layouts" {
	disks 6 1M
	for shape in "0 24" "1 40" "01 80" "10 56" "5 80 layout right-asymmetric" \
		"5 24 layout left-asymmetric" "5 40 layout right-symmetric" "5 136 read_through on" \
		"10 8 read_through on"; do
		read -ra words <<<"$shape"
		array "${words[@]:0:2}" "0 1 2 3 4 5" volatile "${words[@]:2}"
		io_and_members write all churn 150 check all
		stop
	done
}

@test "an array may end in the middle of a stripe" {
	disks 4 1M
	length=1001 array 5 80 "0 1 2 3" volatile
	io_and_members write all within 900+101 churn 100
	tell fail 0
	io check all
}

@test "64 members, with a unit of 4 KiB" {
	ram_members 64 128K
	disk_sectors=256
	for level in 0 01 5; do
		array "$level" 8 "${members[*]}" volatile
		io_and_members write all churn 40 check all
		[[ $level == 0 ]] || tell fail 63
		io churn 40 check all
		stop
	done
}

@test "a unit of 16 MiB, written and read in one request of over a stripe" {
	disks 3 32M
	array 5 32768 "0 1 2" volatile
	io_and_members write 1+70000 within 32000+1500 churn 50
	tell fail 1
	io check 0+72000
}

@test "members with 4 KiB sectors make an array with 4 KiB sectors" {
	loop_members 4 2M 4096
	wrap
	for level in 10 5; do
		array "$level" 24 "0 1 2 3" format assume_clean
		is "$(</sys/block/dm-0/queue/logical_block_size)" 4096
		io_and_members churn 200
		tell fail 1
		io churn 100
		reload "0 1 2 3" rebuild 1
		idle array healthy
		restart "0 1 2 3"
		io_and_members check all
		start_over
	done
}

@test "sectors beyond 2 TiB, of the array and of its members" {
	for level in 0 01 5; do
		loop_members 4 3T
		wrap
		array "$level" 80 "0 1 2 3" volatile
		for first in $((2 ** 32 - 2000)) $((2 * sectors / 3 - 2000)) $((sectors - 4000)); do
			io_and_members within "$first+4000" write all churn 50 check all
		done
		[[ $level == 0 ]] || tell fail 0
		io check "$first+4000"
		clean_up
	done
}
