#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: virtual-time
#
# However the tool ends, it leaves no process, fault, tracing instance, array or draft behind.
# shellcheck disable=SC2016 # the variables are an inner shell's

load lib/common
load lib/observe

# Usage: soon COMMAND...
soon() {
	local i

	for ((i = 0; i < 300; i++)); do
		! "$@" || return 0
		sleep 0.1
	done
	false
}

has_openers() {
	(($(dmsetup info --columns --noheadings --options open a) == $1))
}

is_hung() {
	[[ $(dmsetup status) == *hung=1* ]]
}

is_quiet() {
	! pidof -q fio dd raidsim && ! any /sys/kernel/tracing/instances/*
}

# Three writers that are hard to find, and then whatever the arguments say.
write_script() {
	cat >script <<-'END'
		write='dd if=/dev/zero of=/dev/mapper/a bs=4k oflag=direct'
		$write &
		setsid --fork $write
		(env --ignore-environment $write &)
		until [ $(dmsetup info --columns --noheadings --options open a) = 3 ]; do sleep 0.1; done
		touch started
		"$@"
	END
}

@test "what a traced script starts ends with the trace, and nothing else does" {
	write_script
	sleep 1h 3>&- &
	local bystander=$!

	raidsim trace a -- sh script
	has_openers 0
	raidsim trace a -- sh -c 'sh script kill -INT $PPID; sleep 1h'
	has_openers 0
	raidsim trace a --duration 1s -- sh -c 'trap "" TERM; sh script wait'
	has_openers 0

	rm -f started
	raidsim trace a -- sh script wait 3>&- &
	soon test -e started
	kill -KILL $!
	soon is_quiet
	kill "$bystander"
}

@test "SIGKILL of run's process group ends fio and the faults, and leaves no draft" {
	job '[load]' 'rw=read' 'time_based' 'runtime=1h'
	echo 'at 0.1s fault 0 hang' >scenario
	setsid raidsim run job.fio a --scenario scenario --perfetto timeline.json 3>&- &
	soon is_hung
	kill -KILL -- -$!
	soon is_quiet
	has_openers 0
	[[ $(dmsetup status a-disk0) == *faults=0* && $(echo *) == "job.fio scenario" ]]
}

@test "SIGKILL of an experiment takes its array down, and gives back the huge pages" {
	raidsim remove a
	printf '%s\n' '[part large]' 'model = fixed-latency' 'level = 0' 'data_disks = 2' \
		'sizes = 2M' 'depth = 1' 'requests = 100000' >large.ini
	raidsim experiment ./large.ini 3>&- &
	soon pidof -q fio
	(($(</proc/sys/vm/nr_overcommit_hugepages) > 0))
	kill -KILL $!
	soon is_quiet
	[[ $(dmsetup ls) == "No devices found" && $(</proc/sys/vm/nr_overcommit_hugepages) == 0 ]]
}
