#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# raidsim create, status and remove, and what create refuses.
# needs: quick
# shellcheck disable=SC2086,SC2154 # the libraries set these variables, each to one word

load lib/common
load lib/tool

@test "every level is made in memory with the size of its data, and removed without a trace" {
	for shape in "0 12288" "1 2048" "01 6144" "10 6144" "5 10240"; do
		read -r level sectors <<<"$shape"
		says "$A is healthy" raidsim create a --level "$level" --ram 6x2M
		says "0 $sectors raidsim $level 128 6 " dmsetup table a
		fill
		intact
		raidsim remove a
		nothing_left
	done
}

@test "sizes are read as people type them, and options reach the table" {
	for shape in "--unit 64k:128" "--unit=40KiB:80" "--unit 1.5M:3072" "--stripe 1mb:1024"; do
		raidsim create a -q --level RAID5 ${shape%:*} --null 3 --member-size 0.75g
		says "raidsim 5 ${shape#*:} 3 " dmsetup table a
		raidsim remove a
	done
	raidsim create a --layout right-asymmetric --write-policy rmw --queue-depth 2 --volatile \
		--ram "3 x 1 MiB"
	says "0 4096 * 7 volatile layout right-asymmetric write_policy rmw queue_depth 2" \
		dmsetup table a
}

@test "status shows one array or all, as text or JSON" {
	says "no array is running" raidsim status
	ram_members 3 2M
	raidsim create a --level 5 --assume-clean /dev/ram0 - /dev/ram2
	raidsim create b --level 1 --null 2
	says "a: degraded*2 MiB, level 5*1  missing*2  in-sync     /dev/ram2*b: healthy*1 TiB" \
		raidsim status
	holds '.level == "5" and .state == "degraded" and .bytes == 2097152 and .members == [
		{index: 0, device: "/dev/ram0", state: "in-sync"},
		{index: 1, device: null, state: "missing"},
		{index: 2, device: "/dev/ram2", state: "in-sync"}]' status $A
	holds 'map(.name) == ["a", "b"]' status
	refused "b-null0 is not a raidsim array" status b-null0
	refused "$A exists already" create a --ram 3x2M
	raidsim remove a b
	nothing_left
}

@test "members full of noise are made consistent, unless they are assumed clean" {
	ram_members 3 12M
	for case in ":0" "--volatile:0" "--assume-clean:16"; do
		scribble /dev/ram1 1600 16 # between the ends that create zeroes
		raidsim create a --force ${case%:*} "${members[@]}"
		says "\"mismatches\": ${case#*:}," raidsim scrub a --wait --json
		raidsim remove a
	done
}

@test "a device that holds data is refused, untouched, until --force" {
	ram_members 6 2M
	mkfs.ext4 -q -O ^has_journal /dev/ram0
	printf '\0\0\0\0\x83\0\0\0\x08\0\0\0\x08\0\0\0%48s\x55\xaa' '' | tr ' ' '\0' |
		dd of=/dev/ram1 bs=66 seek=446 iflag=fullblock oflag=seek_bytes status=none
	mdadm --create /dev/md0 --quiet --run --level 0 --force --raid-devices 1 --chunk 4 \
		--metadata 1.0 /dev/ram2
	refused "/dev/ram2 is in use by /dev/md0" create a --force --level 0 /dev/ram2
	mdadm --stop --quiet /dev/md0
	raidsim create a --level 0 /dev/ram3
	raidsim remove a
	mkswap --quiet /dev/ram4
	before=$(cksum "${members[@]}")

	refused "/dev/ram0 holds an ext4 filesystem; use --force" create a --level 1 /dev/ram{5,0}
	refused "holds a dos partition table" create a --level 1 --volatile /dev/ram{5,1}
	refused "holds part of a RAID*linux_raid_member" create a --level 1 /dev/ram{5,2}
	refused "holds a member of a raidsim array" create a --level 1 /dev/ram{5,3}
	refused "holds data (swap)" create a --level 1 /dev/ram{5,4}
	[ "$(cksum "${members[@]}")" = "$before" ]
	nothing_left

	raidsim create a --force --assume-clean "${members[@]}"
	[ -z "$(blkid --probe "${members[@]}")" ]
}

@test "a device that is mounted, in use or named twice is refused even with --force" {
	loop_members 3 2M
	create=(create a --force --level 1 "${members[0]}")
	mkfs.ext4 -q -O ^has_journal "${members[1]}"
	mount "${members[1]}" "$BATS_TEST_TMPDIR"
	refused "${members[1]} is mounted on $BATS_TEST_TMPDIR" "${create[@]}" "${members[1]}"
	umount "${members[1]}"
	dmsetup create other --table "0 8 linear ${members[2]} 0"
	refused "is in use by /dev/mapper/other" "${create[@]}" "${members[2]}"
	dmsetup remove other

	refused "is named twice" "${create[@]}" "${members[0]}"
	ln -s "${members[0]}" /dev/shm/member.link
	refused "is named twice, the second time as" "${create[@]}" /dev/shm/member.link
	file=$(<"/sys/block/${members[0]#/dev/}/loop/backing_file")
	refused "they show the same file" "${create[@]}" "$(losetup --find --show "$file")"
	refused "is read-only" "${create[@]}" "$(losetup --find --show --read-only "$file")"
	refused "is not a block device; losetup" "${create[@]}" "$file"
	refused "cannot open /dev/absent: No such file" "${create[@]}" /dev/absent
	refused "too small: it has 2 MiB, and a member needs 3 MiB" "${create[@]}" - --unit 2M
	nothing_left 5
}

