#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: kernels=6.12 cpus=2
#
# Data under concurrent load, on two CPUs.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

# Each member in turn is left out, and the array must read the same.
same_without_each_member() {
	local all="0 1 2 3" lost sum

	sum=$(cksum <"$A")
	for lost in $all; do
		restart "${all/$lost/-}" volatile
		is "$(cksum <"$A")" "$sum"
	done
	restart "$all" volatile
}

# Each job has 87 KiB to itself, so they share units and stripes but never a sector.  The engines
# take turns.
survives_fio() {
	disks 4 2M
	length=2880
	array "$1" 80 "0 1 2 3" volatile
	fio --filename="$A" --direct=1 --thread --rw=randwrite --bsrange=512-24k --iodepth=8 \
		--numjobs=8 --size=87k --offset_increment=174k --group_reporting --minimal \
		--verify=crc32c --verify_fatal=1 --verify_state_save=0 \
		--name=even --ioengine=libaio --name=odd --ioengine=io_uring --offset=87k
	[[ $1 == 0 ]] || same_without_each_member

	# A write that hangs for a moment is overtaken on that member, unless the array prevents it.
	disk 1 fault hang on write probability 30% duration 4ms period 5ms
	io write all
	for _ in 1 2; do
		io_in_background within "$((${#background[@]} * 500))+500" collide 40
	done
	finish_io
	io_and_members check all
	[[ $1 == 0 ]] || same_without_each_member
}

@test "level 0: fio verifies unaligned I/O from 16 jobs, and overlapping writes settle" {
	survives_fio 0
}

@test "level 1: the same, and each member dropped in turn gives the same checksum" {
	survives_fio 1
}

@test "level 01: the same" {
	survives_fio 01
}

@test "level 10: the same" {
	survives_fio 10
}

@test "level 5: the same" {
	survives_fio 5
}

@test "a buffer that changes while it is written spoils no parity, and splits no mirror" {
	disks 3 1M fault hang on write duration 4ms period 5ms
	array 5 16 "0 1 2" volatile
	io scribble 40
	scrub check 0

	# Without the copy, the same abuse does harm.
	reload "0 1 2" volatile write_copy off
	io scribble 40
	tell scrub check
	idle scrub "done"
	((state[mismatches] > 0))
	start_over

	array 1 16 "0 1 2" volatile write_copy on
	io scribble 40
	scrub check 0
}

@test "members that have no room for a request under io_uring are not failed" {
	modprobe null_blk nr_devices=3 gb=1 memory_backed=1 hw_queue_depth=1 irqmode=2 \
		completion_nsec=200000
	disk_sectors=2048
	for level in 0 1 5; do
		array "$level" 16 "/dev/nullb0 /dev/nullb1 /dev/nullb2" volatile
		fio --name=crowd --filename="$A" --direct=1 --thread --ioengine=io_uring --iodepth=64 \
			--rw=randwrite --bsrange=4k-32k --size=1M --verify=crc32c \
			--verify_state_save=0 --minimal
		status_is array healthy repaired 0
		stop
	done
	rmmod null_blk
}

# Usage: survives_as_filesystem MKFS FSCK
# A member is lost and rebuilt while files are written.
survives_as_filesystem() {
	local directory=$BATS_TEST_TMPDIR/mount files=$BATS_TEST_TMPDIR/files

	mkdir "$directory" "$files"
	head --bytes 3M /dev/urandom | split --bytes 53111 - "$files/"
	loop_members 5 80M
	wrap
	array 5 128 "0 1 2 3 4" format assume_clean
	$1 "$A"
	mount "$A" "$directory"
	cp -r "$files" "$directory/healthy"
	sync -f "$directory"
	tell fail 2
	cp -r "$files" "$directory/degraded"
	rm "$directory"/healthy/a[a-m]
	reload "0 1 2 3 4" rebuild 2
	cp -r "$files/." "$directory/healthy"
	umount "$directory"
	idle array healthy
	restart "0 - 2 3 4"
	$2 "$A"
	mount "$A" "$directory"
	diff -r "$files" "$directory/healthy"
	diff -r "$files" "$directory/degraded"
}

@test "ext4 survives a workload, a rebuild and fsck" {
	survives_as_filesystem "mkfs.ext4 -q" "e2fsck -fn"
}

@test "XFS survives a workload, a rebuild and xfs_repair" {
	survives_as_filesystem "mkfs.xfs -q" "xfs_repair -n"
}
