#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# raidsim-disk as a device-mapper citizen: tables, messages and the devices below.
# needs: kernels=latest,6.1

# shellcheck disable=SC2086,SC2154 # the libraries set these variables, each to one word

bats_require_minimum_version 1.5.0
load lib/common
load lib/disk
load ../lib/guide

# Usage: refused REASON COMMAND...
refused() {
	if "${@:2}" 2>/dev/null; then return 1; fi
	[[ $(dmesg | tail -n 3) == *"$1"* ]]
}

# Usage: bad_table REASON [WORD...]
bad_table() {
	refused "$1" dmsetup reload d0 --table "$(table /dev/ram0 "${@:2}")"
}

@test "the manual's first steps set two faults" {
	rmmod brd
	run -0 run_guide Documentation/disk-target.rst 'First steps'
	[[ $output == *"1 hits=0 bad_sectors=8 bad-sectors"*"2 hits=0 bad_sectors=0 delay 10ms"* ]]
}

@test "the table round-trips, with the faults that messages set" {
	disk 0 seed 9 shelf s 3 cache 1M kind fixed latency 0.1ms fault slow 2 on write
	tell fault corrupt range 1M+4K probability 0.001
	line=$(dmsetup table d0)
	[ "$line" = "$(table 1:0 seed 9 shelf s 3 cache 1048576 kind fixed latency 100us \
		fault slow 2x on write fault corrupt range 2048+8 probability 0.1%)" ]
	dmsetup remove d0
	dmsetup create d0 --table "$line"
	[ "$(dmsetup table d0)" = "$line" ]
}

@test "bad tables and messages are refused with their cause" {
	disk 0
	disk 1 shelf s 0
	refused "too small" dmsetup reload d0 --table "0 $SECTORS raidsim-disk /dev/ram0 8"
	refused "count of words" dmsetup reload d0 --table "0 8 raidsim-disk /dev/ram0 0 3 seed 1"
	refused "Cannot open" dmsetup reload d0 --table "0 8 raidsim-disk /dev/absent 0"
	bad_table "Unknown option" colour red
	bad_table "64K to 4G" cache 1K
	bad_table "has that slot" shelf s 0
	bad_table "lacks its unit" kind fixed latency 5
	bad_table "longer than the model" kind fixed latency 5ms capacity 8
	bad_table "past the end" cache 1M fault dead fault error range $SECTORS
	refused "at 'soon'" tell fault delay soon
	refused "No fault has that id" tell clear 7
	refused "Expected power cut" tell power cut keep
	refused "Expected fault" tell explode
	[ "$(status_of faults)" = 0 ]
}

@test "read-ahead succeeds over dm-zero" {
	dmsetup create d1 --table "0 $SECTORS zero"
	dmsetup create d0 --table "$(table /dev/mapper/d1)"
	dd if=$D of=/dev/null bs=4K count=256 status=none
	# Refused read-ahead would be retried page by page.
	read -r reads _ <"/sys/block/$(dmsetup info -c --noheadings -o blkdevname d0)/stat"
	dmsetup remove d0 d1
	((reads > 0 && reads < 64))
}

@test "a disk with 4 KiB blocks is torn, corrupted and cut in whole blocks" {
	loop_members 1 16M 4096
	dmsetup create d0 --table "$(table "${members[0]}" cache 64K fault torn-write \
		fault corrupt on write range 3)"
	put $D 0 abcdefghijklmnop
	tell power cut keep 100%
	[ "$(get "${members[0]}" 0 16)" = 'abc?efgh........' ]
}
