#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# raidsim replay on arrays and faulty disks: what it verifies, and how punctual it is.
# needs: virtual-time

# shellcheck disable=SC2154 # bats and lib/common set these

bats_require_minimum_version 1.5.0
load lib/common
load ../lib/guide
load ../lib/trace

MYSQL=$PUBLIC_TRACES/linux-mysql-first-2000-lines.load
A=/dev/mapper/a
TRACING=/sys/kernel/tracing

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

teardown() {
	echo 0 >$TRACING/events/block/block_bio_queue/enable
	clean_up
}

# Usage: replay STATUS ARGUMENT...
replay() {
	run "-$1" --separate-stderr raidsim replay --force --output result.json "${@:2}"
	# Without the charts, which are slow to pass around in the guest.
	output=$(jq --compact-output 'del(.charts, .labels, .tables.rates)' result.json)
}

# Usage: complained TEXT
complained() {
	[[ $stderr == *"$1"* ]]
}

# Usage: show JQ_TEXT
show() {
	jq -r "\"# $1\"" <<<"$output" >&3
}

# Usage: faulty_disk FAULT...
faulty_disk() {
	ram_members 1 8M
	dmsetup create a --table "0 16384 raidsim-disk /dev/ram0 0 $(($# + 1)) fault $*"
}

# Usage: verifies_degraded TRACE
# The write to be lost is the trace's last, so that no later one covers it up.
verifies_degraded() {
	ram_members 4 16M
	raidsim create a --level 5 --volatile --assume-clean --faults "${members[@]::2}" - "${members[@]:2}"
	replay 0 "$1" $A --verify final --speedup 10 --log log
	result_holds '.verified_sectors > 10000 and .verify_errors == 0 and .errors == 0'
	show '\(.verified_sectors) sectors verified'

	# Its first sector, in the left-symmetric layout.  Of the missing member, parity is all there is.
	sector=$(awk '$7 == "W" { sector = $3 } END { print sector }' log)
	stripe=$((sector / 512)) parity=$((4 - stripe % 5))
	member=$(((parity + 1 + sector / 128 % 4) % 5))
	((member != 2)) || member=$parity
	raidsim fault a "$member" lost-write range $((stripe * 128 + sector % 128))
	replay 1 "$1" $A --verify final --speedup 10
	result_holds '.verify_errors > 0 and .errors == 0'
	complained 'returned wrong data'
}

@test "a replay on a degraded RAID 5 verifies clean, and a lost write is caught" {
	workload 500 5000 100000 >trace
	verifies_degraded trace
}

@test "so does the MySQL trace" {
	needs_public_traces
	verifies_degraded "$MYSQL"
}

@test "wrong data is told apart: lost, stale, misdirected and corrupt" {
	printf '0,%d,4096,%s,0.%d\n' 0 w 0 8 w 1 0 w 2 0 r 3 8 r 4 >trace
	while IFS=: read -r fault complaint; do
		# shellcheck disable=SC2086 # a fault is words
		faulty_disk $fault
		replay 1 trace $A --verify reads
		complained "$complaint"
		dmsetup remove a
	done <<-EOF
		lost-write range 8:sector 8 holds nothing that this replay wrote
		lost-write skip 2:sector 0 holds older data
		misdirected-write to 8 skip 1:sector 8 holds another sector's data
		corrupt byte 700 range 8+8:sector 9 is corrupt
	EOF
}

@test "only paranoid verifying sees a lost write that is written over" {
	printf '0,0,4096,w,0.%d\n' 0 1 >trace
	faulty_disk lost-write next 1
	replay 0 trace $A --verify final
	dmsetup message a 0 fault lost-write next 1
	replay 1 trace $A --verify paranoid
	result_holds '.verify_errors == 8'
}

@test "failed requests are counted, and the replay goes on" {
	workload 100 >trace
	faulty_disk write-error every 10
	replay 1 trace $A --verify final
	result_holds '.errors == (.writes / 10 | floor) and .verify_errors == 0'
	complained 'Input/output error'
}

@test "the loop is open, and what the cap holds back is late and not slow" {
	seq 0 99 | awk '{ printf "0,%d,4096,r,%.3f\n", $1 * 8, $1 / 1000 }' >trace
	faulty_disk delay 30ms
	replay 0 trace $A
	result_holds '(.mean_ms | near(30; 0.1)) and .peak_depth == 31 and .on_time_pct == 100'
	replay 0 trace $A --depth 1
	result_holds '(.mean_ms | near(30; 0.1)) and (rows("times")[2].max_ms | near(99 * 29; 10)) and
		noted("could not keep up")'
}

