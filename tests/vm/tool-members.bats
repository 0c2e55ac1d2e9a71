#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# raidsim assemble, fail, replace, spare and wait.
# shellcheck disable=SC2086,SC2154 # the libraries set these variables, each to one word

load lib/common
load lib/tool

# Usage: stopped_array LEVEL DEVICE...
stopped_array() {
	raidsim create a -q --assume-clean --level "$@"
	fill
	raidsim remove a
}

@test "assemble takes members and spares in any order" {
	ram_members 5 2M
	raidsim create a --unit 40K --layout right-symmetric --assume-clean /dev/ram[0-3]
	raidsim spare a /dev/ram4
	fill
	table=$(dmsetup table a)
	raidsim remove a
	for order in "3 1 4 0 2" "4 3 2 1 0"; do
		read -ra devices <<<"$order"
		says "is healthy" raidsim assemble a "${devices[@]/#//dev/ram}"
		[ "$(dmsetup table a)" = "$table" ]
		intact
		raidsim remove a
	done
	raidsim assemble a --model fixed-latency,latency=100us --write-policy rmw "${members[@]}"
	intact
	says "a-disk0*latency 100us" dmsetup table
	raidsim remove a
	nothing_left
}

@test "level 6 through the verbs: it can spare two members, and a scrub names a wrong one" {
	local found='[.tables.problems.rows[] | "\(.kind) \(.member)"]'

	ram_members 7 3M
	raidsim create a -q --level 6 --unit 16K --assume-clean /dev/ram[0-4]
	fill
	raidsim set a --write-policy rmw
	scribble /dev/ram2 256 3
	# Data in stripe 0, and P in stripe 2.
	scribble /dev/ram2 264 1
	holds "$found"' == ["mismatch 2", "mismatch 2"]' scrub a --repair --wait
	scribble /dev/ram1 256 1
	scribble /dev/ram2 256 1
	holds "$found"' == ["mismatch 4", "mismatch 0", "doubtful 1", "doubtful 2", "doubtful 3"]' \
		scrub a --repair --wait
	fill
	raidsim fail a 0
	raidsim fail a 3
	refused "would lose data" fail a 1
	intact
	raidsim replace a 0 /dev/ram5
	raidsim spare a /dev/ram6
	raidsim wait a
	says "level 6*" raidsim status a
	state_is healthy
	raidsim remove a
	refused "too few members for level 6" assemble a /dev/ram[56]
	says "is degraded" raidsim assemble a /dev/ram{6,2,5}
	intact
}

@test "assemble refuses strangers, damage and too few members, before any write" {
	ram_members 6 2M
	stopped_array 0 /dev/ram3
	stopped_array 5 /dev/ram[0-2]
	cp /dev/ram0 /dev/ram5
	scribble /dev/ram2 0 256
	dd if=/dev/ram1 of=/dev/ram2 bs=16 count=1 conv=fsync status=none
	before=$(cksum "${members[@]}")
	refused "/dev/ram0 and /dev/ram3 belong to different arrays" assemble a /dev/ram{0,1,3}
	refused "/dev/ram4 has no raidsim superblock" assemble a /dev/ram{0,1,4}
	refused "superblock of /dev/ram2 is damaged" assemble a /dev/ram{0,1,2}
	refused "are copies of member 0" assemble a /dev/ram{0,1,5}
	refused "member 0 is missing, member 2 is missing; *--force" assemble a /dev/ram1
	[ "$(cksum "${members[@]}")" = "$before" ]
	nothing_left

	says "member 2 is missing*is degraded" raidsim assemble a /dev/ram{1,0}
	intact
	raidsim remove a
	says "is failed" raidsim assemble a --force /dev/ram1
	refused "a has failed" wait a
}

@test "after a power cut, assemble without a member is refused with the reason, until --force" {
	ram_members 3 2M
	raidsim create a --assume-clean --faults "${members[@]}"
	fill
	# Metadata is the first mebibyte: the power goes once the write has been announced there.
	raidsim fault a 0 power-cut shelf on write range 1M+1M
	run ! fill
	raidsim remove a
	refused "cut off in mid-write and lacks a member*--force" assemble a /dev/ram{2,1}
	nothing_left
	says "is degraded" raidsim assemble a --force /dev/ram{2,1}
	intact
}

