#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# What all verbs have in common, and how those that need no kernel take mishaps.
# shellcheck disable=SC2016,SC2154 # a name holds a "$", and the library sets these variables

bats_require_minimum_version 1.5.0
load ../lib/verbs

MANUAL=$BATS_TEST_DIRNAME/../../Documentation/man
AWKWARD='=a"b'\''<i>%s%n,$(c) `d`'

setup_file() {
	cd "$BATS_FILE_TMPDIR" || return
	awk 'BEGIN { for (i = 1; i <= 200; i++) printf "0,%d,4096,w,%.4f\n", i * 64, i / 10000 }' >trace
	printf 'request_kib,mean_ms\n4,1\n8,2\n16,4\n32,8\n64,16\n' >curve
	printf 'sizes\n4K\n8K\n' >grid
	grep --max-count 3 '^[^#]' "$BATS_TEST_DIRNAME/../../tools/experiments/amdahl.csv" >rows
	truncate --size 8M image
	raidsim analyze trace --json --output result
}

setup() {
	mapfile -t verbs < <(raidsim --complete)
	enter_own_directory
}

# Usage: choose VERB [OPTION...]
# Sets "command" to a short run, to be followed by a file such as "input", and then by "last".
choose() {
	local disks=(--members 3 --model fixed-latency) files=$BATS_FILE_TMPDIR

	input=$files/trace
	case $1 in
	report) command=(report) input=$files/result ;;
	fit) command=(fit) input=$files/curve ;;
	predict) command=(predict "${disks[@]}") ;;
	sweep) command=(sweep --predict "${disks[@]}" --requests 200 --points) input=$files/grid ;;
	experiment) command=(experiment amdahl --predict --requests 200 --points) input=$files/rows ;;
	*) command=("$@") ;;
	esac
	[[ $1 == replay ]] && last=("$files/image" --force) || last=()
}

@test "every verb is in one of the two lists that these tests go through" {
	diff <(printf '%s\n' "${verbs[@]}" | sort) \
		<(printf '%s\n' "${VERBS_WITH_KERNEL[@]}" "${VERBS_WITHOUT_KERNEL[@]}" | sort)
}

@test "every verb has --help with an example, whose options it takes" {
	for verb in "${verbs[@]}"; do
		help=$(raidsim "$verb" --help)
		[[ $help == "Usage: raidsim $verb "*$'\nExample:\n'*"raidsim $verb"* ]]
		run -1 grep -P '^(?!Usage).{81}' <<<"${help%%$'\nExample:\n'*}"
		while read -ra words; do
			[[ ${words[0]} != raidsim ]] || raidsim "${words[1]}" --help "${words[@]:2}" >/dev/null
		done <<<"${help##*$'\nExample:\n'}"
	done
}

