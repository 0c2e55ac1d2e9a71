#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The long race of commands.  TORTURE_SEED chooses other arrays and other commands.

top=$(readlink -f "$BATS_TEST_DIRNAME/../..")

# Usage: in_guest PROGRAM SEED TIMES
in_guest() {
	local seed=$(($2 * 100)) shape devices

	modprobe brd rd_nr=6 rd_size=1536
	devices=(/dev/ram?)
	for shape in 1:2 1:3 01:4 10:4 5:3 6:5; do
		"$1" $((++seed)) "$3" "${shape%:*}" "${devices[@]::${shape#*:}+1}" || return
	done
}

# Usage: race KERNEL TIMES
race() {
	set -o pipefail
	make --silent -C "$top" guest-programs
	cd "$BATS_TEST_TMPDIR" || return
	"$top/tools/raidsim-vm" --kernel "$1" --cpus 2 -- \
		bash -c "$(declare -f in_guest); in_guest \"\$@\"" bash \
		"$top/build/tests/vm/programs/race" "${TORTURE_SEED:-0}" "$2" |
		sed --unbuffered 's/^/# /' >&3
}

@test "every command succeeds 50 times amid the others, on each of six arrays" {
	race 6.12 50
}

@test "and 15 times under KASAN and lockdep" {
	race debug 15
}
