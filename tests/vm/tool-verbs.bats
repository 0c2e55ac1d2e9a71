#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# How the verbs that need the kernel take a missing file, a full disk and Ctrl-C.
# shellcheck disable=SC2086,SC2154 # the libraries set these variables, and a command is words

load lib/common
load lib/tool

SLOW=/dev/mapper/slow
JOB=/dev/shm/member.fio

setup() {
	enter_own_directory
	printf '[read]\nrw=randread\ndirect=1\nioengine=psync\ntime_based\nruntime=1h\n' >$JOB
}

teardown() {
	cd / || return
	! mountpoint --quiet "$BATS_TEST_TMPDIR/work" || umount "$BATS_TEST_TMPDIR/work"
	clean_up
}

nothing_traces() {
	! any /sys/kernel/tracing/instances/*
}

# Usage: has_reads PATTERN
has_reads() {
	local device name reads

	for device in /sys/block/dm-*; do
		read -r name <"$device/dm/name" || continue
		read -r reads _ <"$device/stat" || continue
		# shellcheck disable=SC2053 # a pattern
		[[ $name != $1 ]] || ((reads < 5)) || return 0
	done
	return 1
}

# Usage: interrupt_at_hang DISK DIRECTION VERB [ARGUMENT...]
interrupt_at_hang() {
	dmsetup message "$1" 0 fault hang on "$2" >/dev/null
	launch "${@:3}"
	eventually says "hung=[1-9]" dmsetup status "$1"
	press_ctrl_c
	dmsetup message "$1" 0 release
	launched_ends_with 130
}

is_asleep() {
	[[ $(<"/proc/$launched_pid/wchan") == *@(sleep|poll)* ]]
}

@test "every verb names an array, device or file that is missing" {
	for verb in "${VERBS_WITH_KERNEL[@]}"; do
		case $verb in
		create | assemble) words="a /dev/absent /dev/absent2 /dev/absent3" ;;
		calibrate | examine | erase) words=/dev/absent ;;
		fail) words="absent 0" ;;
		set) words="absent --sync-rate 1M" ;;
		replace) words="absent 0 --throwaway" ;;
		spare) words="absent --throwaway" ;;
		run) words="$JOB absent" ;;
		*) words=absent ;;
		esac
		refused absent $verb $words
	done
	refused absent.ini create a --null 3 --model absent.ini
	nothing_left

	raidsim create a --null 3
	for words in "replace a 0 /dev/absent" "spare a /dev/absent" "run absent.fio a" \
		"trace a --scenario absent.ini" "trace a -o absent/out" "trace a -- ./absent" \
		"calibrate $A -o absent/out"; do
		refused absent $words
	done
	ends_with 2 "--perfetto would replace the input $JOB" run $JOB a --perfetto $JOB
	state_is healthy
	nothing_traces
	files_are
}

@test "a full disk is a failure that leaves no file or tracing instance" {
	raidsim create a --ram 3x2M
	raidsim fault a 0 delay 1us
	for words in "status a" "stats a" "fault a list" "scrub a --wait" "top a --count 1 --interval 10ms"; do
		refused "cannot write standard output" $words >/dev/full
	done

	mount -t tmpfs -o size=4k tmpfs "$PWD"
	cd "$PWD"
	echo earlier >out
	for words in "status a" "stats a" "fault a list" "scrub a --wait" "trace a --duration 10ms" \
		"run $JOB a --duration 100ms"; do
		refused "cannot write *out*" $words --output out >/dev/null
	done
	refused "cannot write *timeline" trace a --duration 10ms --perfetto timeline >/dev/null
	[ "$(<out)" = earlier ]
	files_are out
	nothing_traces
}

@test "Ctrl-C while a device is slow to answer leaves no array, and no change half made" {
	ram_members 2 2M
	dmsetup create slow --table "0 4096 raidsim-disk /dev/ram0 0"
	interrupt_at_hang slow write create a --level 1 --volatile $SLOW /dev/ram1
	interrupt_at_hang slow write create a --level 1 --faults $SLOW /dev/ram1
	[ "$(dmsetup info --columns --noheadings --options name)" = slow ]
	raidsim create a --level 1 $SLOW /dev/ram1
	raidsim remove a
	interrupt_at_hang slow read assemble a --faults $SLOW /dev/ram1
	[ "$(dmsetup info --columns --noheadings --options name)" = slow ]

	raidsim create a --level 1 --ram 2x2M --faults
	dd if=/dev/zero of=$SLOW bs=2M count=1 oflag=direct status=none
	table=$(dmsetup table)
	interrupt_at_hang slow read spare a $SLOW
	interrupt_at_hang slow read replace a 0 $SLOW
	[ "$(dmsetup table)" = "$table" ]

	raidsim create b --level 0 --null 1 --faults
	interrupt_at_hang b-disk0 read calibrate /dev/mapper/b --output out
	files_are
}

@test "Ctrl-C ends a wait and not the work, and ends watching with its result" {
	raidsim create a --ram 3x9M --sync-rate 4K
	for words in "scrub a --wait --output out" "wait a"; do
		launch $words
		eventually is_asleep
		press_ctrl_c
		launched_ends_with 130
		state_is "healthy * action check"
	done
	files_are

	for words in "top a" "trace a --output out"; do
		launch $words
		eventually is_asleep
		press_ctrl_c
		launched_ends_with 0
	done
	[[ $(<out) == '{'*'"Trace of a"'*'}' ]]
	nothing_traces
}

@test "Ctrl-C under load stops fio, and leaves no array, tracing instance or result" {
	raidsim create a --null 3
	launch run $JOB a --output out --perfetto timeline
	eventually has_reads a
	press_ctrl_c
	launched_ends_with 130
	raidsim remove a

	launch sweep --members 3 --model fixed-latency --vary depth=1,2 --output out
	eventually has_reads '*-disk0'
	press_ctrl_c
	launched_ends_with 130
	nothing_left
	nothing_traces
	run -1 pgrep --exact fio
	rm -f ./*.journal
	files_are
}

@test "an array that dmsetup gave an awkward name stays text" {
	name='=a<i>%s"b'
	ram_members 1 2M
	dmsetup create "$name" --table "0 4096 raidsim 0 128 1 /dev/ram0 1 volatile"
	holds '.name == "=a<i>%s\"b"' status "$name"
	raidsim fault "$name" 0 delay 1us
	raidsim stats "$name" --output out.html
	[[ $(<out.html) == *'=a&#60;i&#62;%s'* && $(<out.html) != *'<i>%s'* ]]
	raidsim remove "$name"
	nothing_left
}
