#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The perf recipes and the bpftrace scripts.
# shellcheck disable=SC2154 # lib/common sets "top"

load lib/common
load lib/observe
load ../lib/guide

# Usage: watch_writes SCRIPT
# Four writes of five units each cut five stripes into 4, 1+3, 2+2, 3+1 and 4 units.
watch_writes() {
	raidsim set a --stripe-cache 0 --quiet
	run -0 bpftrace "$top/tools/bpftrace/$1.bt" \
		-c "$(type -P dd) if=/dev/zero of=/dev/mapper/a bs=320K count=4 oflag=direct"
}

# Usage: value_of MAP_ENTRY
value_of() {
	local rest=${output#*"$1: "}

	echo "${rest%%$'\n'*}"
}

@test "the perf recipes count, print, sort and filter the stripes of one write" {
	raidsim create data --level 5 --null 5 --model fixed-latency --quiet
	run -0 run_guide Documentation/tracepoints.rst "perf recipes"
	[[ $output == *" 1 "*request_done*" 2 "*stripe_done*" 9 "*member_done* ]]
	[ "$(grep -c 'method=full-stripe latency_ns=[1-9]' <<<"$output")" = 1 ]
	[ "$(grep -c 'method=rmw latency_ns=[1-9]' <<<"$output")" = 2 ]
	grep -E '50.00% +1 +rmw' <<<"$output"
	grep -E '100.00% +1 +dd' <<<"$output"
}

@test "stripe-latency.bt gives each method its stripes and phases" {
	watch_writes stripe-latency
	[ "$(value_of '@stripes[full-stripe]')" = 2 ]
	[ "$(value_of '@stripes[rmw]')" = 2 ]
	[ "$(value_of '@stripes[reconstruct]')" = 4 ]
	[ "$(value_of '@mean_read_us[full-stripe]')" = 0 ]
	[ "$(value_of '@mean_read_us[rmw]')" -ge 10000 ]
	[ "$(value_of '@mean_us[rmw]')" -ge 20000 ]
}

@test "write-amplification.bt counts data, parity and pre-reads" {
	watch_writes write-amplification
	[[ $output == *"arrays: "*" 1280 KiB"*"members: "*" 1792 KiB"*"members: 640 KiB"*" 1.40"* ]]
}

@test "stragglers.bt puts the slow member last" {
	raidsim fault a 3 delay 300ms
	watch_writes stragglers
	[[ $(grep @mean_us <<<"$output" | tail -n 1) == *", 3]: "* ]]
	[[ $(grep @times_slowest <<<"$output" | tail -n 1) == *", 3]: "* ]]
}
