# SPDX-License-Identifier: GPL-2.0-or-later
#
# For tests of what watches an array: a level 5 array "a" of five 10 ms disks, and a directory
# to work in.  "load lib/observe", after lib/common.

bats_require_minimum_version 1.5.0

# Usage: preload PROGRAM
# Virtual time leaps while the guest waits for the host's files, so a timed step must need none.
preload() {
	local program

	program=$(type -P "$1")
	ldd "$program" | awk '$3 ~ /^\// { print $3 }' | xargs cat "$program" >/dev/null
}

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	raidsim create a --level 5 --volatile --null 5 --model fixed-latency --quiet
}

teardown() {
	clean_up && ! any /sys/kernel/tracing/instances/*
}

# Usage: job LINE...
# Writes job.fio.  Lines before the first section are global.
job() {
	printf '%s\n' '[global]' 'filename=/dev/mapper/a' 'direct=1' 'norandommap' "$@" >job.fio
}
