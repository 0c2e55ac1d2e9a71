#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# SPEK's experiments at full length, by the commands of Documentation/scenarios.rst.  The target
# takes 0.85 ms and one request is in flight, so each figure can be worked out by hand.

load ../lib/guide
load ../lib/result

setup_file() {
	cd "$BATS_FILE_TMPDIR" || return
	"$BATS_TEST_DIRNAME/../../tools/raidsim-vm" --virtual-time -- \
		bash -ec "$(guide_commands Documentation/scenarios.rst "SPEK's experiments")"
}

setup() {
	cd "$BATS_FILE_TMPDIR" || return
}

@test "figures 7a and 10: a link's delay adds to every request, until it ends" {
	result=link-delay.json holds 'mean("throughput"; 1; 4) * 1.048576 | near(9.68; 0.05)' \
		'mean("response_time"; 16; 19) | near(1.85)' \
		'mean("response_time"; 26; 29) | near(0.85)'
	result=commercial-delay.json holds 'mean("response_time"; 11; 19) | near(4.85)'
}

@test "figures 7b and 11: each lost request costs a timeout of 200 ms" {
	result=link-loss.json holds \
		'mean("throughput"; 19; 26) / mean("throughput"; 1; 4) | near(0.85 / 2.85; 0.3)'
	result=commercial-loss.json holds '.errors == 0 and .max_ms > 200'
}

@test "figure 8: transient errors halve throughput for a while, and sticky ones end it" {
	result=transient-errors.json holds \
		'mean("throughput"; 15.5; 19.5) / mean("throughput"; 1; 14) | near(0.5; 0.05)' \
		'mean("throughput"; 21; 29) / mean("throughput"; 1; 14) | near(1)'
	result=sticky-errors.json holds 'mean("throughput"; 16; 29) == 0'
}

@test "figure 13: a spare is rebuilt under load, and no request fails" {
	result=dead-disk.json holds '.errors == 0' \
		'events | join(";") | test("member 1 failed.*member 1 in-sync")' \
		'mean("response_time"; 10; 13) > mean("response_time"; 2; 9)'
}
