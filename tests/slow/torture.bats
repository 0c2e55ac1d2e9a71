#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The long run of the torture test.  TORTURE_SEED chooses other arrays and other cuts.

top=$(readlink -f "$BATS_TEST_DIRNAME/../..")

# Each array has its own seed, and so its own unit and layout, and takes 25 cuts.
in_guest() {
	local seed=$(($2 * 100)) shape members said status

	modprobe brd rd_nr=5 rd_size=6144
	members=(/dev/ram?)
	for _ in 1 2 3 4; do
		for shape in 5:3 5:5 1:2 01:4 10:4 5:4 5:5 1:3 01:4 10:4; do
			seed=$((seed + 1))
			said=$("$1" $seed 25 "${shape%:*}" "${members[@]::${shape#*:}}" 2>&1)
			status=$?
			echo "seed=$seed $said"
			((status == 0)) || return
		done
	done
}

@test "40 arrays of every redundant level keep their promises through 1,000 power cuts" {
	set -o pipefail
	make --silent -C "$top" guest-programs
	cd "$BATS_TEST_TMPDIR" || return
	"$top/tools/raidsim-vm" --cpus 2 -- bash -c "$(declare -f in_guest); in_guest \"\$@\"" bash \
		"$top/build/tests/vm/programs/torture" "${TORTURE_SEED:-0}" |
		tee tally | sed --unbuffered 's/^/# /' >&3
	[ "$(grep -c ' cuts=25 ' tally)" = 40 ]
}
