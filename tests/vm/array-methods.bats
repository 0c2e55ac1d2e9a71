#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: kernels=6.12,6.1,latest quick
#
# What each request costs, by the members' own counters.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

@test "on five members one unit takes 2 reads and 2 writes, three 1 and 4, a stripe 0 and 5" {
	disks 5 2M
	array 5 128 "0 1 2 3 4" volatile
	costs 2 2 write 128+128
	costs 2 3 write 512+256
	costs 1 4 write 1024+384
	costs 0 5 write 1536+512
	costs 1 0 check 128+128
	io_and_members check all
}

@test "a tie goes to read-modify-write, and only the rows touched are read and written" {
	disks 4 2M
	array 5 128 "0 1 2 3" volatile
	costs 2 2 write 3+5
	is "${reads_of[*]}, $sectors_read $sectors_written" "1 0 0 1, 10 10"
	costs 4 4 write 126+3
	is "$sectors_read $sectors_written" "6 6"
}

@test "write_policy forces a method, from the table or by message" {
	disks 5 2M
	array 5 128 "0 1 2 3 4" volatile write_policy reconstruct
	costs 3 2 write 0+128
	tell write_policy rmw
	costs 4 4 write 0+384
	costs 0 5 write 512+512
	tell write_policy auto
	costs 1 4 write 0+384
	io_and_members check all
}

@test "a request is one access for each member, however small the unit" {
	disks 5 2M
	array 5 8 "0 1 2 3 4" volatile read_through on
	costs 0 5 write 0+1024
	costs 5 0 check 0+1024
	restart "0 1 2 3 4" volatile
	io check 0+1024
	count
	is "$sectors_read" 1024
	stop
	array 0 8 "0 1 2 3" volatile
	costs 0 4 write 4+1000
	costs 4 0 check 4+1000
	stop
	array 10 8 "0 1 2 3" volatile
	costs 0 4 write 4+1000
	costs 2 0 check 4+1000
}

@test "with a member missing, each write takes the one method that is left" {
	disks 5 2M
	array 5 128 "- 1 2 3 4" volatile
	costs 3 1 write 0+8
	costs 3 3 write 128+256
	costs 4 0 check 0+8
	costs 0 1 write 2048+8
	costs 0 4 write 512+512
	io_and_members check all
}

@test "small sequential writes that arrive together become full stripes, unless write_merge is off" {
	disks 5 2M
	array 5 32 "0 1 2 3 4" volatile
	io write 0+8x32
	count
	is "$reads" 0
	((writes <= 10))
	costs 0 5 write 352+32,256+32,320+32,288+32
	costs 2 2 write 512+8
	tell write_merge off
	costs 32 32 write 1024+8x16
	io_and_members check all
}

@test "batches of 4 KiB sequential writes cause no more member reads than under md" {
	# Each size of batch has three stripes to itself, which md has not cached.
	reads_under_batches() {
		local size first=0 end commands

		for size in 8 16 32 48 64; do
			commands=()
			for ((end = first + 1536; first < end; first += 8 * size)); do
				commands+=(write "$first+8x$size")
			done
			count
			io "${commands[@]}"
			count
			echo "$reads" "$sectors_read"
		done
	}
	disks 5 2M
	mdadm --create /dev/md0 --run --quiet --level 5 --raid-devices 5 --chunk 64 --assume-clean \
		--metadata 1.0 --bitmap none /dev/mapper/d[0-4]
	mapfile -t theirs < <(device=/dev/md0 reads_under_batches)
	mdadm --stop --quiet /dev/md0
	array 5 128 "0 1 2 3 4" volatile
	mapfile -t ours < <(reads_under_batches)

	is "${#theirs[@]} ${#ours[@]}" "5 5"
	for i in "${!ours[@]}"; do
		echo "reads and sectors: md ${theirs[i]}, raidsim ${ours[i]}"
		((${ours[i]% *} <= ${theirs[i]% *}))
	done
}

@test "mirror reads follow read_policy" {
	disks 4 2M
	array 1 8 "0 1" volatile
	io check 4000+8
	count
	io check 0+8 check 4008+8 check 8+8 check 4016+8 check 4024+8
	count
	is "${reads_of[*]}" "3 2 0 0"

	# The nearer head is busy.
	disk 0 fault hang
	io_in_background check 4032+8
	await disk_says 0 hung=1
	io check 4040+8
	disk 0 release
	finish_io

	tell read_policy round-robin
	costs 4 0 check 0+8 check 8+8 check 16+8 check 24+8
	is "${reads_of[*]}" "2 2 0 0"
	stop
	array 01 8 "0 1 2 3" volatile read_policy split
	costs 4 0 check 0+64
	is "${reads_of[*]}, $sectors_read" "1 1 1 1, 64"
}

@test "stats count what the members count, and can be reset" {
	# Prints the count, sectors and errors of a line, and the sum of its buckets.
	counted() {
		[[ $stats =~ $1\ ([0-9]+\ [0-9]+\ [0-9]+)\ [0-9]+\ (([0-9]+,){31}[0-9]+) ]]
		echo "${BASH_REMATCH[1]} $((${BASH_REMATCH[2]//,/+}))"
	}
	disks 5 2M
	array 5 128 "0 1 2 3 4" volatile
	io write 0+8 write 0+384 write 512+1024 check 0+8 flush -
	count
	stats=$(tell stats)
	is "$(counted "request write")" "3 1416 0 3"
	is "$(counted "request read")" "1 8 0 1"
	is "$(counted "method rmw")" "1 8 0 1"
	is "$(counted "method reconstruct")" "1 384 0 1"
	is "$(counted "method full-stripe")" "2 1024 0 2"
	is "$(counted "member 0 read")" "${reads_of[0]} 16 0 2"
	is "$(counted "member 4 write")" "3 392 0 3"
	tell stats reset
	stats=$(tell stats)
	is "$(counted "request write"), $(counted "member 0 read")" "0 0 0 0, 0 0 0 0"
}

@test "each stripe of a request is traced, and one id ties its events together" {
	disks 5 2M
	array 5 32 "0 1 2 3 4" volatile
	disk 4 fault delay 200ms on read
	trace request_start request_done stripe_done member_done state_change
	io write 120+360
	is "$(traced stripe_done stripe method sectors | tr ' ' '\n' | sort | xargs)" \
		"0:rmw:8 1:full-stripe:128 2:full-stripe:128 3:reconstruct:96"
	is "$(traced request_ op sector sectors)" "write:120:360 write:120:360"
	is "$(traced . id | tr ' ' '\n' | sort -u | wc -l)" 1
	is "$(traced "purpose=pre-read" op)" "read read read"
	IFS=: read -r slowest read_ns latency_ns <<<"$(traced "stripe=0 " slowest_member read_ns \
		latency_ns)"
	((slowest == 4 && read_ns >= 200000000 && latency_ns >= read_ns))
	tell fail 2
	is "$(traced state_change member state)" "2:failed -1:degraded"
}
