#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: kernels=6.12
#
# Level 6.  On five members stripe 0 lies as Q012P, stripe 1 as 012PQ and stripe 2 as 12PQ0.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

# Usage: through_md LIST COMMAND ARGUMENT...
# Does I/O through md's raid6, whose format 1.0 lies past the data.
through_md() {
	local member devices=()

	for member in $1; do
		[[ $member == - ]] && devices+=(missing) || devices+=("/dev/mapper/d$member")
	done
	mdadm --create /dev/md0 --run --quiet --level 6 --layout "$layout" --chunk $((unit / 2)) \
		--raid-devices ${#devices[@]} --assume-clean --metadata 1.0 --bitmap none \
		"${devices[@]}"
	device=/dev/md0 io within "0+$sectors" "${@:2}"
	mdadm --stop --quiet /dev/md0
}

# Sets "lists" to the five members with a pair missing.  As the roles go round, two pairs lose every
# two roles between them; tests/slow/level6.bats sets ALL_PAIRS to try all ten.
without_pairs() {
	local a b all="0 1 2 3 4" list

	lists=("0 - - 3 4" "- 1 2 - 4")
	[[ ${ALL_PAIRS-} ]] || return 0
	lists=()
	for a in 0 1 2 3; do
		for ((b = a + 1; b < 5; b++)); do
			list=${all/$a/-}
			lists+=("${list/$b/-}")
		done
	done
}

# Usage: blames "MEMBER ROW ROWS..."
blames() {
	is "$(tell problems | sed -n 's/^mismatch //p' | xargs)" "$1"
}

@test "md reads our stripes with any two members missing, and we read md's" {
	disks 5 1M
	length=960
	array 6 16 "0 1 2 3 4" volatile
	io_and_members write all churn 100
	stop
	without_pairs
	for list in "${lists[@]}"; do
		through_md "$list" check all
	done
	through_md "0 1 2 3 4" write all churn 50
	for list in "${lists[@]}"; do
		start "$list" volatile
		io check all
		stop
	done
}

@test "the other three layouts are md's too" {
	disks 5 1M
	length=960
	for name in left-asymmetric right-symmetric right-asymmetric; do
		array 6 16 "0 1 2 3 4" volatile layout $name
		io_and_members write all churn 50
		stop
		through_md "0 - 2 - 4" check all churn 20
		start "0 - 2 - 4" volatile layout $name
		io_and_members check all
		stop
	done
}

@test "each stripe takes the method with the fewest reads, unless write_policy forces one" {
	disks 8 1M
	length=3072
	array 6 32 "0 1 2 3 4 5 6 7" volatile
	io write all
	costs 3 3 write 32+32
	costs 4 4 write 192+64
	costs 3 5 write 384+96
	costs 1 7 write 576+160
	costs 0 8 write 768+192
	costs 1 0 check 32+32
	tell write_policy reconstruct
	costs 5 3 write 35+5
	io_and_members churn 40
	tell write_policy rmw
	costs 7 7 write 576+160
	io_and_members churn 40 check all
}

@test "with members missing, a request costs what it must and no more" {
	disks 5 1M
	array 6 16 "0 - 2 3 4" volatile stripe_cache 0
	costs 3 0 check 0+8
	costs 2 2 write 0+8
	costs 3 3 write 16+8
	restart "0 - - 3 4" volatile stripe_cache 0
	costs 3 0 check 0+8
	costs 3 2 write 0+8
	restart "- 1 2 3 -" volatile
	costs 0 1 write 0+8
	io_and_members
}

@test "any one or two members may be lost under writes, but not three" {
	disks 5 1M
	length=1152
	without_pairs
	for list in "${lists[@]}" "- 1 2 3 4" "0 1 - 3 4"; do
		array 6 24 "$list" volatile
		io_and_members write all churn 40 check all
		stop
	done
	start "0 1 2 3 4" volatile write_copy off read_through on
	io write all churn 40 check all
	io_in_background churn-until "$STOP"
	disk 3 fault dead
	await status_is members IIIFI
	disk 0 fault dead
	await status_is array degraded members FIIFI
	finish_io
	io check all
	tell fail 1
	status_is array failed
	io_fails check all
}

@test "4 members and 64" {
	ram_members 64 64K
	disk_sectors=128
	for count in 4 64; do
		array 6 8 "${members[*]:0:count}" volatile
		io_and_members write all churn 20
		tell fail 1
		tell fail $((count - 1))
		io churn 20 check all
		stop
	done
}

@test "two members are rebuilt in one pass, and also under load" {
	disks 7 2M
	array 6 24 "0 1 2 3 4" format assume_clean
	io write all
	tell fail 1
	tell fail 2
	spoil 5 0 4096
	spoil 6 0 4096
	count
	reload "0 5 6 3 4" rebuild 1 rebuild 2
	idle array healthy
	count
	# Three members are read once, and some superblocks.
	((sectors_read >= sectors && sectors_read < sectors + 500))
	io_and_members check all
	io_in_background churn-until "$STOP"
	tell fail 0
	tell fail 4
	reload "1 5 6 3 2" rebuild 0 rebuild 4
	idle array healthy
	finish_io
	io_and_members check all
}

@test "a rebuild that starts later draws level with the first, and both finish" {
	disks 6 6M
	length=20480
	array 6 16 "0 1 2 3" format assume_clean spare /dev/mapper/d4 spare /dev/mapper/d5
	io write all
	for spare in 4 5; do
		disk $spare fault hang on write range $((DATA_SECTOR + 8192))
	done
	tell fail 0
	await eval 'disk_says 4 hung=1 || disk_says 5 hung=1'
	tell fail 2
	disk 4 clear
	disk 5 clear
	idle array healthy spares 0
	tell fail 1
	tell fail 3
	io check all
}

@test "two members that return catch up together" {
	disks 5 2M
	array 6 16 "0 1 2 3 4" format assume_clean
	io write all
	tell fail 1
	io write 0+100
	tell fail 3
	io write 5000+100
	reload "0 1 2 3 4" rebuild 1 rebuild 3 catch_up
	idle array healthy
	io_and_members check all
}

@test "with one member missing, reads and writes work out another's bad sectors and rewrite them" {
	disks 5 1M
	array 6 16 "0 - 2 3 4" volatile parity_schedule hold
	io write all
	disk 2 fault bad-sectors range 0+80
	io check 0+240
	disk 3 fault bad-sectors range 80+80
	io write 243+5,290+30,340+8,390+8,440+8 check 240+240
	status_is members IMIII lost 0
	((state[repaired] > 80))
	# Parity that no request needed is still unreadable.
	disk 2 clear
	disk 3 clear
	io_and_members
}

@test "bad sectors during a single rebuild lose nothing" {
	disks 6 2M
	array 6 16 "0 1 2 3 4" format assume_clean
	io write all
	tell fail 0
	# Five stripes, so member 1 has every role; member 3's lies in another row.
	disk 1 fault bad-sectors range $((DATA_SECTOR + 160))+80
	disk 3 fault bad-sectors range $((DATA_SECTOR + 243))
	reload "5 1 2 3 4" rebuild 0
	idle array healthy lost 0
	io check all
	scrub check 0
	io_and_members
}

@test "a bad sector during a double rebuild loses its row alone, until that is written" {
	disks 7 2M
	array 6 16 "0 1 2 3 4" format assume_clean
	io write all
	tell fail 1
	tell fail 2
	disk 3 fault bad-sectors range $((DATA_SECTOR + 3))
	reload "0 5 6 3 4" rebuild 1 rebuild 2
	idle array degraded lost 2
	is "$(io survey all)" "0+8 16+8 32+8"
	io write 0+8 write 16+8 check 0+8,16+8 write 32+8 write 0+48
	idle array healthy lost 0
	io_and_members check all
}

@test "a scrub names the one member that is wrong, data or parity, and repairs that one" {
	disks 5 1M
	array 6 16 "0 1 2 3 4" volatile
	io write all
	for member in 0 1 2 3 4; do
		spoil $member $((80 * member + 3)) 2
	done
	scrub check 5
	blames "0 0 8 1 80 8 2 160 8 3 240 8 4 320 8"
	count
	scrub repair 5
	count
	is "${writes_of[*]}, $sectors_written" "1 1 1 1 1, 40"
	io_and_members check all

	# A whole member of noise.
	spoil 2 0 2048
	scrub repair 256
	blames "2 0 2048"
	io_and_members check all
}

@test "where two members are wrong, a scrub blames no data, and makes the parity agree" {
	disks 5 1M
	array 6 16 "0 1 2 3 4" volatile
	io write all
	spoil 1 0 8
	spoil 2 0 8
	scrub repair 1
	blames "4 0 8 0 0 8"
	scrub check 0
	io check 8+8,24+1000
}

@test "what is written before the first sync survives two losses, and the sync makes P and Q" {
	disks 5 2M
	for member in 0 1 2 3 4; do
		spoil $member "$DATA_SECTOR" 2048
	done
	array 6 16 "0 - 2 3 4" format
	io write 1000+5,2001+30,3000+100
	tell fail 3
	io check 1000+5,2001+30,3000+100
	reload "0 1 2 3 4" rebuild 1 rebuild 3
	idle array healthy
	scrub check 0
	stop
	for member in 0 1 2 3 4; do
		spoil $member 0 4096
	done
	start "0 1 2 3 4" format
	idle array healthy
	scrub check 0
}
