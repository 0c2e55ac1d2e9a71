#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The torture test can fail: it is run against a module with a bug planted in it.

top=$(readlink -f "$BATS_TEST_DIRNAME/../..")

# Prints the verdict at each level, and the status that goes with it.
in_guest() {
	local level

	rmmod dm-raidsim && insmod planted/dm-raidsim.ko || return
	modprobe brd rd_nr=5 rd_size=6144
	for level in 1 01 10 5 6; do
		TORTURE_MOVES=tears "$1" 0 8 $level /dev/ram? 2>&1 | sed -n "1,2 s/^/level $level: /p"
		dmsetup remove_all
	done
}

@test "a bitmap that is left in the members' caches is caught at every level" {
	local -r file=dm-raidsim/array/metadata/metadata.c

	make --silent -C "$top" guest-programs
	cd "$BATS_TEST_TMPDIR" || return
	cp -r "$top"/{Kbuild,VERSION,dm-raidsim,scripts} .
	sed -i 's/REQ_META | REQ_FUA/REQ_META | (sector == RS_BITMAP_SECTOR ? 0 : REQ_FUA)/' $file
	grep -q 'RS_BITMAP_SECTOR ? 0' $file
	scripts/build-module "$("$top/tools/vm/kernel" 6.12)/build" planted KCFLAGS=-Werror

	"$top/tools/raidsim-vm" --virtual-time -- \
		bash -c "$(declare -f in_guest); in_guest \"\$@\"" bash \
		"$top/build/tests/vm/programs/torture" >verdicts
	sed 's/^/# /' verdicts >&3
	[ "$(grep -cE 'after [0-9]+ cuts: (sector|the members do not agree)' verdicts)" = 5 ]
}
