#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# raidsim calibrate on modelled disks.  tests/tool/survey.c has more disks, in the simulator.
# needs: virtual-time

bats_require_minimum_version 1.5.0
load lib/common
load ../lib/trace

# Usage: modelled SECTORS WORD...
# It is read-only, so a write would fail.
modelled() {
	dmsetup create store --table "0 $1 zero"
	dmsetup create disk --readonly --table "0 $1 raidsim-disk /dev/mapper/store 0 $(($# - 1)) ${*:2}"
}

@test "a disk's speed is found within 1%, and its mean seek and zone rates within 5%" {
	# Four zones of 5,000 cylinders, with tracks of 900, 800, 700 and 600 sectors.
	modelled 60000000 rpm 10025 cylinders 20000 heads 4 zones 4 outer_track 900 inner_track 600 \
		seek_min 1ms seek_mean 8ms seek_max 16ms head_switch 0.5ms overhead 0.2ms
	run -0 --separate-stderr raidsim calibrate /dev/mapper/disk --json
	result_holds '.mechanics == "measured" and (.rpm | near(10025; 100)) and
		(.seek_mean_ms | near(8; 0.4))'
	# shellcheck disable=SC2016 # the variables are jq's
	result_holds 'rows("zones") | length > 4 and all(
		(.offset_bytes / 512 / 20000) as $at |
		(900 - 100 * ([900, 1700, 2400] | map(select(. <= $at)) | length)) as $track |
		.mib_s / ($track / 2048 * 10025 / 60) | near(1; 0.05))'
	jq -r '"# \(.rpm) rpm, \(.seek_mean_ms) ms, \(.outer_mib_s) to \(.inner_mib_s) MiB/s"' \
		<<<"$output" >&3

	jq -r .profile <<<"$output" >"$BATS_TEST_TMPDIR/disk.ini"
	raidsim predict --level 0 --members 1 --model "$BATS_TEST_TMPDIR/disk.ini" --requests 100
}

@test "a device with no mechanics is said to have none, and gets a fixed latency" {
	modelled 1000000 kind fixed latency 3ms rate 200M
	run -0 --separate-stderr raidsim calibrate /dev/mapper/disk --json
	result_holds '.mechanics == "none" and (.latency_ms | near(3; 0.06)) and
		(.rate_mib_s | near(200; 20))'

	ram_members 1 32M
	run -0 raidsim calibrate /dev/ram0
	[[ $output == *'shows no mechanics'* && $output == *'kind = fixed'* ]]
}

@test "a read that fails ends it, and leaves no profile" {
	modelled 1000000 fault read-error skip 40
	refused 1 'the read at sector' calibrate /dev/mapper/disk --output "$BATS_TEST_TMPDIR/disk.ini"
	[[ ! -e $BATS_TEST_TMPDIR/disk.ini ]]
}