@test "a stale member is not believed, and mirror halves that ran apart are not merged" {
	ram_members 2 2M
	stopped_array 1 "${members[@]}"
	raidsim assemble a /dev/ram1
	rm "$DATA"
	fill
	raidsim remove a
	says "member 0 (/dev/ram0) is out of date*is degraded" raidsim assemble a "${members[@]}"
	intact
	raidsim remove a

	raidsim assemble a /dev/ram0
	scribble $A 0 1
	raidsim remove a
	refused "each ran without the other" assemble a "${members[@]}"
	raidsim assemble a /dev/ram1
	refused "/dev/ram0 * has run apart from the running a" replace a 0 /dev/ram0
	raidsim replace a 0 /dev/ram0 --force
	raidsim wait a
	raidsim fail a 1
	intact
}

@test "fail drops a member, but not the last copy without --force" {
	raidsim create a --level 10 --ram 4x2M
	fill
	says "is degraded" raidsim fail a 0
	says "is failed already" raidsim fail a 0
	refused "no member 4; they are numbered 0 to 3" fail a 4
	refused "would lose data with member 1*--force" fail a 1
	raidsim fail a 3
	state_is "degraded 4 * failed * in-sync * in-sync * failed"
	intact
	says "is failed" raidsim fail a 1 --force
}

@test "replace rebuilds onto a new device, the same one or a throwaway, with metadata or without" {
	for kind in --assume-clean --volatile; do
		ram_members 4 2M
		raidsim create a $kind /dev/ram[0-2]
		fill
		raidsim fail a 0
		refused "cannot replace member 1 of a, as " replace a 1 /dev/ram3
		raidsim replace a 0 /dev/ram3
		says "a is healthy" raidsim wait a
		raidsim fail a 1
		scribble /dev/ram1 0 512
		raidsim replace a 1 /dev/ram1
		raidsim wait a
		raidsim replace a 2 --throwaway
		raidsim wait a
		state_is "healthy 3 1:3 in-sync 1:1 in-sync 7:"
		intact
		raidsim remove a
		nothing_left
	done
}

@test "a replacement that does not fit is refused before any write" {
	ram_members 1 2M
	mkswap --quiet /dev/ram0
	raidsim create a --ram 3x2M
	loop_members 1 1536K
	refused "is too small: it has 3072 sectors*needs 4096" replace a 0 "${members[0]}"
	loop_members 1 2M 4096
	refused "has 4096-byte sectors" replace a 0 "${members[0]}"
	refused "has 4096-byte sectors" spare a "${members[0]}"
	refused "holds data (swap); use --force" replace a 0 /dev/ram0
	state_is healthy
	raidsim replace a 0 /dev/ram0 --force
	refused "/dev/ram0 is in use by $A" spare a /dev/ram0 --force
	raidsim create b --level 0 --null 2
	refused "b is level 0" spare b --throwaway
}

@test "a spare takes over from a dead disk, and has the model of the others" {
	raidsim create a --ram 3x2M --model fixed-latency,latency=100us
	fill
	raidsim spare a --throwaway
	says "spares: 1" raidsim status a
	says "shelf a 3*latency 100us" dmsetup table a-disk3
	raidsim fault a 1 dead
	fill
	raidsim wait a
	holds '.state == "healthy" and .spares == 0 and .members[1].disk.name == "a-disk3"' status a
	raidsim fail a 0
	intact
	raidsim remove a
	nothing_left
}

@test "wait gives up at its time-out, and fails if the rebuild lost data" {
	raidsim create a --ram 3x9M --sync-rate 4K --faults
	raidsim fault a 0 bad-sectors permanent range 8M+4K
	raidsim fail a 2
	says "a rebuild runs" raidsim replace a 2 --throwaway
	refused "the rebuild of a is *% done after 100 ms" wait a --timeout 100ms
	raidsim set a --sync-rate 0
	refused "4 KiB of a could not be rebuilt" wait a
}
