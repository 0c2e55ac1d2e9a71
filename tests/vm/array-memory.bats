#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: kernels=debug
#
# Progress when memory is short.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

# Usage: starved PERCENT COMMAND...
# So many of the allocations that kernel threads try fail, even those that may sleep.
starved() {
	local kind task status=0

	for task in 2 $(pgrep --parent 2); do
		echo 1 >"/proc/$task/make-it-fail" || true
	done
	for kind in /sys/kernel/debug/fail{slab,_page_alloc}; do
		echo Y >"$kind/task-filter"
		echo N >"$kind/ignore-gfp-wait"
		echo -1 >"$kind/times"
		echo "$1" >"$kind/probability"
	done
	echo 0 >"$kind/min-order"
	echo N >"$kind/ignore-gfp-highmem"
	"${@:2}" || status=$?
	echo 0 | tee /sys/kernel/debug/fail{slab,_page_alloc}/probability
	return $status
}

@test "level 5 reads, writes and repairs from its reserves when no memory can be had" {
	disks 4 1M
	array 5 24 "0 1 2 3" volatile
	io write all
	disk 0 fault bad-sectors range 100+50
	starved 100 io_and_members check all churn 40 collide 4
	tell fail 1
	starved 50 io churn 60
	starved 100 io churn 30 check all
}

@test "so does a mirror that copies its writes" {
	disks 4 1M
	array 10 24 "0 1 2 3" volatile write_copy on queue_depth 2
	io write all
	starved 100 io_and_members churn 40 collide 4 check all
}
