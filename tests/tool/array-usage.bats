#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The array verbs find bad usage before they turn to the kernel.

bats_require_minimum_version 1.5.0

# Usage: misuse TEXT VERB [ARGUMENT...]
misuse() {
	run -2 raidsim "${@:2}"
	[[ $output == raidsim:*"$1"*"Try 'raidsim $2 --help'." ]]
}

@test "create wants its members in one way" {
	misuse "as devices, with --ram or with --null" create a
	misuse "in one way only" create a --ram 3x1M --null 3
	misuse "such as 5x64M" create a --ram 64M
	misuse "not 1 to 64 members" create a --ram 65x1M
	misuse "--members is 4, but 3 are given" create a --members 4 --null 3
	misuse "cannot do without the members that are missing" create a --null 4 --missing 0,3
	misuse "numbered 0 to 3" create a --null 4 --missing 4
}

@test "create refuses a geometry that cannot be" {
	misuse "is not one of 0, 1, 01, 10, 5, 6" create a --level 7 --null 4
	misuse "level 5 with 2 members" create a --level 5 --null 2
	misuse "level 10 with 3 members" create a --level 10 --null 3
	misuse "a multiple of 4 KiB up to 16 MiB, not 6 KiB" create a --unit 6K --null 3
	misuse "is less than 4 KiB" create a --unit 64 --null 3
	misuse "is more than 16 MiB" create a --unit 1G --null 3
	misuse "is not a size such as" create a --unit 1,5M --null 3
	misuse "over 3 data members, --stripe must be a multiple of 12 KiB" create a --stripe 64K --null 4
	misuse "one of --unit and --stripe" create a --unit 4K --stripe 8K --null 3
	misuse "one of --chunk, --unit and --stripe" create a --chunk 64 --unit 4K --null 3
	misuse "--chunk: '2' is less than 4 KiB" create a --chunk 2 --null 3
	misuse "nothing to rebuild a --spare from" create a --level 0 --null 2 --spare /dev/absent
	misuse "--drive-order needs --model" create a --drive-order sptf --null 3
}

@test "a name that would need quoting anywhere is refused" {
	for name in '' 'a b' 'a"b' "a'b" '<b>' '100%' 'a=b' '../a' 'a,b' 'é' control "$(printf %065d 0)"; do
		misuse "cannot name an array" create "$name" --null 3
		misuse "cannot name an array" assemble "$name" /dev/absent
	done
}

@test "the verbs for members check their operands" {
	misuse "'two' is not a member's index" fail a two
	misuse "either a DEVICE or --throwaway" replace a 1
	misuse "either a DEVICE or --throwaway" spare a /dev/absent --throwaway
	misuse "name a setting" set a
	misuse "one of --repair and --stop" scrub a --repair --stop
	misuse "is not a time" wait a --timeout soon
}

@test "assemble takes devices or --scan" {
	misuse "needs NAME DEVICE..., or --scan" assemble a
	misuse "name one array at most" assemble --scan a /dev/absent
	misuse "--force needs the NAME or UUID" assemble --scan --force
	misuse "--degraded-after needs --scan" assemble a /dev/absent --degraded-after 1s
	misuse "--rename needs NAME DEVICE" assemble --scan --rename
}

@test "a fault is checked word by word" {
	misuse "'explode'" fault a 0 explode
	misuse "'10'" fault a 0 delay 10
	misuse "give a member's INDEX, or 'all'" fault a dead
	misuse "give its INDEX before 'clear'" fault a clear 2
}

@test "fault --help lists every mode that the manual has" {
	run -0 raidsim fault --help
	for mode in dead error read-error write-error flush-error bad-sectors corrupt lost-write \
		torn-write misdirected-write power-cut delay slow hang link; do
		[[ $output == *$'\n  '"$mode "* ]]
	done
}
