#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# raidsim sweep on the module, and Wu's sweep under plain fio.
# needs: virtual-time

# shellcheck disable=SC2154 # the libraries set top and members

load lib/common
load ../lib/predict

setup() {
	enter_test
}

@test "a sweep of modelled disks gives a fit that knows their latency and rate" {
	raidsim sweep --level 0 --members 1 --model fixed-latency,rate=1M --requests 20 \
		--vary sizes=4K,16K,64K --output run.json
	result fit run.json --sizes 32K
	holds 'rows("predictions")[0].mean_ms | near(10 + 1000 / 32; 1)'
	[[ $(ls) == run.json ]]
	run ! any /sys/block/dm-*
}

@test "a sweep takes all the devices that it is given, but none that holds data" {
	ram_members 3 8M
	mkswap --quiet "${members[1]}"
	refused 1 "--force" sweep --vary level=0,5 "${members[@]}"
	result sweep --force --vary level=0,5 --sizes stripe --requests 20 "${members[@]}"
	holds 'rows("points") | map(.request_kib) == [192, 128] and all(.access_ms > 0)'
}

@test "fit reads what fio says of Wu's job" {
	raidsim create wu --level 0 --null 1 --model fixed-latency,latency=1ms,rate=100M
	DEVICE=/dev/mapper/wu fio "$top/fio-jobs/sweeps/wu.fio" --output-format=json --output=wu.json \
		--section=II-{4,8,16}M --section=III-64M
	result fit wu.json --sizes 6M
	# 64 MiB are outstanding, and take 640 ms to pass.
	holds 'rows("predictions") | length == 1 and .[0].series == "phase=II direction=read" and
		(.[0].mean_ms | near(640; 8))'
}
