#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# A modelled drive's write cache holds the data that its timing says it holds.

# shellcheck disable=SC2086,SC2154 # the libraries set these variables, each to one word

bats_require_minimum_version 1.5.0
load lib/common
load lib/disk

# Usage: caching_disk SEEK [WORD...]
# The arm starts at sector 0, and a cylinder holds 64 sectors.
caching_disk() {
	disk 0 rpm 60000 cylinders 4096 outer_track 64 seek_min "$1" seek_max "$1" write_cache 64K "${@:2}"
}

await_destages() {
	until (($(status_of destages) >= $1)); do sleep 0.1; done
}

@test "a power cut loses what the model has not destaged, and nothing else" {
	caching_disk 10s
	start_tracing raidsim_disk_access
	put $D 0 abcd
	await_destages 1
	tell fault slow 100 on write
	put $D 640 efgh
	[ "$(get $D 640 4)" = efgh ]
	tell power cut
	[ "$(get /dev/ram0 0 4)$(get /dev/ram0 640 4)" = abcd.... ]
	[[ $(traced cache) == hit* ]]
	[ "$(status_of destages)" = 1 ]
}

@test "a suspend stores what is not destaged, without waiting for the arm" {
	caching_disk 10s
	put $D 640 efgh
	dmsetup remove d0
	[ "$(get /dev/ram0 640 4)" = efgh ]
}

@test "a drive loses nothing with power-loss protection, or with cache off" {
	caching_disk 10s power_loss_protection yes
	put $D 640 efgh
	tell power cut
	dmsetup remove d0
	caching_disk 10s cache off
	put $D 644 ijkl
	tell power cut
	[ "$(get /dev/ram0 640 8)" = efghijkl ]
}

@test "a disk and flash return what was written, through stalls, flushes and suspends" {
	caching_disk 0.1ms write_segments 4 read_cache 256K order sptf
	disk 1 kind flash dies 2 page_read 50us page_program 20ms write_cache 64K
	for n in 0 1; do
		fio --name=mix --filename=/dev/mapper/d$n --ioengine=libaio --direct=1 --iodepth=16 \
			--rw=randwrite --bsrange=512-96k --size=2M --fsync=20 --verify=crc32c \
			--verify_backlog=8 --verify_state_save=0 --output=/dev/null &
		until (($(status_of destages $n) > 0)); do sleep 0.1; done
		dmsetup suspend d$n
		dmsetup resume d$n
		wait $!
		(($(status_of cache_waits $n) > 0))
	done
}

@test "measured zones and seeks come back from the table" {
	words=(cache off rpm 7200 zone 1000:100:99000 zone 1000:64 seek 1:1ms seek 1999:9.5ms write_cache 128)
	disk 0 "${words[@]}"
	[ "$(dmsetup table d0)" = "$(table 1:0 "${words[@]}")" ]
}
