#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# SPEK's experiments, by the commands of Documentation/scenarios.rst.  The target takes 0.85 ms
# and one request is in flight, so most figures can be worked out by hand.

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

# Usage: left FIGURE EVENT FILTER
# The filter is given the percentage of throughput that is left after the event.
left() {
	result=$1.json holds \
		"first(.tables.events.rows[] | select(.event == \"$2\")).share_pct | $3"
}

@test "figures 7a and 10: a request crosses the delayed network twice" {
	result=7a.json holds 'mean("throughput"; 0.1; 0.9) * 1.048576 | near(9.68; 0.05)'
	left 7a 'network delay 1ms' 'near(100 * 0.85 / 2.85; 0.1)'
	left 10 'network delay 4ms' 'near(100 / 8.85 / 0.333; 0.1)'
}

@test "figures 7b and 11: TCP hides lost packets, at the cost of timeouts" {
	left 7b 'network loss 0.1%' '. > 30 and . < 75'
	left 11 'network loss 1%' '. > 25 and . < 75'
	result=11.json holds '.errors == 0 and .retransmissions > 50'
}

@test "figure 8: transient errors halve throughput for a while, and sticky ones end it" {
	left 8a 'fault all error probability 50%' 'near(50; 0.3)'
	left 8a 'end of fault all error probability 50%' 'near(100)'
	left 8b 'fault all error' '. < 1'
}

@test "figure 9: a target without its CPU serves a tenth at most, and recovers" {
	left 9b 'end of network delay 1ms' '. > 0 and . < 12'
	left 9b 'end of cpu realtime 98%' 'near(100; 0.05)'
}

@test "figure 13: a spare is rebuilt under load, and no request fails" {
	result=13.json holds '.errors == 0' \
		'events | join(";") | test("member 1 failed.*member 1 in-sync")'
}
