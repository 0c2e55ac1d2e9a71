#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: virtual-time
#
# What spares accesses on disks: the stripe cache, combined writes and cheap bitmap marks.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

# Usage: stream SIZE DEPTH BYTES
# Sequential writes that are submitted one by one, and then verified.
stream() {
	fio --name=stream --filename="$A" --direct=1 --ioengine=libaio --rw=write --bs="$1" \
		--iodepth="$2" --size="$3" --verify=crc32c --verify_state_save=0 --output=/dev/null
}

@test "what was just written is not read again, unless the cache is off or a method is forced" {
	disks 5 2M
	array 5 128 "0 1 2 3 4" volatile
	costs 2 2 write 8+8
	costs 0 2 write 8+8
	costs 0 2 write 9+2
	costs 1 2 write 136+8
	is "$(used cache-hit)" 5
	tell write_policy rmw
	costs 2 2 write 8+8
	tell write_policy auto
	costs 2 2 write 136+8
	io_and_members check all
	reload "0 1 2 3 4" volatile stripe_cache 0
	costs 4 4 write 8+8 write 8+8
}

@test "the cache stays right through full stripes, discards, repairs, rebuilds and a suspend" {
	loop_members 5 1200K
	wrap
	for level in 5 6; do
		array "$level" 16 "0 1 2 3" format assume_clean spare /dev/mapper/d4
		stripe=$((16 * (level == 5 ? 3 : 2)))
		io_and_members write 0+8 write "0+$stripe" write 0+8
		io_and_members write 0+8 discard "0+$stripe" write 0+8

		# A scrub reads the members, and what it rewrites is forgotten.
		spoil 1 "$DATA_SECTOR" 8
		scrub repair 1
		io write 16+8 write 0+8
		scrub check 0

		dmsetup suspend a
		dmsetup resume a
		hits=$(used cache-hit)
		io write 0+8
		is "$(used cache-hit)" "$hits"
		tell fail 3
		io churn 100
		idle array healthy
		io churn 100
		scrub check 0
		start_over
	done
}

@test "a stream of single blocks reads each stripe once, and whole when degraded" {
	disks 5 2M
	for list in "0 1 2 3 4" "0 - 2 3 4"; do
		array 5 32 "$list" volatile
		stream 4K 1 640K
		# The first stripe is under way before the stream is known.  Two lose their parity.
		[[ $list == *-* ]] && stripes=7 || stripes=9
		is "$(used prefetch)" "$stripes"
		tell stats reset
		stream 4K 1 640K
		is "$(used prefetch)" 0
		stop
	done
}

@test "the writes of a shallow stream do not wait for each other inside a stripe" {
	disks 3 2M fault delay 5ms
	array 5 128 "0 1 2" volatile
	trace stripe_done
	stream 4K 4 1M
	# The first two stripes show the stream's depth.
	is "$(traced "stripe=[2-7] .*method=(rmw|reconstruct)" lock_ns |
		awk '{ for (i = 1; i <= NF; i++) n += $i > 1e6; print n, "of", NF }')" "0 of 192"
	scrub check 0
}

@test "writes that wait for a stripe are combined, unless write_combine is off" {
	disks 5 3M fault delay 5ms
	for level in 5 6; do
		array "$level" 32 "0 1 2 3 4" volatile
		trace stripe_done
		stream 12K 16 3M
		# Kernel 7.3 lends these writes no plug, so a worker merges most before they can wait.
		(($(traced "method=full-stripe" stripe | wc -w) > 128 && $(used combine) > 0))
		[[ $(traced "method=full-stripe" combined) == *[1-9]* ]]
		tell write_combine off
		tell stats reset
		stream 12K 16 240K
		is "$(used combine) $(used prefetch)" "0 0"
		scrub check 0
		start_over
	done
}

@test "a mark goes to one more member than may be lost, and any of them will do" {
	disks 5 13M shelf s @
	for level in 5 6; do
		array "$level" 16 "0 1 2 3 4" format assume_clean
		io write 0+8
		costs 2 $((2 * (level - 3))) write $((sectors - 8))+8
		tell fast_marks off
		costs 2 $((5 + level - 3)) write $((sectors / 2))+8
		disk 0 power cut shelf
		stop
		disk 0 power on shelf
		for list in "- 1 2 3 4" "0 - 2 3 4" "0 1 - 3 4" "0 1 2 - 4" "0 1 2 3 -"; do
			compose "$list" force
			dmsetup create a --readonly --table "$line"
			status_is suspect 24576
			stop
		done
		start "0 1 2 3 4"
		start_over
	done
}
