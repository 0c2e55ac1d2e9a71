#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The module against the simulator, on the same requests at the same times.
# needs: virtual-time

# shellcheck disable=SC2016 # jq has variables of its own

load lib/common

# A few microseconds can cost a turn, which then delays all that queue behind.  The higher the
# load, the more requests it takes for that to average out of the 99th percentile.
REQUESTS=${PREDICT_REQUESTS:-3000}
LOAD=${PREDICT_LOAD:-1}

# Usage: write_trace RATE READ_SHARE ALIGNMENT_KIB SIZE_KIB...
# Poisson arrivals over the first 256 GiB.  awk's own rand() differs between awks.
# The platters start to turn at the first access, so that is one that gets there quickly.
write_trace() {
	awk -v count="$REQUESTS" -v rate="$1" -v factor="$LOAD" -v reads="$2" -v step="$3" -v list="${*:4}" '
		function draw() { return (state = state * 48271 % 2147483647) / 2147483647 }
		BEGIN {
			state = 12345
			sizes = split(list, kib)
			print "0,0,4096,r,0"
			for (i = 0; i < count; i++) {
				time -= log(draw()) / rate / factor
				printf "0,%d,", int(draw() * 2 ^ 28 / step) * step * 2
				printf "%d,", kib[1 + int(draw() * sizes)] * 1024
				printf "%s,%.6f\n", draw() < reads ? "r" : "w", time
			}
		}' >"$BATS_TEST_TMPDIR/trace.spc"
}

# Usage: agree "METHOD..." ARRAY_OPTION...
# The METHODs are all that the trace is to bring about.
agree() {
	local array=(--null 4 --unit 16K --model seagate-st3500630ns "${@:2}")

	cd "$BATS_TEST_TMPDIR" || return
	raidsim create --quiet twin "${array[@]}"
	raidsim replay --quiet --json --force --conflicts allow trace.spc /dev/mapper/twin >module.json
	raidsim remove twin
	raidsim predict --json "${array[@]}" trace.spc >predicted.json
	jq --null-input --raw-output --arg name "${*:2}: $1" --arg methods "$1" '
		input as $live | input as $model |
		[("mean_ms", "p90_ms", "p99_ms") as $key | 100 * ($live[$key] / $model[$key] - 1)] |
		"# \($name): mean, p90 and p99 off by \(map(100 * . | round / 100)) %",
		if map(fabs) | .[0] > 1 or .[1] > 2 or .[2] > 2 then error("they differ")
		elif $model.busiest_pct < 20 then error("too little queued")
		elif [$model.tables.methods.rows[].method] | sort != ($methods | split(" ") | sort)
		then error("the methods were \($model.tables.methods.rows)")
		else empty end' module.json predicted.json >&3
}

@test "level 0" {
	write_trace 72 0.5 4 4 16 96
	agree "read write" --level 0
}

@test "mirrors" {
	write_trace 48 0.6 4 4 16 64
	agree "read mirror" --level 1
	agree "read mirror" --level 01 --read-policy split
	agree "read mirror" --level 10
}

@test "level 5, by each write method" {
	write_trace 36 0 48 4 16
	agree "read rmw" --level 5 --write-policy rmw
	agree "read reconstruct" --level 5 --write-policy reconstruct
	write_trace 36 0 48 48 96
	agree "read full-stripe" --level 5
}

@test "level 5, under both papers' parity schedules" {
	write_trace 45 0.3 48 4 16
	agree "read rmw" --level 5 --write-policy rmw --parity-schedule priority --queue-depth 1
	agree "read rmw" --level 5 --write-policy rmw --parity-schedule hold
}

@test "level 5 with requests of any size, whole and degraded" {
	write_trace 33 0.5 4 4 24 128
	agree "read rmw reconstruct full-stripe" --level 5
	agree "read rmw reconstruct full-stripe degraded-read no-parity" --level 5 --missing 1
}

@test "the time that small writes spend in the log" {
	local array=(--level 5 --model seagate-st3500630ns --consistency log)

	cd "$BATS_TEST_TMPDIR" || return
	raidsim create --quiet twin --ram 5x16M --assume-clean "${array[@]}"
	raidsim trace twin --json --output module.json -- fio --name=small --filename=/dev/mapper/twin \
		--direct=1 --rw=randwrite --bs=4k --size=56m --number_ios=400 --output=/dev/null
	raidsim remove twin
	raidsim predict --json "${array[@]}" --members 5 --depth 1 --reads 0% --sizes 4K --span 56M \
		--requests 4000 >predicted.json
	jq --null-input --exit-status 'input as $live | input as $model |
		[$live.mean_ms / $model.mean_ms, $live.tables.phases.rows[0].log_ms / $model.log_ms] |
		debug | all(. - 1 | fabs < 0.1)' module.json predicted.json
}