@test "every verb has a manual page that names all its options" {
	for verb in "${verbs[@]}"; do
		[[ $(<"$MANUAL/raidsim.rst") == *"**$verb**"* ]]
		page=$(<"$MANUAL/raidsim-$verb.rst")
		# A page may leave a group of options to the page that it refers to.
		for other in create set predict convert trace; do
			[[ ${page%SEE ALSO*} != *"**raidsim-$other**"* ]] || page=$(<"$MANUAL/raidsim-$other.rst")$page
		done
		while read -r option _; do
			[[ $option =~ ^--(help|quiet)$ || $page =~ ${option}[^a-z-] ]] || lacking+=("$verb $option")
		done < <(raidsim --complete "$verb")
	done
	printf '%s\n' "${lacking[@]}"
	((${#lacking[@]} == 0))
}

@test "an option takes the same kind of value in every verb" {
	for verb in "${verbs[@]}"; do
		raidsim --complete "$verb"
	done | sort -u | awk '$1 == name && $1 != "--sizes" { print before; print; bad = 1 }
		{ name = $1; before = $0 } END { exit bad }'
}

@test "a wrong flag, or one without its value, is bad usage in every verb" {
	for verb in "${verbs[@]}"; do
		ends_with 2 "unknown option '--frobnicate'*raidsim $verb --help" "$verb" --frobnicate
		option=$(raidsim --complete "$verb" | awk 'NF > 1 { last = $1 } END { print last }')
		[[ -z $option ]] || ends_with 2 "$option needs a value" "$verb" "$option"
	done
	ends_with 2 "unknown verb 'frobnicate'" frobnicate
	files_are
}

@test "a file that is missing, a directory or empty is named, and nothing is written" {
	mkdir directory
	: >empty
	for verb in "${VERBS_WITHOUT_KERNEL[@]}"; do
		choose "$verb"
		ends_with 1 "absent: No such file" "${command[@]}" absent "${last[@]}" -o out
		ends_with 1 "directory: Is a directory" "${command[@]}" directory "${last[@]}" -o out
		ends_with 1 empty "${command[@]}" empty "${last[@]}" -o out
		ends_with 1 "absent/out: No such file" "${command[@]}" "$input" "${last[@]}" -o absent/out >/dev/null
		files_are directory empty
	done
}

@test "a full disk is a failure, and spoils no earlier result" {
	echo earlier >out
	for verb in "${VERBS_WITHOUT_KERNEL[@]}"; do
		choose "$verb"
		ends_with 1 "cannot write standard output" "${command[@]}" "$input" "${last[@]}" >/dev/full
		ends_with 1 "cannot write /dev/full" "${command[@]}" "$input" "${last[@]}" -o /dev/full >/dev/null
		# This limit would stop replay's own writes.
		[[ $verb != replay ]] || choose replay --dry-run
		(ulimit -f 0 && ends_with 1 "" "${command[@]}" "$input" "${last[@]}" -o out >/dev/null)
		[ "$(<out)" = earlier ]
		rm -f ./*.journal
		files_are out
	done
}

@test "no verb writes its result over its input" {
	for verb in "${VERBS_WITHOUT_KERNEL[@]}"; do
		choose "$verb"
		cp "$input" in
		ends_with 2 "--output would replace" "${command[@]}" in "${last[@]}" -o ./in
		cmp "$input" in
	done
	ends_with 2 "--log would replace" replay in "$BATS_FILE_TMPDIR/image" --log in
	ends_with 2 "would replace out" replay in "$BATS_FILE_TMPDIR/image" --log out -o out
}

@test "Ctrl-C in the middle of the input leaves nothing" {
	mkfifo pipe
	for verb in "${VERBS_WITHOUT_KERNEL[@]}"; do
		choose "$verb"
		launch "${command[@]}" pipe "${last[@]}" -o out
		{ cat "$input" && press_ctrl_c; } >pipe
		launched_ends_with 130
		files_are pipe
	done
}

@test "a result's name chooses its form, and an awkward name stays text in each" {
	for verb in "${VERBS_WITHOUT_KERNEL[@]}"; do
		[[ $verb != @(report|convert) ]] || continue
		choose "$verb"
		cp "$input" "$AWKWARD"
		for form in json csv txt html; do
			raidsim "${command[@]}" "$AWKWARD" "${last[@]}" -q -o "$AWKWARD.$form" >/dev/null
		done
		jq --exit-status .title "$AWKWARD.json" >/dev/null
		[[ $(<"$AWKWARD.txt") != [\{\<]* && $(<"$AWKWARD.html") == '<!'* ]]
		[[ $(<"$AWKWARD.html") != *'<i>%s'* ]]
		[ "$(head -n 1 "$AWKWARD.csv")" = \
			"$(raidsim "${command[@]}" "$AWKWARD" "${last[@]}" -q --csv | sed -n 1p)" ]
		mv "$AWKWARD.json" "$AWKWARD-$verb.json"
	done

	raidsim report ./*-{analyze,predict}.json -o both.html
	[[ $(<both.html) == *"&#60;i&#62;${AWKWARD#*>}-analyze"* && $(<both.html) != *'<i>%s'* ]]
	raidsim report ./*-{analyze,predict}.json -o both.txt
	[[ $(<both.txt) != '<'* ]]
	# A spreadsheet would take a cell that starts with = for a formula.
	raidsim report ./*-{analyze,predict}.json --table summary -o both.csv
	[[ $(<both.csv) == *"${AWKWARD/\"/\"\"}-analyze\""* ]]
	run -1 grep -E '(^|,)"?=' both.csv
}
