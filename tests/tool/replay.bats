#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# raidsim replay onto an image file.  tests/vm/replay.bats has arrays, faults and timing.

bats_require_minimum_version 1.5.0
load ../lib/trace

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	truncate --size 8M image probe
	workload 500 100 >trace
	run raidsim replay trace probe --duration 1us
	[[ $output != *'no direct I/O'* && $output != *'set up io_uring'* ]] || skip "$output"
}

replay() {
	run -0 --separate-stderr raidsim replay --json "$@"
}

# Usage: written IMAGE
# Prints the numbers of its 4 KiB blocks that are not all zeroes.
written() {
	cmp --verbose "$1" /dev/zero 2>/dev/null | awk '{ print int(($1 - 1) / 4096) }' | uniq | xargs
}

@test "a dry run counts the trace and its wrap-around, and writes nothing" {
	printf '%s\n' 0,0,4096,r,0 0,49144,4096,w,3600 >trace
	replay trace image --dry-run
	result_holds '[.reads, .writes, .bytes, .demanded_duration_s, .wrap_factor] ==
		[1, 1, 8192, 3600, 3] and noted("wrapped") and noted("whole second")'
	[[ $(stat --format %b image) == 0 ]]
}

@test "writes land where the trace says, wrapped around, and nowhere else" {
	printf '%s\n' 0,8,4096,w,0 0,16416,8192,w,0 0,16376,8192,w,0 0,64,4096,r,0 >trace
	replay trace image
	[[ $(written image) == '1 4 5 2046 2047' ]]
}

@test "several devices each get their own trace, or a later part of the same" {
	truncate --size 4M second third
	printf '%s\n' 0,0,4096,w,0 0,8,4096,w,0.1 0,16,4096,w,0.2 >trace
	printf '%s\n' 0,0,4096,w,0 0,8224,4096,w,0 >own
	replay trace image --also second=own --also third --stagger 100ms --verify final
	result_holds '.writes == 7 and .conflicts == 0 and .verified_sectors == 56 and
		.demanded_duration_s == 0.2 and (rows("devices") | map(.requests)) == [3, 2, 2]'
	[[ $(written image) == '0 1 2' && $(written second) == '0 4' && $(written third) == '1 2' ]]
}

@test "no device is written unless all of them may be" {
	echo precious >full
	truncate --size 1M full
	ln image alias
	run -1 raidsim replay trace image --also full
	[[ $output == *'full holds data'* ]]
	run -2 raidsim replay trace image --also alias
	[[ $output == *'are the same'* ]]
	run -2 raidsim replay - image --also probe --force <trace
	[[ $output == *'only once'* ]]
	run -2 raidsim replay trace image --stagger 1s
	run -2 raidsim replay trace image --also probe --log log
	[[ $(stat --format %b image) == 0 ]]
}

@test "each mode of verifying checks more than the one before" {
	checked=0
	for mode in reads final paranoid; do
		replay trace image --force --verify $mode
		result_holds ".verify_errors == 0 and .verified_sectors > $checked"
		checked=$(jq .verified_sectors <<<"$output")
	done
}

@test "conflicting requests are ordered, dropped or allowed" {
	printf '%s\n' 0,0,8192,w,0 0,8,4096,w,0 0,8,4096,r,0 0,64,4096,r,0 0,64,4096,r,0 >trace
	replay trace image --conflicts order --verify reads
	result_holds '[.conflicts, .dropped, .verified_sectors, .verify_errors] == [2, 0, 8, 0]'
	replay trace image --force --conflicts drop
	result_holds '.dropped == 2 and rows("times")[2].requests == 3 and noted("were dropped")'
	replay trace image --force --conflicts allow
	result_holds '.conflicts == 2 and rows("times")[2].requests == 5 and noted("ran at once")'
	refused 2 'which of two conflicting writes won' replay trace image --conflicts allow --verify final
}

@test "--depth caps what is outstanding" {
	replay trace image --depth 3 --speedup 1e6
	result_holds '.peak_depth == 3 and .capped > 0 and noted("--depth 3")'
}

@test "no request leaves early, and the log is a trace of the same requests" {
	printf '0,%d,4096,w,0.%d\n' 0 0 8 1 16 3 >trace
	replay trace image --log log
	result_holds '.duration_s >= 0.3 and rows("times")[2].max_ms < 60000'
	diff <(raidsim convert log) <(raidsim convert trace)
}

@test "a request beyond the largest buffer goes in parts, and verifies" {
	truncate --size 20M image
	echo 0,0,17825792,w,0 >trace
	replay trace image --verify final
	result_holds '.writes == 2 and .verified_sectors == 34816 and noted("in parts")'
}

@test "the page has the sonar diagram, and demanded against actual throughput" {
	raidsim replay trace image --output page.html
	grep -q 'Sonar diagram' page.html
	grep -q 'Demanded and actual throughput' page.html
}

@test "a file that holds data is kept unless forced" {
	cp trace original
	refused 1 'trace holds data; use --force' replay original trace
	cmp trace original
	refused 1 'neither a block device nor an image file' replay trace /dev/null
}

@test "a bad path for the result or the log is found before anything is written" {
	refused 1 missing/ replay trace image --output missing/result.json
	refused 1 missing/ replay trace image --log missing/log
	[[ $(stat --format %b image) == 0 ]]
}

@test "a signal ends a replay at once, and leaves no log" {
	printf '%s\n' 0,0,4096,w,0 0,0,4096,w,3600 >trace
	mkdir out
	raidsim replay trace image --log out/log --output out/result.json &
	until [[ $(stat --format %b image) != 0 ]]; do sleep 0.1; done
	kill $!
	wait $! || ended=$?
	((ended == 128 + 15))
	[[ -z $(ls -A out) ]]
}
