#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: kernels=6.12,debug
#
# Members that are missing or return errors: right data, or EIO.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

@test "every redundant level works on while a member dies under load" {
	disks 4 1M
	for level in 1 01 10 5; do
		array "$level" 24 "0 1 2 3" volatile
		disk 1 fault dead skip 30
		io write all churn 150 check all
		status_is array degraded members IFII
		disk 1 clear
		stop
	done
}

@test "past its redundancy an array fails writes, and reads of just what is gone" {
	disks 4 1M
	length=192 array 5 16 "0 1 2 3" volatile
	io write all
	tell fail 0
	tell fail 1
	status_is array failed members FFII
	is "$(io survey all)" "0+32 64+32 128+32"
	io_fails write 32+8
	stop

	length=64 array 10 16 "0 1 2 3" volatile
	io write all
	disk 2 fault dead
	disk 3 fault dead
	is "$(io survey all)" "16+16 48+16"
	io_fails write 16+8
	stop

	length=64 array 0 16 "0 1 2" volatile
	io write 0+32,48+16
	is "$(io survey all)" "32+16"
	io_fails write 32+8
}

@test "force starts an array that has lost too much, to read what is left" {
	disks 3 1M
	length=96 array 5 16 "0 1 2" volatile
	io write all
	length=96 restart "- - 2" volatile force
	status_is array failed members MMI
	is "$(io survey all)" "0+32 48+32"
}

@test "a failed member stays failed across a reload, and is printed as -" {
	disks 3 1M
	for level in 1 5; do
		array "$level" 16 "0 1 2" volatile
		io write all
		tell fail 0
		io write all
		[[ $(dmsetup table a) == *" 3 - "*:101\ *:102\ * ]]
		count
		reload "0 1 2" volatile
		io check all churn 50
		status_is array degraded members FII
		count
		is "${reads_of[0]} ${writes_of[0]}" "0 0"
		stop
	done
}

@test "a member stays out if it fails after the next table is loaded, or misses a write" {
	disks 3 1M
	array 1 16 "0 1 2" volatile
	dmsetup reload a --table "$line"
	disk 0 fault write-error next 1
	io write all
	dmsetup resume a
	reload "0 - 2" volatile
	io write all
	reload "0 1 2" volatile read_policy round-robin
	status_is members FFI
	io check all churn 30
}

@test "a read error is served from redundancy, and the sectors are rewritten" {
	disks 4 1M
	for level in 10 5; do
		array "$level" 16 "0 1 2 3" volatile
		io write all
		spoil 0 4 8
		disk 0 fault bad-sectors range 4+8
		io_and_members check 0+16 check 0+256
		status_is array healthy
		((state[repaired] >= 8))
		disk 0 clear
		stop
	done
}

@test "a sector that cannot be rewritten costs its member, and the read still succeeds" {
	disks 3 1M
	array 5 16 "0 1 2" volatile
	io write all
	disk 1 fault bad-sectors permanent range 4+1
	io check all
	status_is array degraded members IFI
}

@test "bad sectors on different members, in different rows of one request, are all served" {
	disks 3 1M
	array 5 64 "0 1 2" volatile
	io write all
	disk 0 fault bad-sectors range 0+8
	disk 1 fault bad-sectors range 16+8
	disk 2 fault bad-sectors range 32+8
	io check 0+128 write 0+64
	status_is array healthy
	io_and_members check all
}

@test "a bad sector in a degraded array loses its row, and no more" {
	disks 3 1M
	array 5 16 "0 1 2" volatile
	io write all
	tell fail 0
	disk 1 fault bad-sectors range 8+8
	is "$(io survey all)" "8+8 24+8"
	status_is array degraded members FII
	io write 0+32 check all
}

@test "a pre-read that fails in mid-update: the write completes and parity is right" {
	disks 5 1M
	array 5 16 "0 1 2 3 4" volatile
	io write all
	for case in "0 bad-sectors" "4 bad-sectors" "0 read-error" "4 read-error"; do
		spoil "${case% *}" 4 4
		disk "${case% *}" fault "${case#* }" range 4+4
		io write 2+8
		disk "${case% *}" clear
		io_and_members within 0+64
	done
	spoil 3 4 4
	disk 3 fault bad-sectors range 4+4
	io_and_members write 0+48
	status_is array healthy
}

@test "a member that fails a flush is dropped" {
	disks 3 1M cache 64K
	for level in 1 5; do
		array "$level" 16 "0 1 2" volatile
		disk 2 fault flush-error next 1
		io write 0+64 flush -
		status_is array degraded members IIF
		stop
	done
	array 0 16 "0 1 2" volatile
	disk 2 fault flush-error next 1
	io_fails flush -
}

@test "read-ahead that dm-zero refuses fails no member" {
	disk_sectors=4096
	dmsetup create --concise "z0,,,,0 4096 zero;z1,,,,0 4096 zero;z2,,,,0 4096 zero"
	zeroes=(/dev/mapper/z?)
	for level in 0 1 5; do
		array "$level" 16 "${zeroes[*]}" volatile
		cmp --bytes 256K "$A" /dev/zero
		status_is array healthy repaired 0
		stop
	done
	array 5 16 "- ${zeroes[*]:1}" volatile
	cmp --bytes 256K "$A" /dev/zero
	status_is members MII repaired 0
}