@test "a create that the kernel refuses gives the reason, and leaves nothing" {
	ram_members 3 2M
	# The last slot of the shelf that the array's disks will want.
	dmsetup create squatter --table "0 8 raidsim-disk /dev/ram2 0 3 shelf a 1"
	for stock in "--ram 2x2M" "--null 2" "/dev/ram0 /dev/ram1"; do
		refused "cannot start a-disk1: *has that slot" create a --level 1 --faults $stock
	done
	dmsetup remove squatter
	nothing_left
	raidsim create a --level 1 /dev/ram0 /dev/ram1
}

@test "--model with --null stacks full-size disks that take the model's time" {
	raidsim create a --model seagate-st3500630ns --null 4
	dd if=$A of=/dev/null bs=4K count=1 skip=300M iflag=direct status=none
	holds '.bytes > 1.49e12 and .bytes < 1.51e12 and .volatile and
		([.members[].disk.accesses] | add) == 1 and
		([.members[].disk.busy_ns] | add) > 5e6' status a
	raidsim remove a
	nothing_left
}

@test "a device that is too slow for its model draws a warning" {
	ram_members 1 2M
	dmsetup create slow --table "0 4096 raidsim-disk /dev/ram0 0"
	raidsim create a --level 0 --volatile --model fixed-latency,latency=100us /dev/mapper/slow
	[[ $(raidsim status a 2>&1) != *warning* ]]
	dmsetup message slow 0 fault delay 20ms
	dd if=$A of=/dev/null bs=4K count=3 iflag=direct status=none
	for verb in status stats remove; do
		says "warning: *too slow for the model (/dev/mapper/slow in 3 of 3" raidsim $verb a
	done
}

@test "remove refuses an array in use, releases hung requests, and sweeps up after dmsetup" {
	raidsim create a --level 1 --ram 2x3M --faults
	mkfs.ext4 -q -O ^has_journal $A
	mount $A "$BATS_TEST_TMPDIR"
	refused "a is mounted on $BATS_TEST_TMPDIR" remove a
	umount $A

	raidsim fault a 1 hang
	fill &
	eventually says "hung=[1-9]" dmsetup status a-disk1
	raidsim remove a
	wait $!
	nothing_left

	raidsim create a --null 3 --faults
	dmsetup remove a
	raidsim remove a
	nothing_left
	refused "there is no array 'a'" remove a
}

# Usage: partition DEVICE
# One partition of 12 MiB where fdisk would put it, which is an array's data offset, with swap.
partition() {
	printf '\0\0\0\0\x83\0\0\0\0\x08\0\0\0\x60\0\0' |
		dd of="$1" bs=1 seek=446 conv=notrunc status=none
	printf '\x55\xaa' | dd of="$1" bs=1 seek=510 conv=notrunc,fsync status=none
	partx --add "$1"
	mkswap --quiet "$1"p1
}

@test "a new array is blank, and its members' partitions are gone" {
	loop_members 3 16M
	for how in "--level 5" "--level 1 --assume-clean" "--level 0 --volatile"; do
		partition "${members[0]}"
		# shellcheck disable=SC2086 # words
		raidsim create a --force $how "${members[@]}"
		run -2 blkid --probe $A
		[[ ! -e ${members[0]}p1 ]]
		raidsim remove a
	done

	# Nor does an earlier array show through, at either end, unless that is asked for.
	raidsim create a --level 5 --force "${members[@]}"
	mkswap --quiet $A
	scribble $A $(($(blockdev --getsz $A) / 8 - 1)) 1
	raidsim remove a
	raidsim create a --level 5 --force --assume-clean "${members[@]}"
	says swap blkid --probe $A
	raidsim remove a
	raidsim create a --level 5 --force "${members[@]}"
	cmp --bytes "$(blockdev --getsize64 $A)" $A /dev/zero
}

@test "a disk with an open partition is refused, and a replacement loses its partitions" {
	loop_members 3 16M
	mkswap --quiet "${members[0]}"
	partition "${members[2]}"
	refused "partition loop*p1 is open" create a --force "${members[@]}" 4<"${members[2]}p1"
	says swap blkid --probe "${members[0]}"

	raidsim create a --level 1 --force --assume-clean "${members[@]:0:2}"
	raidsim replace a 1 "${members[2]}" --force
	[[ ! -e ${members[2]}p1 ]]
}

@test "two commands at once cannot both take a device" {
	loop_members 3 8M
	for name in a b; do
		raidsim create $name --level 5 --volatile --faults --force "${members[@]}" 3>&- &
		creators+=($!)
	done
	wait "${creators[@]}" || true
	arrays=$(dmsetup status --target raidsim)
	[[ $arrays == [ab]:*healthy* && $arrays != *$'\n'* ]]
}
