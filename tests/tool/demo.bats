#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# make demo, and the fio jobs that go with it and with the fault scenarios.

load ../lib/result

top=$BATS_TEST_DIRNAME/../..

@test "the demo prints the latency of every write method, and leaves a report" {
	cd "$BATS_TEST_TMPDIR"
	"$top/tools/demo" . >printed
	[[ $(<printed) == *"Stripe latency by method"*full-stripe*rmw*reconstruct*demo.html ]]
	result=demo.json holds '.lost_events == 0 and .reads + .writes == .fio_requests' \
		'row("methods"; "rmw").mean_ms > row("methods"; "full-stripe").mean_ms'
	grep -q '<svg' demo.html
}

@test "plain fio takes each job, and writes nowhere unless DEVICE is set" {
	cd "$BATS_TEST_TMPDIR"
	for job in "$top"/fio-jobs/{write-methods,faults/*}.fio; do
		DEVICE=disk fio --parse-only --warnings-fatal "$job"
		if env -u DEVICE fio "$job"; then false; fi
	done
	[ -z "$(ls)" ]
}

@test "run lists every job and scenario, each with a sentence" {
	cd "$BATS_TEST_TMPDIR"
	raidsim run --list --json >result.json
	diff <(jq -r '.tables | .jobs.rows[].name + ".fio", .scenarios.rows[].name + ".scenario"' \
		result.json | sort) \
		<(find "$top/fio-jobs" -regex '.*\.\(fio\|scenario\)' -printf '%P\n' | sort)
	holds 'all(.tables[].rows[].purpose; test("^[A-Z].*[.]$") and (test("SPDX") | not))'
}
