#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The module against the simulator, access by access.  programs/twin.c does the comparing.
# needs: virtual-time
# shellcheck disable=SC2154 # lib/common sets "top"

load lib/common

# A turn takes a second, so that the module's CPU time does not change the order of events.
DISKS=seagate-st3500630ns,rpm=60,overhead=5ms
# Batches of requests that are often adjacent, and often overlap.
CROWDED="--rate 0.2 --batch 5 --sequential 60% --reads 30% --span 1M --sizes 4K/5:24K/3:160K/1"
# Longer than a request may be, and than a pass.
LONG="--rate 0.03 --batch 2 --reads 40% --span 40M --sizes 1500K/2:5M/1:13M/1 --requests 12"

FEATURES=/sys/kernel/debug/sched/features

# Pieces that get their locks at one moment go to several workers.  Those keep their order only
# if one that wakes does not preempt the one that woke it.
setup() {
	[[ -e $FEATURES ]] || mount -t debugfs debugfs /sys/kernel/debug
	echo NO_WAKEUP_PREEMPTION >$FEATURES
	export RAIDSIM_DATA=$top
	echo 8 >/proc/sys/vm/nr_hugepages
}

teardown() {
	echo WAKEUP_PREEMPTION >$FEATURES
	echo 0 >/proc/sys/vm/nr_hugepages
	clean_up
}

# Usage: agree "METHOD..." "WORKLOAD_OPTION..." MEMBERS ARRAY_OPTION...
# The METHODs are all that the workload is to bring about.
agree() {
	local array=(--model "$DISKS" --seed $((seed += 1)) "${@:4}") workload methods

	read -ra workload <<<"$2"
	echo "$3 members: ${array[*]}"
	raidsim create --quiet twin --null "$3" "${array[@]}"
	methods=$("$top/build/tests/vm/programs/twin" /dev/mapper/twin --members "$3" \
		"${array[@]}" "${workload[@]}")
	raidsim remove twin
	echo "methods: $methods"
	[[ $methods == "$1 " ]]
}

@test "level 5 merges a batch alike, unless write_merge is off or requests come one by one" {
	local methods="read full-stripe rmw reconstruct"

	agree "$methods" "$CROWDED" 5 --level 5 --unit 16K
	agree "$methods" "$CROWDED" 5 --level 5 --unit 16K --write-merge off
	agree "$methods" "$CROWDED --together off" 5 --level 5 --unit 16K
}

# No batches here: the CPU time of a long one would count against the wait for a stripe to fill.
@test "streams are prefetched and combined alike" {
	local stream="--rate 5 --sequential 95% --reads 0% --sizes 4K/1:20K/1 --together off"

	agree "full-stripe rmw reconstruct" "$stream" 5 --level 5 --unit 16K
	agree "full-stripe rmw reconstruct" "$stream" 6 --level 6 --unit 8K --missing 2
}

@test "level 5 degraded, and under both papers' parity schedules" {
	local methods="read full-stripe rmw reconstruct"

	agree "read degraded-read full-stripe rmw reconstruct no-parity" "$CROWDED" 4 --level 5 \
		--unit 16K --missing 1
	agree "$methods" "$CROWDED" 5 --level 5 --unit 16K --parity-schedule hold
	agree "$methods" "$CROWDED" 5 --level 5 --unit 16K --parity-schedule priority --queue-depth 1
}

@test "level 6 whole, and without one member or two" {
	local degraded="read degraded-read full-stripe rmw reconstruct"

	agree "read full-stripe rmw reconstruct" "$CROWDED" 7 --level 6 --unit 16K
	agree "$degraded" "$CROWDED" 6 --level 6 --unit 16K --missing 4
	agree "$degraded no-parity" "$CROWDED" 6 --level 6 --unit 16K --missing 1,2
}

@test "level 0 and mirrors" {
	agree "read write" "$CROWDED" 3 --level 0 --unit 16K
	agree "read mirror" "$CROWDED" 4 --level 10 --unit 16K --missing 2
	agree "read mirror" "$CROWDED" 4 --level 01 --unit 16K --read-policy split --write-copy on
}

@test "long requests are cut alike, and long pieces make the same passes" {
	agree "read mirror" "$LONG" 2 --level 1
	agree "read degraded-read full-stripe rmw reconstruct no-parity" "$LONG" 3 --level 5 \
		--unit 2M --missing 0
}