@test "99% of requests reach a disk within 100 us, by the block layer's clock" {
	workload 1000 2000 >trace
	faulty_disk delay 30ms
	echo "dev == $(($(stat -L --format '%Hr << 20 | %Lr' $A)))" \
		>$TRACING/events/block/block_bio_queue/filter
	: >$TRACING/trace
	echo 1 >$TRACING/events/block/block_bio_queue/enable
	replay 0 trace $A --conflicts allow
	result_holds '.on_time_pct >= 99'
	# The clocks start apart, so the most punctual request is taken to be on time.
	grep -o '[0-9.]*: block_bio_queue' $TRACING/trace | tail -n 1000 | paste -d , - trace | awk -F , '
		{ late[NR] = $1 - $6; if (NR == 1 || late[NR] < least) least = late[NR] }
		END {
			for (i in late)
				good += late[i] - least <= 100e-6
			print "# " good " of " NR " in time"
			exit !(NR == 1000 && good >= 990)
		}' >&3
}

@test "99% of the MySQL trace's requests, bursts and all, leave within 100 us" {
	needs_public_traces
	raidsim create a --level 5 --null 5 --model seagate-st3500630ns
	replay 0 "$MYSQL" $A
	show '\(.on_time_pct)% on time, 99% within \(.lateness_p99_us) us'
	result_holds '.on_time_pct >= 99'
}

@test "under load a request takes fewer than two context switches" {
	workload 1000 10 100000000 >trace
	raidsim create a --level 5 --null 5 --model fixed-latency,latency=1ms
	replay 0 trace $A --depth 32
	show 'the disks are the limit: \(.switches_per_request) own, \(.machine_switches_per_request) in all'
	result_holds '.switches_per_request < 2'
	raidsim create b --level 5 --null 5
	replay 0 trace /dev/mapper/b --depth 32
	show 'the CPU is: \(.switches_per_request) own, \(.machine_switches_per_request) in all'
	result_holds '.machine_switches_per_request < 2'
}

@test "a device that holds data needs --force, and one in use is refused even then" {
	workload 10 >trace
	ram_members 1 8M
	mkswap --quiet /dev/ram0
	refused 1 'use --force' replay trace /dev/ram0
	dmsetup create holder --table '0 8 linear /dev/ram0 0'
	refused 1 /dev/ram0 replay trace /dev/ram0 --force
	[[ $(blkid --probe --output value --match-tag TYPE /dev/ram0) == swap ]]
}

@test "requests are widened to a device's larger blocks, and verify" {
	workload 100 >trace
	loop_members 1 8M 4096
	replay 0 trace "${members[0]}" --verify final
	result_holds '.verified_sectors > 0 and noted("blocks of 4096 bytes")'
}

@test "the guide's replay agrees with its prediction" {
	workload 1000 20000 100000000 >trace
	echo '{ "best_unit_bytes": 131072 }' >ranking.json
	TRACE=trace run_guide choose-a-unit-size 'Check it on the driver'
	jq -r '"# \(.kind): \(.mean_ms) ms"' replayed.json predicted.json >&3
	jq --exit-status --slurp '.[0].mean_ms / .[1].mean_ms - 1 | fabs < 0.05' replayed.json \
		predicted.json
}

@test "the sonar guide's diagram has the shapes that it describes" {
	run_guide read-a-sonar-diagram
	jq --exit-status '
		def dots($series; $from; $to): .charts.sonar.series[$series] | [.x, .y] | transpose |
			map(select(.[0] > $from and .[0] < $to)[1]) | sort;
		def median: .[length / 2 | floor];
		(dots(1; 0; 4.9) | median) > 1.5 * (dots(0; 0; 4.9) | median) and
		(dots(0; 5.1; 5.8) | first < 30 and last > 500) and
		(dots(0; 10.1; 10.8) | first > 150) and
		(dots(0; 15.1; 17.9) | (map(select(. > 200)) | length) / length | . > 0.1 and . < 0.4)
	' sonar.json
	jq --exit-status '[.tables.devices.rows[].requests] == [400, 400]' shared.json
}
