#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: virtual-time
#
# Recovery that loses nothing it need not: replacing in place, catching up, growing, outvoting.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

SPARE=(spare /dev/mapper/d4)

# Usage: replace MEMBER [DISK]
replace() {
	tell replace "$1" "$(<"/sys/block/dm-$((FIRST_MINOR + ${2:-4}))/dev")"
}

# Usage: replace_halfway MEMBER DISK
# The copy then stands still.  No faster rate would do, since the virtual clock can leap.
replace_halfway() {
	disk "$2" fault hang on write range $((DATA_SECTOR + 160))+8
	tell sync_rate 160K
	replace "$@"
	await disk_says "$2" hung=1
	tell sync_rate 1
	disk "$2" clear
}

@test "a working member is replaced in place, past bad sectors on it and on its peer" {
	disks 5 1200K
	for level in 10 5; do
		array "$level" 16 "0 1 2 3" format assume_clean "${SPARE[@]}"
		io write all
		disk 0 fault read-error range $((DATA_SECTOR + 16))+8
		disk 1 fault read-error range $((DATA_SECTOR + 200))+8
		replace 1
		idle array healthy lost 0 replacing - spares 0
		disk 0 clear
		disk 1 clear
		restart "0 4 2 3"
		io_and_members check all
		start_over
	done
}

@test "a replacement keeps up with writes and a reload, and outlives either device" {
	disks 5 1200K
	for ending in reload old new; do
		words=(sync_rate 1 parity_schedule hold write_policy rmw "${SPARE[@]}")
		array 5 16 "0 1 2" format assume_clean "${words[@]}"
		io write all
		replace_halfway 1 4
		io churn 60
		status_is array healthy action rebuild
		case $ending in
		reload) reload "0 1 2" "${words[@]}" && io churn 30 ;;
		old) tell fail 1 ;;
		new) disk 4 fault write-error && io write all && disk 4 clear ;;
		esac
		tell sync_rate 0
		idle array healthy
		[[ $ending == new ]] && list="0 1 2" || list="0 4 2"
		restart "$list"
		io_and_members check all
		start_over
	done
}

@test "a reload keeps a copy with its member, though the table calls that a later spare" {
	disks 5 1200K
	words=(spare /dev/mapper/d3 "${SPARE[@]}")
	array 1 16 "0 1" format assume_clean "${words[@]}"
	replace 0
	idle replacing -
	replace_halfway 0 3
	reload "- 1" sync_rate 1 "${words[@]}"
	io write all
	tell sync_rate 0
	idle array healthy replacing -
	restart "3 1"
	io_and_members check all
}

@test "a copy that hangs can be given up, and its member stays" {
	disks 5 1200K
	array 5 16 "0 1 2" format assume_clean sync_rate 1 "${SPARE[@]}"
	refused "not being replaced" tell replace 1 -
	replace 1
	disk 4 fault hang
	io_in_background write all
	tell replace 1 -
	finish_io
	idle array healthy replacing - spares 0
	disk 4 clear
	io_and_members check all
}

@test "passing read errors of the last member are not recorded against it by its copy" {
	disks 5 1200K
	array 1 16 "0 -" format assume_clean
	io write all
	reload "0 1" rebuild 1 "${SPARE[@]}"
	idle array healthy
	tell sync_rate 1
	replace 0
	tell fail 1
	disk 0 fault read-error
	tell sync_rate 0
	idle lost 0
	disk 0 clear
	io check all
}

@test "a write to rows that are not rebuilt fails if no parity can be made for it" {
	disks 4 1200K
	array 5 16 "0 1 2" format assume_clean stripe_cache 0
	io write all
	tell fail 1
	disk 0 fault bad-sectors range "$((DATA_SECTOR + 288))+8"
	reload "0 3 2" rebuild 1 sync_rate 1
	io_fails write 592+8
}

@test "a power cut between the superblocks of a replacement leaves the array whole" {
	disks 5 1200K shelf s @
	for list in "0 1 2" "0 4 2"; do
		array 5 16 "0 1 2" format assume_clean "${SPARE[@]}"
		reload "0 1 2" "${SPARE[@]}"
		io write all
		disk 0 fault hang on write range 0+8
		disk 2 fault hang on write range 0+8
		replace 1
		await disk_says 2 hung=1
		disk 0 power cut shelf
		stop
		disk 0 clear
		disk 2 clear
		disk 0 power on shelf
		start "$list"
		idle array healthy
		io check all
		start_over
	done
}

