#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: kernels=6.12
#
# Rebuilds, spares, scrubs and events.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

# Of a member's 16384 rows.
HALFWAY=8192

# Usage: rebuilding LEVEL LIST
# Member 0 is replaced by disk 3, and its rebuild stands still at row $HALFWAY.
rebuilding() {
	disks 4 9M
	array "$1" 16 "$2" format assume_clean
	io write all
	tell fail 0
	disk 3 fault hang on write range $((DATA_SECTOR + HALFWAY))
	reload "${2/0/3}" rebuild 0
	await disk_says 3 hung=1
	status_is array degraded action rebuild total 16384
}

@test "every redundant level rebuilds under load, onto a device full of noise" {
	disks 5 4M
	for level in 1 01 10 5; do
		array "$level" 24 "0 1 2 3" format assume_clean
		io write all
		spoil 4 0 8192
		io_in_background churn-until "$STOP"
		tell fail 2
		reload "0 1 4 3" rebuild 2
		idle array healthy members IIII
		finish_io
		io_and_members check all
		start_over
	done
}

@test "a volatile array rebuilds too, and a failed member may be its own replacement" {
	disks 3 2M
	array 5 80 "0 1 2" volatile
	tell fail 1
	io write all
	reload "0 1 2" volatile rebuild 1
	idle array healthy
	[[ $(dmsetup table a) != *rebuild* ]]
	io_and_members check all
}

@test "spares take over by themselves, one after the other, and keep their place" {
	disks 5 2M
	array 5 16 "0 1 2" format assume_clean spare /dev/mapper/d3 spare /dev/mapper/d4
	status_is array healthy spares 2
	disk 0 fault dead
	io write all
	idle array healthy spares 1
	tell fail 2
	idle array healthy spares 0
	[[ $(dmsetup table a) =~ \ 3\ [0-9]+:10([34])\ [0-9]+:101\ [0-9]+:10([34]) ]]
	restart "${BASH_REMATCH[1]} 1 ${BASH_REMATCH[2]}"
	status_is array healthy
	io_and_members check all
}

@test "a table that names a spare which has taken over since can still be loaded" {
	disks 4 2M
	array 5 16 "0 1 2" format assume_clean spare /dev/mapper/d3
	io write all
	dmsetup reload a --table "$line"
	tell fail 1
	idle array healthy
	io write all
	dmsetup resume a
	idle array healthy spares 0
	io check all
}

@test "a rebuild carries on where it was, after a reload and after a restart" {
	rebuilding 5 "0 1 2"
	tell sync_rate 1
	disk 3 release
	printed=$(dmsetup table a)
	[[ $printed == *"rebuild 0"* ]]
	dmsetup reload a --table "$printed"
	dmsetup resume a
	status_is members RII
	((state[done] >= HALFWAY))
	io churn 50
	stop
	count
	start "3 1 2"
	idle array healthy
	count
	((sectors_written < HALFWAY + 1000))
	io_and_members check all
}

@test "a second failure halfway through a rebuild: EIO for what is lost, the rest readable" {
	rebuilding 5 "0 1 2"
	disk 1 fault dead
	disk 3 release
	idle array failed members RFI
	io check "0+$HALFWAY"

	# Stripe 900 has its data on members 0 and 1; stripe 901 on members 2 and 0.
	is "$(io survey 28800+64)" "28800+32 28848+16"
	restart "3 - 2" force
	idle array failed members RMI
	is "$(io survey 28800+64)" "28800+32 28848+16"
}

@test "a mirror's only source fails halfway: the copy is never marked in sync" {
	rebuilding 1 "0 1"
	disk 1 fault dead
	disk 3 release
	idle array failed
	[[ ${state[members]} == R? ]]
	io check 0+4096
	io_fails check 16000+8
}

@test "one bad sector halfway through a rebuild loses one row, until it is written" {
	rebuilding 5 "0 1 2"
	disk 1 fault bad-sectors range $((DATA_SECTOR + 14403))
	disk 3 release
	idle array degraded members RII lost 1
	is "$(io survey all)" "28800+8 28816+8"
	io check 28800+3,28804+15,28820+12
	restart "3 1 2"
	idle members RII lost 1
	is "$(io survey 28000+2000)" "28800+8 28816+8"
	io write 28800+32
	idle array healthy lost 0
	io_and_members check all
}

@test "rows that a rebuild could not read are served once they can be, and a scrub fills them" {
	rebuilding 1 "0 1"
	disk 1 fault read-error range $((DATA_SECTOR + 14400))+16
	disk 3 release
	idle members RI lost 16
	is "$(io survey all)" "14400+16"
	disk 1 clear
	io check all
	scrub check 0
	status_is array healthy lost 0
	io_and_members
}

@test "a replacement that fails halfway is dropped, and nothing is lost" {
	rebuilding 5 "0 1 2"
	disk 3 fault dead
	disk 3 release
	idle array degraded members FII
	io check all
}

@test "scrub counts wrong rows of 4 KiB, repair mends them, and both rewrite bad sectors" {
	disks 3 1M
	for level in 1 5; do
		array "$level" 16 "0 1 2" volatile
		io write all
		spoil 2 7 2
		spoil 2 48 1
		disk 1 fault bad-sectors range 1000+8
		scrub check 3
		((state[repaired] >= 8))
		scrub repair 3
		scrub check 0
		io_and_members check all
		disk 1 clear
		stop
	done
}

@test "scrub finds lost, torn and misdirected writes, and none where there are none" {
	disks 3 2M
	array 5 16 "0 1 2" volatile
	io_in_background churn-until "$STOP"
	scrub check 0
	scrub check 0
	finish_io
	io write all
	disk 0 fault lost-write range 0+16
	disk 1 fault torn-write written 8 range 160+16
	disk 2 fault misdirected-write to 1600 range 320+16
	io write 0+32 write 320+32 write 640+32
	scrub check 7
}

@test "a scrub needs every member, can be stopped, and carries on after a reload" {
	disks 3 8M
	array 5 16 "0 1 2" volatile sync_rate 1
	spoil 0 0 1
	spoil 0 16000 1
	tell scrub check
	status_is action check scrub running
	refused "" tell scrub repair
	tell scrub stop
	idle scrub aborted
	tell scrub check
	reload "0 1 2" volatile
	idle scrub "done" mismatches 2
	tell sync_rate 1
	tell scrub check
	tell fail 0
	idle scrub aborted
	refused "" tell scrub check
}

@test "a change of state, and the end of an action, wake dmsetup wait" {
	event_number() {
		dmsetup info --columns --noheadings --options events a
	}
	disks 3 2M
	array 5 16 "0 1 2" volatile
	number=$(event_number)
	tell scrub check
	timeout 120 dmsetup wait --noflush a "$number"
	idle
	number=$(event_number)
	disk 0 fault write-error
	io write all
	timeout 120 dmsetup wait --noflush a "$number"
}
