#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: kernels=6.12 virtual-time
#
# What takes a clock to see.  In virtual time it does not depend on the host.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

@test "sync_rate paces a rebuild" {
	disks 3 16M
	array 5 16 "0 1 2" volatile
	tell fail 1
	trace member_done
	reload "0 1 2" volatile rebuild 1 sync_rate 1M
	sleep 14
	status_is action rebuild
	((state[done] >= 13 * 2048 && state[done] <= 17 * 2048))
}

@test "a lone small write waits for no timer" {
	disks 5 1M
	array 5 128 "0 1 2 3 4" volatile
	io write 0+8
	trace request_done
	io write 8+8
	(($(traced request_done latency_ns) < 200000))
}

@test "a region is clean again once it has been left alone, so a power cut finds nothing to do" {
	disks 3 2M cache 1M shelf s @
	array 5 16 "0 1 2" format assume_clean
	io churn 50
	sleep 15
	disk 0 power cut shelf
	stop
	disk 0 power on shelf
	start "0 - 2"
	io check all
}
