#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The fuzzers' corpus, which holds what they have found, under the sanitizers.

setup_file() {
	MAKEFLAGS='' make --silent -C "$BATS_TEST_DIRNAME/../.." fuzzers
}

passes_corpus() {
	FUZZ_WORK=$BATS_TEST_TMPDIR "$BATS_TEST_DIRNAME/../fuzz/run" "$1" -runs=0
}

@test "the trace readers pass their corpus" {
	passes_corpus trace
}

@test "the readers of results and sweeps pass their corpus" {
	passes_corpus result
}

@test "the profile parser passes its corpus" {
	passes_corpus profile
}

@test "the scenario parser passes its corpus" {
	passes_corpus scenario
}

@test "the parsers of tables and faults pass their corpus" {
	passes_corpus table
}
