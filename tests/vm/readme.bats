#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: virtual-time
# shellcheck disable=SC2154 # lib/common sets top

load lib/common

# Usage: run_section HEADING
run_section() {
	cd "$BATS_TEST_TMPDIR" || return
	ln -s "$top/fio-jobs" "$top/tools" .
	run bash -e <<<"$(sed -n "/^## $1/,/^## /p" "$top/README.md" |
		sed -n '/^...sh$/,/^...$/{//!p}')"
	((status == 0))
}

@test "the README's three uses run as they are written" {
	run_section 'Three uses'
	[[ $output == *"524288 raidsim healthy 5 "*"Run status"*"@latency_us[rmw]"* ]]
	# The four writes touch eight stripes.
	[[ $(grep -c 'method=[a-z-]* latency_ns=' <<<"$output") == 8 && ! -e /dev/mapper/r5 ]]
}

@test "the README's run shows its workload, and names the fault that slowed it" {
	run_section 'The same with the tool'
	[[ $output == *"Workload "*"[small] rw=randwrite bs=4k"* ]]
	[[ $output == *"Faults at the start "*"delay 20ms on write (member 2)"* ]]
	[[ $output == *"on member 2, held up by an injected fault (delay)"*degraded* ]]
	[[ $output != *"on member "[0134]", held up"* ]]
	[[ -s lab.html && -s plots/method_phases.pdf && ! -e /dev/mapper/lab ]]
}
