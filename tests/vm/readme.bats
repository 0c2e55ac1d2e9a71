#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: virtual-time
# shellcheck disable=SC2154 # lib/common sets top

load lib/common

@test "the README's example runs as it is written" {
	cd "$BATS_TEST_TMPDIR"
	run bash -e <<<"$(sed -n '/^...sh$/,/^...$/{//!p}' "$top/README.md")"
	((status == 0))
	[[ $output == *rmw*degraded* ]]
	[[ -s lab.html && ! -e /dev/mapper/lab ]]
}
