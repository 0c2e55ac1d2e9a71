#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The torture test can fail: it is run against modules with a bug planted in them.

top=$(readlink -f "$BATS_TEST_DIRNAME/../..")

# Usage: plant FILE SED_SCRIPT
plant() {
	make --silent -C "$top" guest-programs
	cd "$BATS_TEST_TMPDIR" || return
	cp -r "$top"/{Kbuild,VERSION,dm-raidsim,scripts} .
	sed -i "$2" "$1"
	cmp --silent "$1" "$top/$1" && return 1
	scripts/build-module "$("$top/tools/vm/kernel" 6.12)/build" planted KCFLAGS=-Werror
}

# Usage: in_guest PROGRAM ROUNDS ROWS LEVEL...
# Prints the verdict at each level, and the status that goes with it.
in_guest() {
	local level

	rmmod dm-raidsim && insmod planted/dm-raidsim.ko || return
	modprobe brd rd_nr=5 rd_size=$((1024 + $3 / 2))
	for level in "${@:4}"; do
		"$1" 0 "$2" "$level" /dev/ram? 2>&1 | sed -n "1,2 s/^/level $level: /p"
		dmsetup remove_all
	done
}

# Usage: is_caught ROUNDS ROWS LEVEL...
is_caught() {
	local -r broken='sector|the members do not agree|the array does not start'

	"$top/tools/raidsim-vm" --virtual-time -- \
		bash -c "$(declare -f in_guest); in_guest \"\$@\"" bash \
		"$top/build/tests/vm/programs/torture" "$@" >verdicts
	sed 's/^/# /' verdicts >&3
	[ "$(grep -cE "after [1-9][0-9]* cuts: ($broken)" verdicts)" = $(($# - 2)) ]
}

@test "a bitmap that is left in the members' caches is caught at every level" {
	plant dm-raidsim/array/metadata/metadata.c \
		's/REQ_META | REQ_FUA/REQ_META | (sector == RS_BITMAP_SECTOR ? 0 : REQ_FUA)/'
	TORTURE_MOVES=tears is_caught 8 10240 1 01 10 5 6
}

@test "a stripe that may reach the medium before its log record is caught at both levels" {
	plant dm-raidsim/array/metadata/log.c \
		's/REQ_META | REQ_FUA/REQ_META | (sector == RS_RING_SECTOR ? REQ_FUA : 0)/'
	TORTURE_WORDS="consistency log" TORTURE_MOVES=none is_caught 100 256 5 6
}
