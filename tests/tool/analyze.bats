#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# raidsim analyze, against sums done by hand or by awk.

bats_require_minimum_version 1.5.0
load ../lib/trace
load ../lib/guide

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

analyze() {
	run -0 --separate-stderr raidsim analyze --json "$@"
}

@test "totals count the requests that carry data" {
	printf '%s\n' 'fio version 3 iolog' '0 a read 0 4096' '10 a read 4096 1000' '20 a trim 0 8192' \
		'30 a sync 0 0' '40 a write 0 0' '2000000 a write 1048576 8192' >trace
	analyze trace
	result_holds '[.reads, .writes, .bytes, .discards, .flushes, .duration_s, .iops, .peak_iops] ==
		[2, 1, 13288, 1, 1, 2, 1.5, 2] and .end_bytes == 1056768'
	result_holds '.sequential_pct == 50 and .mean_seek_bytes == (1048576 - 5096) / 2'
	result_holds '[rows("sizes")[] | [.up_to_bytes, .reads, .writes]] ==
		[[1024, 1, 0], [4096, 1, 0], [8192, 0, 1]]'
}

# shellcheck disable=SC2016 # the variables are jq's
@test "the histograms and the rates add up to the totals" {
	workload 3000 400000 2000000000 >trace
	analyze trace
	result_holds '[.reads, .writes] as $totals | [rows("sizes", "positions")] |
		all([(map(.reads) | add), (map(.writes) | add)] == $totals)'
	result_holds '(rows("seeks") | map(.forward + .back) | add) == 2999'
	result_holds 'rows("rates") | .[1].time_s * (map(.read_iops + .write_iops) | add) |
		near(3000; 0.01)'
}

@test "working sets are the distinct pages of each window" {
	workload 3000 400000 200000 >trace
	expected=$(awk -F , '
		BEGIN { split("1 10 60 600 1e9", lengths, " ") }
		{
			for (page = int($2 / 8); page * 4096 < $2 * 512 + $3; page++)
				for (i = 1; i <= 5; i++)
					if (!seen[i, window = int($5 / lengths[i]), page]++ &&
					    ++pages[i, window] > peak[i])
						peak[i] = pages[i, window]
		}
		END { print peak[1] "," peak[2] "," peak[3] "," peak[4] "," peak[5] }' trace)
	analyze trace
	result_holds "[rows(\"working_sets\")[].peak_bytes, .working_set_bytes | . / 4096] == [$expected]"
}

@test "volumes have their own addresses and their own seeks" {
	printf '%s\n' 0,0,4096,w,0.1 1,0,4096,r,0.2 0,8,4096,w,0.3 1,8,4096,r,0.4 >trace
	analyze trace
	result_holds '.working_set_bytes == 16384 and .sequential_pct == 100 and
		[rows("volumes")[] | [.volume, .reads, .writes]] == [["0", 0, 2], ["1", 2, 0]]'
}

@test "write methods and amplification are the textbook's" {
	# One page, three of four units, and a whole stripe.
	printf '%s\n' 0,0,4096,w,0.1 0,512,196608,w,0.2 0,1024,262144,w,0.3 0,0,4096,r,0.4 >trace
	analyze trace --level 5 --members 5 --unit 64K
	result_holds '[rows("methods")[] | [.bytes, .member_read_bytes, .member_written_bytes | . / 1024]] |
		sort == [[4, 8, 8], [192, 64, 256], [256, 0, 320]]'
	result_holds '(.write_amplification | near(584 / 452; 1e-6)) and
		(.accesses_per_write | near((4 + 5 + 5) / 3; 1e-6))'
	analyze trace --level 1 --members 3
	result_holds '.write_amplification == 3 and .preread_amplification == 0'
	analyze trace --level 10 --members 4
	result_holds '.write_amplification == 2'
}

@test "on idle disks of 10 ms, a small write takes one access, or two in a row with parity" {
	printf '0,%d,4096,w,%d\n' 0 0 800 1 1600 2 >trace
	analyze trace --members 4 --model fixed-latency
	result_holds 'rows("ranking") | length == 46 and . == sort_by(.mean_ms) and
		all(.mean_ms == if .level == "5" or .level == "6" then 20 else 10 end)'
	result_holds '.best_level != "0" and .best_level != "5" and .best_level != "6"'
	result_holds '.tied_with | test("level 10") and (test("level [056] ") | not)'
}

@test "the ranking finds the unit that makes every write a whole stripe" {
	seq 0 199 | awk '{ printf "0,%d,131072,w,%d\n", $1 * 37 % 200 * 256, $1 }' >trace
	analyze trace --level 5 --members 5 --model fixed-latency,rate=10M
	result_holds 'rows("ranking") | (map(select(.write_traffic == 1.25).unit_bytes) | max) == 32768
		and (map(select(.unit_bytes > 32768).mean_ms) | min) > 1.5 * .[0].mean_ms'
	result_holds '.best_unit_bytes <= 32768'
}

@test "the ranking agrees with predict" {
	workload 300 50000 >trace
	array=(--level 5 --members 4 --unit 16K --model amdahl-6380)
	predicted=$(raidsim predict trace "${array[@]}" --json | jq .mean_ms)
	analyze trace "${array[@]}"
	result_holds "rows(\"ranking\")[0].mean_ms | near($predicted; 1e-3)"
}

@test "the ranking says when its answer is not to be trusted" {
	workload 300 100 >trace
	analyze trace --level 10 --members 4 --model fixed-latency,capacity=1M --rank-requests 200
	result_holds 'noted("cannot keep up") and noted("too small") and noted("first 200 requests")'
}

@test "options that make no array are refused" {
	workload 3 >trace
	refused 2 'needs disks to rank' analyze trace --rank-by p99
	refused 2 'does not survive' analyze trace --level 5 --members 4 --missing 0,1
	refused 2 members analyze trace --level 10 --members 3 --model fixed-latency
}

@test "the page has its charts, and a volume's name stays text" {
	printf '%s\n' '1,<b>x,0,Read,0,512,1' '90000000,=y,0,Write,4096,512,1' >trace
	raidsim analyze trace --output page.html
	(($(grep -c '<svg' page.html) >= 6))
	grep -qF '&#60;b&#62;x_0' page.html
	run -1 grep -F '<b>x' page.html
}

@test "the guide to choosing a unit size ends with a unit" {
	workload 300 50000 >'my trace'
	TRACE='my trace' run_guide choose-a-unit-size 'Look at the trace' 'Rank the arrays' 'See why'
	jq --exit-status '.best_unit_bytes == .tables.ranking.rows[0].unit_bytes' ranking.json
	grep -q 'Predicted response time' ranking.html
}
