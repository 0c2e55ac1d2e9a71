#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: kernels=6.12,6.1
#
# Flush, FUA, discard and write-zeroes.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

power_cycle() {
	disk 0 power cut shelf
	stop
	disk 0 power on shelf
}

@test "what was flushed or forced survives a power cut, parity and copies included" {
	disks 4 1M cache 4M shelf s @
	for level in 0 10 5; do
		array "$level" 16 "0 1 2 3" volatile
		io write all flush - fua 3+5 fua 96+96 fua 200+8x8
		power_cycle
		start "0 1 2 3" volatile
		io_and_members check all write 0+8
		power_cycle
		start "0 1 2 3" volatile
		run io check 0+8
		[[ $output == *"sector 0 holds write"* ]]
		stop
	done
}

@test "a forced write stays forced when it is merged with others" {
	disks 3 1M cache 4M shelf s @
	array 5 16 "0 1 2" volatile
	io fua 0+8x8
	power_cycle
	start "0 1 2" volatile
	io_and_members check all
}

@test "discards that start and end inside stripes leave neighbours and parity intact" {
	loop_members 4 4M
	wrap
	for level in 0 1 10 5; do
		length=6720 array "$level" 80 "0 1 2 3" volatile
		io write all
		before=$(stat --format %b "$(losetup --noheadings --output BACK-FILE "${members[0]}")")
		io_and_members discard 8+8 discard 104+200 discard 1003+3999 check all
		after=$(stat --format %b "$(losetup --noheadings --output BACK-FILE "${members[0]}")")
		((after < before))
		[[ $level == 0 ]] || tell fail 1
		io discard 5100+800 churn 50 check all
		stop
	done
}

# A loop device on tmpfs offers write-zeroes, and then refuses it unless it may unmap.
@test "zeroes are written at every level, and a member that refuses the command is not failed" {
	loop_members 4 1M
	wrap
	for level in 0 01 5; do
		array "$level" 24 "0 1 2 3" volatile
		io write all
		[[ $level == 5 ]] || io punch 5+500
		io_and_members zero 1001+700 check all
		status_is array healthy
		stop
	done
}

@test "discard and write-zeroes are advertised only where they are safe" {
	offers() {
		local queue=/sys/block/dm-0/queue

		echo $(($(<$queue/discard_max_bytes) > 0)) $(($(<$queue/write_zeroes_max_bytes) > 0))
	}
	loop_members 3 1M
	wrap
	array 5 16 "0 1 2" volatile
	is "$(offers)" "1 0"
	stop
	array 1 16 "0 1 2" volatile
	is "$(offers)" "1 1"
	stop

	# It discards, but cannot write zeroes.
	modprobe null_blk nr_devices=1 gb=1 memory_backed=1 discard=1
	array 1 16 "0 1 /dev/nullb0" volatile
	offered=$(offers)
	stop
	rmmod null_blk
	is "$offered" "0 0"
}