@test "a member that was away across restarts is caught up where it missed writes" {
	disks 3 13M
	for level in 1 5; do
		array "$level" 16 "0 1 2" format assume_clean
		io within 0+64 write all
		restart "0 1 2"
		tell fail 1
		io write 8+16
		restart "0 - 2"
		io write $((sectors - 16))+8
		restart "0 - 2"
		count
		reload "0 1 2" rebuild 1 catch_up
		idle array healthy
		count
		# Two of its three regions, and some metadata.
		((sectors_written > 16384 && sectors_written < 17500))
		scrub check 0
		start_over
	done
}

@test "a device that ran alone, or is older than the absence, is rebuilt whole" {
	disks 3 9M
	for history in alone older; do
		array 1 16 "0 1" format assume_clean
		if [[ $history == alone ]]; then
			restart "- 1"
			io write 9000+8
			restart "0 -"
		else
			dd if="${members[1]}" of="${members[2]}" bs=1M iflag=direct oflag=direct status=none
			io write 9000+8
			restart "0 -"
		fi
		io write 0+8
		[[ $history == alone ]] && list="0 1" || list="0 2"
		restart "$list" rebuild 1 catch_up
		idle array healthy
		scrub check 0
		start_over
	done
}

@test "an array grows into room that holds noise, and a cut in that commit loses nothing" {
	disks 4 1400K shelf s @
	for level in 10 5; do
		spoil 1 $((DATA_SECTOR + 400)) 128
		length=480 array "$level" 16 "0 1 2 3" format assume_clean
		sum=$(head -c 240K /dev/urandom | tee "$A" | cksum)
		refused length reload "0 1 2 3"
		if [[ $level == 5 ]]; then
			dmsetup suspend a
			disk 0 fault power-cut on write range 0+8 next 1
			reload "0 1 2 3" grow
			stop
			disk 0 power on shelf
			start "0 1 2 3" || { length=480 start "0 1 2 3" && reload "0 1 2 3" grow; }
		else
			reload "0 1 2 3" grow
			restart "0 1 2 3"
		fi
		idle action idle
		[[ ${state[array]} == healthy ]] || reload "0 1 2 3" rebuild 0
		idle array healthy
		scrub check 0
		tell fail 1
		is "$(head -c 240K "$A" | cksum)" "$sum"
		start_over
	done
}

@test "a repair keeps what most copies agree on, and the scrub says where it differed" {
	disks 3 1200K
	array 1 16 "0 1 2" format assume_clean
	io write all
	spoil 0 $((DATA_SECTOR + 16)) 16
	spoil 2 $((DATA_SECTOR + 32)) 8
	scrub repair 3
	is "$(tell problems | xargs)" "complete yes mismatch 0 16 16 mismatch 2 32 8"
	io_and_members check all
}

@test "a resync keeps the copy that reads were given, though two others outvote it" {
	disks 3 1200K shelf s @
	array 1 16 "0 1 2" format assume_clean
	io write all
	disk 0 power cut shelf
	stop
	disk 0 power on shelf
	spoil 0 $((DATA_SECTOR + 200)) 8
	start "0 1 2" sync_rate 1
	sum=$(dd if="$A" iflag=direct bs=1M status=none | cksum)
	tell sync_rate 0
	idle array healthy
	is "$(dd if="$A" iflag=direct bs=1M status=none | cksum)" "$sum"
	scrub check 0
}

@test "two blocks that a rebuild lost are written one at a time, in either order" {
	disks 4 1200K
	for order in "0 16" "16 0"; do
		array 5 16 "0 1 2" format assume_clean
		io write all
		tell fail 1
		disk 0 fault bad-sectors range "$DATA_SECTOR+8"
		reload "0 3 2" rebuild 1
		idle lost 8
		is "$(tell problems | xargs)" "complete yes lost 1 0 8"
		io write "${order% *}+16"
		restart "0 3 2"
		io_fails check "${order#* }+8"
		io write "${order#* }+8"
		idle array healthy lost 0
		io_and_members check all
		start_over
	done
}

@test "fastest keeps reads off a slow copy, and notices when the two change places" {
	disks 2 1200K
	array 1 16 "0 1" volatile read_policy fastest
	for slow in 0 1; do
		disk $slow fault delay 10ms on read
		disk $((1 - slow)) fault delay 1ms on read
		dd if="$A" of=/dev/null bs=512 count=50 iflag=direct status=none
		count
		dd if="$A" of=/dev/null bs=512 count=300 iflag=direct status=none
		count
		((reads_of[slow] <= 10))
		disk 0 clear
		disk 1 clear
	done
}
