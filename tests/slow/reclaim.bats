#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# A guest that is short of memory can only free some by writing to an array.

top=$(readlink -f "$BATS_TEST_DIRNAME/../..")

# Usage: count FILE NAME
count() {
	awk -v name="$2" '$1 == name { print $2 }' "/proc/$1"
}

# Usage: make_array LEVEL MEMBERS
# 64 MiB on disks that take a millisecond for each access.  Their memory is all taken at once.
make_array() {
	local i sectors=$((131072 / ($2 - 1) + 2048)) paths=()

	modprobe brd rd_nr="$2" rd_size=$((sectors / 2))
	for ((i = 0; i < $2; i++)); do
		dd if=/dev/zero of=/dev/ram$i bs=1M count=$((sectors / 2048)) oflag=direct status=none
		dmsetup create d$i --table "0 $sectors raidsim-disk /dev/ram$i 0 4 kind fixed latency 1ms"
		paths+=("/dev/mapper/d$i")
	done
	table="0 131072 raidsim $1 128 $2 ${paths[*]}"
	dmsetup create a --table "$table 2 format assume_clean"
}

# Usage: through_a_rebuild COMMAND...
# A member fails and is rebuilt while the command runs.
through_a_rebuild() {
	local job

	"$@" &
	job=$!
	sleep 2
	dmsetup message a 0 fail 1
	dmsetup reload a --table "$table 2 rebuild 1"
	dmsetup resume --nolockfs a
	wait $job
}

swap() {
	mkswap --quiet /dev/mapper/a
	swapon /dev/mapper/a
	through_a_rebuild "$hog" $(($(count meminfo MemAvailable:) / 1024 + 24)) 2
	swapoff /dev/mapper/a
	echo "$(count vmstat pswpout) pages swapped out, $(count vmstat pswpin) in"
	(($(count vmstat pswpin) > 8192))
}

# The file is twice the size of the memory that is left.
writeback() {
	mkfs.ext4 -q -O ^has_journal /dev/mapper/a
	mkdir /run/mnt
	mount /dev/mapper/a /run/mnt
	fallocate --length $(($(count meminfo MemAvailable:) - 24576))K /dev/shm/ballast
	through_a_rebuild "$hog" 48 2 /run/mnt/file
	rm /dev/shm/ballast
	umount /run/mnt
	e2fsck -fn /dev/mapper/a &>/dev/null
	echo "$(count vmstat nr_written) pages written back, $(count vmstat pgsteal_file) reclaimed"
	(($(count vmstat pgsteal_file) > 16384))
}

until_idle() {
	until [[ $(dmsetup status a) == *"action idle"* ]]; do
		sleep 0.2
	done
}

# Usage: in_guest HOG LOAD LEVEL MEMBERS
in_guest() {
	set -e
	hog=$1
	make_array "$3" "$4"
	"$2"
	until_idle
	dmsetup message a 0 scrub check
	until_idle
	[[ $(dmsetup status a) == *" healthy "*" scrub done mismatches 0 "* ]]
	(($(count vmstat oom_kill) == 0))
}

# Usage: squeeze LOAD LEVEL MEMBERS
squeeze() {
	local functions

	set -o pipefail
	functions=$(declare -f count make_array through_a_rebuild swap writeback until_idle in_guest)
	make --silent -C "$top" guest-programs
	cd "$BATS_TEST_TMPDIR" || return
	"$top/tools/raidsim-vm" --memory 288M --timeout 900 -- \
		bash -c "$functions; in_guest \"\$@\"" bash "$top/build/tests/vm/programs/hog" "$@" |
		sed 's/^/# /' >&3
}

@test "swap on a mirror" {
	squeeze swap 1 2
}

@test "swap on level 5" {
	squeeze swap 5 3
}

@test "writeback to a mirror under reclaim" {
	squeeze writeback 1 2
}

@test "writeback to level 5 under reclaim" {
	squeeze writeback 5 3
}
