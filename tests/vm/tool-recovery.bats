#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The tool on a bad day: it keeps what can be kept, and says what it found.
# needs: virtual-time
# shellcheck disable=SC2086,SC2154 # the libraries set these variables, each to one word

load lib/common
load lib/tool

@test "a former member that may have the only copy of something is not overwritten" {
	ram_members 3 2M
	raidsim create a --level 1 --assume-clean /dev/ram[01]
	raidsim fail a 0
	fill
	raidsim remove a
	raidsim assemble a /dev/ram0
	refused "/dev/ram1 * is newer than the running a*would be lost*--force" replace a 1 /dev/ram1
	refused "is newer than" spare a /dev/ram1
	raidsim remove a
	raidsim assemble a /dev/ram1
	intact

	raidsim fail a 1 --force
	refused "was member 0, and may have the only copy" spare a /dev/ram0
}

@test "a working member is copied, so that bad sectors on two members lose nothing" {
	ram_members 4 2M
	raidsim create a --assume-clean --faults --sync-rate 4K /dev/ram[0-2]
	fill
	raidsim fault a 0 bad-sectors range 2064+8
	raidsim fault a 1 bad-sectors range 2560+64
	raidsim replace a 1 /dev/ram3
	state_is "healthy * replacing 1="
	refused "member 1 of a is being replaced" replace a 2 --throwaway
	raidsim set a --sync-rate 0
	raidsim wait a --release
	holds '.lost_sectors == 0 and .members[1].device == "/dev/ram3"' status a
	intact
	raidsim create b --force --level 0 /dev/ram1
}
