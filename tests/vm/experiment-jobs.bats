#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Plain fio runs the papers' jobs, by the commands at the head of each.
# needs: virtual-time

# shellcheck disable=SC2154 # lib/common sets top

bats_require_minimum_version 1.5.0
load lib/common

TRACING=/sys/kernel/tracing
LOG_REQUESTS=300

# One slow disk, so that a job's minutes are few requests.
setup() {
	cd "$BATS_TEST_TMPDIR" || return
	command raidsim create array --level 0 --unit 16M --null 1 --quiet \
		--model fixed-latency,latency=180ms
}

teardown() {
	echo 0 >/proc/sys/vm/nr_overcommit_hugepages
	[[ ! -d $TRACING/instances/jobs ]] || rmdir $TRACING/instances/jobs
	clean_up
}

# Keeps the logs short.
raidsim() {
	command raidsim "$@" --requests "$LOG_REQUESTS"
}

# Usage: follow JOB SECTIONS
# Every section must end without an error, and having moved data.
follow() {
	cp "$top/fio-jobs/$1" .
	eval "$(sed -n 's/^#   \$ //p' "${1#*/}")" >fio.out
	(($(grep -c 'err= 0' fio.out) == $2 && $(grep -cE '^ +(read|write): IOPS' fio.out) >= $2))
}

trace_arrivals() {
	mkdir $TRACING/instances/jobs
	echo 1 >$TRACING/instances/jobs/events/raidsim/raidsim_request_start/enable
}

# In seconds.
arrivals() {
	sed -n 's/.* \([0-9.]*\): raidsim_request_start.*/\1/p' $TRACING/instances/jobs/trace
}

@test "the jobs of fixed sizes run" {
	follow amdahl/idle.fio 4
	follow amdahl/saturated.fio 4
	follow amdahl/equal.fio 4
	follow infortrend/idle.fio 6
}

@test "the jobs of distributed sizes replay their logs, and no request is cut" {
	trace_arrivals
	follow amdahl/small.fio 1
	follow amdahl/large.fio 1
	awk '$4 > 2 * 2^20 { large++ } END { exit !large }' large.iolog
	(($(arrivals | wc -l) == 2 * LOG_REQUESTS))
}

@test "the arrivals of poisson.fio reach the array as a Poisson process" {
	LOG_REQUESTS=1000
	command raidsim remove array
	command raidsim create array --level 01 --unit 128K --null 4 --model seagate-st3500630ns
	trace_arrivals
	follow infortrend/poisson.fio 1
	# Kolmogorov and Smirnov's test, at one in a thousand, against ten arrivals a second.
	arrivals | awk 'NR > 1 { printf "%.6f\n", $1 - last } { last = $1 }' | sort -n |
		awk '{ far += (1 - exp(-10 * $1) - NR / 999)^2 > 1.95^2 / 999 } END { exit far || NR != 999 }'
}
