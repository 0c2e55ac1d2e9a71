#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# raidsim experiment on the loaded module: its figures, its checks of the trace, and what it
# leaves behind.
# needs: virtual-time

# shellcheck disable=SC2016,SC2154 # scripts are quoted, and "run" sets stderr

bats_require_minimum_version 1.5.0
load lib/common
load ../lib/guide

HUGE_PAGES=/proc/sys/vm/nr_overcommit_hugepages

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

# Usage: measure ARGUMENT...
measure() {
	raidsim experiment --json --quiet "$@" >result.json
}

# Usage: holds JQ_CONDITION
holds() {
	jq --exit-status 'def points: .tables.points.rows; '"$1" result.json ||
		{ jq --compact-output '.tables.points.rows[]' result.json && false; }
}

# Usage: pick_rows ID...
pick_rows() {
	local IFS='|'

	grep -E "^(id|$*)," "$top/tools/experiments/amdahl.csv" >rows.csv
}

# Usage: wrap_fio SCRIPT
# Puts the script on PATH in place of fio, which it can call.  The job is on its standard input.
wrap_fio() {
	mkdir bin
	printf '#!/bin/sh\nPATH=${PATH#*:}\n%s\n' "$1" >bin/fio
	chmod +x bin/fio
	PATH=$PWD/bin:$PATH
}

nothing_is_left() {
	! any /sys/block/dm-* && ! any /sys/kernel/tracing/instances/* && (($(<$HUGE_PAGES) == 0))
}

@test "Amdahl rows come out of the module: mirrored, read-modify-write, large and steered" {
	pick_rows a12 a30 a34 a64
	measure amdahl --points rows.csv --requests 600 --set predicted_requests=4000
	holds '.throughput_error_max_pct | . > 0 and . < 12'
	holds 'all(points[]; (.mib_s / .predicted_mib_s - 1 | fabs) < 0.06)'
	nothing_is_left
	run ! any ./*.journal
}

# Chance passes 0.062 once in a thousand samples of this size.
@test "open arrivals are Poisson, and their times are distributed as predicted" {
	cp "$top"/tools/experiments/infortrend.ini .
	printf '%s\n' '[part one]' 'level = 5' 'panels = blocks1+stripe-writes' 'plot = cdf' \
		>>infortrend.ini
	measure ./infortrend.ini one --requests 1000 --set predicted_requests=20000
	holds 'points[0] | .state == "steady" and .requests == 1000 and
		all(.poisson_distance, .predicted_distance; . > 0 and . < 0.062)'
}

@test "arrivals that come at the wrong times are noticed" {
	wrap_fio "sed 's/^direct=1/&\\nreplay_time_scale=50/' | fio \"\$@\""
	measure infortrend batches --requests 600 --set predicted_requests=100 --set unit=4K
	holds 'points[0].state == "arrivals not Poisson"'
}

@test "a point that misses its depth says so, and no finding is drawn from it" {
	wrap_fio "sed 's/^iodepth=20/iodepth=4/' | fio \"\$@\""
	printf '%s\n' '[part a]' 'model = fixed-latency' 'level = 0' 'members = 1' \
		'predicted_requests = 10' 'series = depth: 1, 4, 20' \
		'[finding held]' 'part = a' 'ratio = 4 / 1' \
		'[finding missed]' 'part = a' 'ratio = 20 / 1' >my.ini
	run -0 --separate-stderr measure my.ini --requests 50
	[[ $stderr == *'1 of 3 points missed their load'* ]]
	holds '[points[].state] == ["steady", "steady", "depth not reached"]'
	holds '.tables.findings.rows | .[0].low_pct > 95 and .[0].remark == "" and
		.[1].low_pct == null and (.[1].remark | test("missed their load"))'
}

@test "requests that are cut on their way are noticed" {
	wrap_fio "$(
		cat <<-'EOF'
			array=/dev/mapper/experiment-$PPID
			dmsetup create --concise "knife,,,,0 8 linear $array 0,8 2040 linear $array 8"
			sed "s,redirect=.*,redirect=/dev/mapper/knife," | fio "$@"
			dmsetup remove knife
		EOF
	)"
	printf '%s\n' '[part a]' 'model = fixed-latency,capacity=1M' 'level = 0' 'members = 1' \
		'unit = 1M' 'sizes = 1M' 'predicted_requests = 10' >my.ini
	run -1 --separate-stderr raidsim experiment my.ini --requests 20
	[[ $stderr == *'26 of 26 requests were cut on their way'* ]]
	nothing_is_left
}

@test "on named disks the depth is found by measurement alone" {
	raidsim create slow --level 0 --null 1 --model fixed-latency
	printf '%s\n' '[part a]' 'level = 0' 'members = 1' 'sizes = 4K' 'target = 45ms' >my.ini
	measure my.ini /dev/mapper/slow --requests 600
	holds 'points[0] | .depth > 3.9 and .depth < 4.6 and (.iops - 100 | fabs) < 1'
}

@test "Ctrl-C takes the array down, and the same command goes on" {
	local pid status=0

	pick_rows a03 a56
	# The guest's clock leaps while a program is first read from the host.
	sleep 0
	env --default-signal=INT raidsim experiment amdahl --points rows.csv --quick --csv \
		--output rows.out &
	pid=$!
	until (($(<$HUGE_PAGES))); do
		kill -0 $pid
		sleep 2
	done
	kill -INT $pid
	wait $pid || status=$?
	((status == 130))
	nothing_is_left
	[[ ! -e rows.out ]]

	# Only the journal can bring this figure back.
	sed -i 's/"mib_s":[0-9.]*/"mib_s":1234/' ./*.journal
	run -0 raidsim experiment amdahl --points rows.csv --quick --csv --quiet
	[[ ${lines[1]} == a03,1234,* && ${lines[2]} == a56,1[0-9].* ]]
	run ! any ./*.journal
}

@test "named disks are refused if one holds data, and points that need more are left out" {
	loop_members 3 16M
	run -1 raidsim experiment amdahl idle "${members[0]}" "${members[0]}" --set data_disks=2 --force
	[[ $output == *twice* ]]
	mkswap --quiet "${members[2]}"
	run -1 raidsim experiment amdahl idle "${members[@]}" --set data_disks=2 --requests 20
	[[ $output == *"${members[2]}"*--force* ]]
	cmp --bytes 16M "${members[0]}" /dev/zero

	printf '%s\n' '[part a]' 'data_disks = 2' 'series = level: 10, 5' 'plot = breakdown' >my.ini
	measure my.ini "${members[@]}" --requests 20 --force
	holds '[points[].state] == ["needs 4 disks", "steady"]'
	holds 'points[1] | .access_ms > 0 and .seek_ms == null and .predicted_mib_s == null'
	run -2 blkid --probe "${members[2]}"
	nothing_is_left
}

@test "the guide runs, on loop devices with no model" {
	loop_members 4 64M
	DISKS=${members[*]} run_guide reproduce-the-papers
	cp mine.json result.json
	holds '(points | length == 12) and all(points[]; .mib_s > 0)'
	# These devices are faster than fio.
	holds 'all(points[]; .state | IN("steady", "depth not reached"))'
	holds '.tables.findings.rows | length == 4'
	grep -q '<svg' then-and-now.html
	grep -q '<svg' curves.html
	nothing_is_left
}
