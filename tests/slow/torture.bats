#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The long run of the torture test.  Documentation/torture.rst lists the variables that it takes.

top=$(readlink -f "$BATS_TEST_DIRNAME/../..")

# Usage: in_guest PROGRAM SEED ROUNDS ROWS
# Each array has its own seed, and so its own unit and layout.
in_guest() {
	local seed=$2 shape devices said status

	modprobe brd rd_nr=16 rd_size=$(((2048 + $4) / 2))
	devices=(/dev/ram{0..15})
	for shape in ${TORTURE_SHAPES:-5:3 1:2 10:4 5:5 1:3 01:4 6:4 6:6}; do
		seed=$((seed + 1))
		said=$("$1" $seed "$3" "${shape%:*}" "${devices[@]::${shape#*:}+1}" 2>&1)
		status=$?
		echo "seed=$seed $said"
		((status == 0)) || return
	done
}

# Usage: torture SEED ROUNDS ROWS VM_OPTION...
torture() {
	set -o pipefail
	make --silent -C "$top" guest-programs
	cd "$BATS_TEST_TMPDIR" || return
	"$top/tools/raidsim-vm" "${@:4}" -- bash -c "$(declare -f in_guest); in_guest \"\$@\"" bash \
		"$top/build/tests/vm/programs/torture" $((${TORTURE_SEED:-0} * 1000 + $1)) "$2" "$3" |
		tee tally | sed --unbuffered 's/^/# /' >&3
	grep -q " rounds=$2 " tally
}

@test "small arrays keep their promises through 80 rounds each" {
	torture 100 80 1024 --virtual-time
}

@test "arrays with a log do, through every move" {
	TORTURE_WORDS="consistency log" TORTURE_SHAPES=${TORTURE_SHAPES:-5:3 5:5 6:4 6:6} \
		torture 300 48 10240 --virtual-time
}

# The arrays are as small as can be, which makes a cut cheap.
@test "arrays with a log lose nothing in 10,000 power cuts" {
	local shapes

	shapes=$(printf '5:3 6:4 5:4 6:5 %.0s' {1..10})
	TORTURE_WORDS="consistency log" TORTURE_MOVES=none TORTURE_SHAPES=${TORTURE_SHAPES:-$shapes} \
		torture 400 210 256
}

@test "arrays of two regions do through 16 rounds each, on two CPUs" {
	torture 200 16 10240 --cpus 2
}
