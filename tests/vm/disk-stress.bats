#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# raidsim-disk while requests race with it: suspend, reload, removal and power cuts.
# needs: kernels=6.12,6.1,debug cpus=2

# shellcheck disable=SC2086,SC2154 # the libraries set these variables, each to one word

load lib/common
load lib/disk

# Usage: hold_requests LETTERS
# Starts three writers, and returns once a hang, a delay and the model hold one each.
hold_requests() {
	local sector

	writers=()
	for sector in 1 2 0; do
		put $D $sector "${1:sector:1}" 3>&- &
		writers+=($!)
	done
	await hung 1
	await cached_bytes 1024
}

wait_for_writers() {
	local writer

	for writer in "${writers[@]}"; do
		wait "$writer"
	done
}

@test "suspend, reload and removal let go of hung, delayed and modelled requests" {
	words=(shelf s 0 cache 64K kind fixed latency 10s fault hang range 0 fault delay 1h range 1
		fault slow 1000x range 2)
	for ((round = 0; round < ${ROUNDS-1}; round++)); do
		disk 0 "${words[@]}"
		hold_requests abc
		dmsetup suspend --nolockfs d0
		wait_for_writers
		[ "$(get /dev/ram0 0 3)" = abc ]
		dmsetup resume d0

		hold_requests def
		dmsetup reload d0 --table "$(table /dev/ram0 seed 2 "${words[@]}")"
		dmsetup resume --nolockfs d0
		wait_for_writers
		[ "$(get /dev/ram0 0 3)" = def ]

		hold_requests ghi
		dmsetup remove --force --deferred d0
		wait_for_writers
		[ "$(get /dev/ram0 0 3)" = ghi ]
		until [[ ! -e /sys/block/dm-0 ]]; do sleep 0.05; done
		dmsetup mknodes
	done
}

@test "data survives reloads, hangs and releases under load" {
	words=(cache 256K kind fixed latency 50us fault delay 1ms jitter 1ms
		fault hang duration 5ms period 20ms)
	disk 0 "${words[@]}"
	fio --name=verify --filename=$D --ioengine=io_uring --direct=1 --iodepth=16 --size=1M \
		--rw=randwrite --bsrange=512-16k --fsync=20 --verify=crc32c --verify_state_save=0 \
		--verify_backlog=32 --loops=$((3 * ${ROUNDS-1})) --output=/dev/null 3>&- &
	for ((round = 2; ; round++)); do
		dmsetup reload d0 --table "$(table /dev/ram0 seed $round "${words[@]}")"
		dmsetup resume d0
		tell release
		kill -0 $! 2>/dev/null || break
	done
	wait $!
}

@test "messages and suspends race with the requests of a shelf, and every request ends" {
	for slot in 0 1; do
		disk $slot shelf s $slot cache 64K kind fixed latency 50us
	done
	fio --ioengine=libaio --direct=1 --iodepth=16 --rw=randrw --bsrange=512-16k --fsync=20 \
		--continue_on_error=io --time_based --runtime=1h --output=/dev/null \
		--name=d0 --filename=$D --name=d1 --filename=/dev/mapper/d1 2>/dev/null 3>&- &
	until (($(status_of accesses 1))); do sleep 0.05; done
	for ((round = 0; round < 2 * ${ROUNDS-1}; round++)); do
		tell fault corrupt on read,write probability 50%
		tell fault delay 1h every 5
		tell fault hang every 7
		tell power cut shelf keep 50%
		tell power on shelf
		dmsetup suspend d0
		tell reset
		dmsetup resume d0
		tell clear
	done
	kill $!
	wait $! || true
	put $D 0 ab
	[ "$(get $D 0 2) $(status_of hung)" = "ab 0" ]
	[ "$(dmsetup info --columns --noheadings --options open | xargs)" = "0 0" ]
}

@test "the disks of a busy shelf lose power at one instant" {
	# The delay hits each request that starts, so that the trace shows them all.
	for slot in 0 1 2 3; do
		disk $slot cache 64M shelf s $slot fault delay 1ms
	done
	put $D 0 a conv=fsync
	put $D 0 b
	start_tracing raidsim_disk_fault raidsim_disk_power
	for slot in 1 2 3; do
		fails dd if=/dev/urandom of=/dev/mapper/d$slot bs=512 oflag=direct 3>&- &
		writers+=($!)
	done
	for slot in 1 2 3; do
		until (($(status_of cached_bytes $slot))); do :; done
	done
	tell power cut shelf
	wait_for_writers
	[ "$(tail -n 4 $TRACING/trace | grep -c 'raidsim_disk_power: .* on=0')" = 4 ]
	[ "$(get /dev/ram0 0 1)$(get /dev/ram1 0 1)$(get /dev/ram2 0 1)$(get /dev/ram3 0 1)" = a... ]
}
