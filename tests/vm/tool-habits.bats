#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: virtual-time
# shellcheck disable=SC2154 # the libraries set these variables
#
# Finding, starting and watching arrays as an administrator does.

load lib/common
load lib/tool

@test "a scan starts arrays by name, waits for a missing member, and starts none twice" {
	ram_members 5 2M
	raidsim create a --level 1 --assume-clean /dev/ram[01] --spare /dev/ram2
	raidsim create b --level 0 /dev/ram3
	fill
	raidsim remove a b
	# A device that is in use is as good as absent.
	for i in 1 2; do dmsetup create hold$i --table "0 8 linear /dev/ram$i 8"; done
	launch assemble --scan --degraded-after 1h
	eventually grep -q waiting "$BATS_TEST_TMPDIR/stderr"
	[[ -e /dev/mapper/b && ! -e $A ]]
	dmsetup remove hold1
	launched_ends_with 0
	dmsetup remove hold2
	says "/dev/ram2 is a spare of a again" raidsim assemble --scan
	state_is "healthy 2 1:0 in-sync 1:1 in-sync * spares 1"
	raidsim remove a

	dmsetup create hold --table "0 8 linear /dev/ram0 8"
	says "waiting*member 0 is missing" raidsim assemble --scan a --read-only --degraded-after 2s
	dmsetup remove hold
	says "/dev/ram0 was member 0 of a*'raidsim replace a 0 /dev/ram0'" raidsim assemble --scan
	[ "$(dmsetup ls --target raidsim | wc -l)" = 2 ]
	intact
}

@test "examine tells a stale member from the others, and erase keeps what may be needed" {
	ram_members 3 2M
	raidsim create a --level 1 --assume-clean /dev/ram[01] --spare /dev/ram2
	raidsim erase /dev/ram2
	raidsim fail a 1
	fill
	uuid=$(dmsetup status a | grep -o '[0-9a-f]\{32\}')
	holds "map([.name, .uuid, .role, .state, .age_s < 600]) ==
		[[\"a\", \"$uuid\", 0, \"in-sync\", true], [\"a\", \"$uuid\", 1, \"stale\", true]]" \
		examine /dev/ram[01]
	refused "/dev/ram0 is in use by $A" erase --force /dev/ram0
	raidsim erase /dev/ram1
	refused "ram1 has no raidsim superblock*ram2 has no" examine /dev/ram[12]
	raidsim remove a
	refused "member 0 of the array a, which is not running*--force" erase /dev/ram0
	mkswap /dev/ram0
	raidsim erase --force /dev/ram0
	refused "has no raidsim superblock; it holds data (swap)" examine /dev/ram0
}

@test "the monitor runs its program on each event, and the check's exit status follows" {
	cd "$BATS_TEST_TMPDIR"
	# shellcheck disable=SC2016 # for the script
	printf '#!/bin/sh\necho "$* [$RAIDSIM_MEMBER]" >>told\n' >program
	chmod +x program
	ram_members 3 2M
	run -3 raidsim status --check
	raidsim create a --level 1 --assume-clean --sync-rate 4K /dev/ram[01] --spare /dev/ram2
	says "OK: a is healthy" raidsim status --check
	launch monitor --test --program ./program
	eventually grep -q test told
	raidsim fail a 0
	eventually grep -q degraded told
	run -1 raidsim status a --check
	[ "$output" = "WARNING: a is degraded, member 0 is rebuilding" ]
	raidsim fail a 1 --force
	eventually grep -q '^failed' told
	run -2 raidsim status --check
	press_ctrl_c
	launched_ends_with 0
	diff - told <<-EOF
		test a []
		member-failed a /dev/ram0 [0]
		member-replaced a /dev/ram2 [0]
		rebuild-started a []
		degraded a []
		member-failed a /dev/ram1 [1]
		rebuild-ended a []
		failed a []
	EOF
}
