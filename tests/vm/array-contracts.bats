#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: virtual-time
#
# What the block layer and an administrator may count on: old images, read-only tables, hung
# members, a last copy, stable pages, and discards.
# shellcheck disable=SC2030,SC2031,SC2034,SC2154 # array.bash shares these variables

load array

# Usage: clone FROM TO
clone() {
	dd if="${members[$1]}" of="${members[$2]}" bs=1M iflag=direct oflag=direct status=none
}

@test "an image from before one write is stale, at every level" {
	disks 5 1200K
	for level in 1 10 5 0; do
		array "$level" 16 "0 1 2 3" format assume_clean
		io write all
		clone 0 4
		io write 0+8
		stop
		if [[ $level == 0 ]]; then
			refused stale start "4 1 2 3"
			start "0 1 2 3"
		else
			start "4 1 2 3"
			status_is members FIII
		fi
		io check all
		start_over
	done
}

@test "an image of a busy array is stale after a power cut ten seconds later" {
	disks 3 1200K shelf s @
	array 1 16 "0 1" format assume_clean
	io write all
	clone 0 2
	for _ in 1 2 3 4 5; do
		io write 0+8 flush -
		sleep 2
	done
	disk 0 power cut shelf
	stop
	disk 0 power on shelf
	start "2 1"
	status_is members FI
	io check all
}

@test "members of two clones with equal event counts are not put together" {
	disks 4 1200K
	array 1 16 "0 1" format assume_clean
	stop
	clone 0 2
	clone 1 3
	for pair in "2 3" "0 1"; do
		start "$pair"
		io write all
		stop
	done
	cmp --ignore-initial 72 --bytes 8 "${members[0]}" "${members[3]}"
	refused "run apart" start "0 3"
	start "0 -"
	reload "0 3"
	status_is members IF
	io check all
	restart "0 3" rebuild 1
	idle array healthy
	io_and_members check all
}

@test "a read-only table refuses writes from those who had it open, and hands a failure on" {
	disks 2 1200K
	for level in 0 1; do
		array "$level" 16 "0 1" format assume_clean
		io write all
		exec {writer}>"$A"
		dmsetup reload a --readonly --table "$line"
		dmsetup resume a
		count
		if dd if=/dev/zero bs=4K count=1 oflag=direct status=none >&"$writer"; then
			false
		fi
		exec {writer}>&-
		[[ $level == 0 ]] || tell fail 0
		count
		is "$sectors_written" 0
		reload "0 1"
		restart "0 1"
		[[ $level == 0 ]] || status_is members FI
		io check all
		start_over
	done
}

@test "fail frees the array from a member that hangs in a write, a pre-read or a flush" {
	disks 4 1200K cache 1M
	for words in "write fifo" "read fifo" "flush fifo" "read hold"; do
		array 5 16 "0 1 2" format assume_clean write_policy rmw queue_depth 1 \
			parity_schedule "${words#* }" spare /dev/mapper/d3
		io write all
		disk 0 fault hang on "${words% *}"
		io_in_background write 0+8 flush -
		await disk_says 0 hung=1
		tell fail 0
		finish_io
		idle array healthy
		io churn 20
		disk 0 clear
		io churn 20 check all
		scrub check 0
		start_over
	done
}

@test "a rebuild onto a disk that hangs goes on with the next spare" {
	disks 4 1200K
	array 1 16 "0 1" format assume_clean spare /dev/mapper/d2 spare /dev/mapper/d3
	io write all
	disk 2 fault hang on write range "$DATA_SECTOR+8"
	tell fail 1
	await disk_says 2 hung=1
	tell fail 1
	idle array healthy
	refused "not yet answered" reload "0 2" rebuild 1
	tell fail 0
	io check all churn 20
	disk 2 clear
}

@test "a write error on a member that the array needs leaves the rest of it readable" {
	disks 3 1200K
	for list in "1 0 -" "0 0 1" "5 0 - 2"; do
		length=96 array "${list%% *}" 16 "${list#* }" format assume_clean
		io write all
		disk 0 fault write-error range "$DATA_SECTOR+8" next 1
		io_fails write 0+8
		status_is array failed
		io_fails write 32+8
		io check 8+8 check 24+72
		# Its parity was written and its data was not, so the row cannot be worked out.
		if [[ $level == 5 ]]; then io_fails check 16+8; else io check 16+8; fi
		start_over
	done
}

@test "requests that wait hold up their submitter" {
	disks 2 5M
	array 1 16 "0 1" format assume_clean
	disk 1 fault hang on write
	fio --name=flood --filename="$A" --direct=1 --ioengine=libaio --iodepth=5000 --rw=write \
		--bs=512 --size=2500K --output=/dev/null 3>&- &
	background+=($!)
	await in_flight 4096
	sleep 1
	in_flight 4096
	disk 1 clear
	finish_io
}

@test "discard is offered only if the members can unmap, and by the stripe at level 5" {
	local -r queue=/sys/block/dm-0/queue

	loop_members 4 1M
	wrap
	array 5 16 "0 1 2 3" volatile
	is "$(<$queue/discard_granularity)" 24576
	stop

	modprobe scsi_debug dev_size_mb=8 delay=0 lbpu=0 lbpws=0
	modprobe sd_mod
	await test -b /dev/sda
	(($(</sys/block/sda/queue/write_zeroes_max_bytes)))
	array 1 16 "0 /dev/sda" volatile
	offered=$(<$queue/discard_max_bytes)
	stop
	rmmod scsi_debug
	is "$offered" 0
}

@test "a mirror that replaces another target under an opener copies its writes" {
	disks 2 1200K
	dmsetup create a --table "0 2400 linear /dev/mapper/d0 0"
	level=1 unit=16
	reload "0 1" volatile 4<"$A"
	[[ $(dmsetup table a) == *"write_copy on"* ]]
}
