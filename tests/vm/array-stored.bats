#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Arrays that a released module left on disk open whole.  data/make-arrays describes them.
# tests/slow/stored.bats sets STORED_LEVELS to every redundant level, which brings in level 0 too.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

redundant=${STORED_LEVELS:-5}

setup_file() {
	tar --extract --file "$BATS_TEST_DIRNAME/data/format-1.tar.xz" --directory "$BATS_FILE_TMPDIR"
	seq -f %4095.0f 0 127 >"$BATS_FILE_TMPDIR/contents"
}

# Usage: open_stored STATE [WORD...]
open_stored() {
	local loop i all=''

	echo "level $level, $1"
	unit=16 disk_sectors=2304 list="0 1 2 3"
	[[ $level != 1 ]] || list="0 1"
	image=/dev/shm/member.$SRANDOM
	cp "$BATS_FILE_TMPDIR/$level-$1" "$image"
	loop=$(losetup --find --show "$image")
	for i in 0 1 2 3 4; do
		all+="d$i,,$((FIRST_MINOR + i)),,"
		all+="0 $disk_sectors raidsim-disk $loop $((i * disk_sectors)) 3 shelf s $i;"
	done
	dmsetup create --concise "${all%;}"
	start "$list" "${@:2}"
}

# Usage: holds_old_data FIRST_SECTOR
# All but the last stripe, which was being written if the power was cut.
holds_old_data() {
	cmp --ignore-initial $(($1 * 512)) --bytes $(((sectors * 15 / 16 - $1) * 512)) \
		"$A" "$BATS_FILE_TMPDIR/contents"
}

# Usage: members_are LETTER
# Member 1 is in this state, and the others are in sync.
members_are() {
	local expected=I${1}II

	[[ $level != 1 ]] || expected=I$1
	status_matches members "$expected"
}

# Usage: write_and_restart [WORD...]
write_and_restart() {
	holds_old_data 0
	io write 0+40
	restart "$list" "$@"
	io check 0+40
	holds_old_data 40
}

close_stored() {
	dmsetup remove --retry a d0 d1 d2 d3 d4
	rm "$SHADOW"
}

@test "format 1: clean arrays" {
	for level in ${STORED_LEVELS:+0} ${STORED_LEVELS:-1 5}; do
		open_stored clean
		status_is array healthy action idle
		write_and_restart
		status_is array healthy
		close_stored
	done
}

@test "format 1: a stripe that was cut off in mid-write is resynced" {
	for level in ${STORED_LEVELS:+0} $redundant; do
		open_stored cut
		idle array healthy
		write_and_restart
		[[ $level == 0 ]] || scrub check 0
		close_stored
	done
}

@test "format 1: a member that had failed stays failed" {
	for level in $redundant; do
		open_stored degraded
		write_and_restart
		status_is array degraded
		members_are F
		close_stored
	done
}

@test "format 1: a rebuild carries on" {
	for level in $redundant; do
		open_stored rebuilding sync_rate 1
		status_is action rebuild
		members_are R
		((state[done] > 8))
		write_and_restart
		idle array healthy
		scrub check 0
		close_stored
	done
}

@test "format 1: a spare is still one, and takes over" {
	for level in $redundant; do
		open_stored spare spare /dev/mapper/d4
		write_and_restart spare /dev/mapper/d4
		status_is array healthy spares 1
		tell fail 0
		idle array healthy spares 0
		holds_old_data 40
		close_stored
	done
}

@test "format 1: rows that a rebuild lost stay on record, until a scrub fills them" {
	for level in $redundant; do
		open_stored lost
		status_is lost 8
		write_and_restart
		status_is lost 8
		members_are R
		scrub check 0
		status_matches array healthy lost 0
		close_stored
	done
}

# Usage: versions_are MEMBER VERSIONS
# Of its two superblocks, in ascending order.
versions_are() {
	local copy found=''

	for copy in 0 32768; do
		found+=$(od -An -tu4 -N4 -j $(($1 * disk_sectors * 512 + copy + 8)) "$image")
	done
	found=${found// /}
	is "${found/21/12}" "$2"
}

@test "format 1: a power cut in the move to format 2 loses nothing" {
	level=5
	for written in 0 1; do
		open_stored clean
		disk 1 fault power-cut shelf on write range 0+72 skip $written
		io_fails write 0+40
		stop
		versions_are 1 $((written ? 12 : 11))
		disk 1 power on shelf
		start "$list"
		idle array healthy
		write_and_restart
		versions_are 1 22
		close_stored
	done
}
