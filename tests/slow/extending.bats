#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The guide to extending, on a copy of the checkout.  It builds the tool and the module.

bats_require_minimum_version 1.5.0
load ../lib/guide

@test "the guide's new fault mode reaches the help, and loses a flushed write" {
	local top=${BATS_TEST_DIRNAME%/tests/*}

	cp --archive "$top"/{Kbuild,Makefile,VERSION,dm-raidsim,scripts,tests,tools} "$BATS_TEST_TMPDIR"
	CFLAGS=-O0 run -0 run_guide extending
	[[ $output == *"the flush succeeds and saves nothing"* ]]
	[[ $output == *"1 hits=1 bad_sectors=0 lost-flush"* ]]
	[[ $output == *"dm-raidsim/core/raid/layout.h:"* ]]
}
