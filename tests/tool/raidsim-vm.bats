#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# tools/raidsim-vm keeps the promises of its manual page.  A boot is dear, so each shows several.
# shellcheck disable=SC2016,SC2154 # the guest expands its commands; bats sets stderr

bats_require_minimum_version 1.5.0

setup() {
	vm=$BATS_TEST_DIRNAME/../../tools/raidsim-vm
	mkdir "$BATS_TEST_TMPDIR/a b,c" "$BATS_TEST_TMPDIR/jobs"
	cd "$BATS_TEST_TMPDIR/a b,c" || return
	export TMPDIR=$BATS_TEST_TMPDIR/jobs
}

teardown() {
	rmdir "$TMPDIR"
}

@test "bad usage is refused before anything is built" {
	run -2 "$vm" --kernel 5.10 -- true
	[[ $output == *"--kernel takes 6.1, 6.12 or debug, not '5.10'"* ]]
	run -2 "$vm" --cpus 0 -- true
	run -2 "$vm" --timeout
	run -2 "$vm" --wrong -- true
	run -2 "$vm" --
	[[ $output == *"no command"* ]]
	run -0 "$vm" --version
	[[ $output == "raidsim-vm $(<"${vm%/*}/../VERSION")" ]]
}

@test "two guests at once each pass on their arguments, output, errors and status" {
	echo seen >../host-file
	"$vm" --kernel 6.1 --cpus 2 --timeout 600 -- sh -c '
		touch first && until [ -e second ]; do sleep 0.2; done
		uname -r && nproc && head -c 300000 /dev/zero' >first.out 3>&- &

	run -7 --separate-stderr "$vm" --timeout 600 -- bash -ec '
		touch second && until [ -e first ]; do sleep 0.2; done
		echo "$EUID $PWD $1 $(<../host-file)"
		[[ $(uname -r) == 6.12.* && -d /sys/module/dm_raidsim ]]
		raidsim --version >version
		perl -e "open F, q(+>>log); for (1..3) { syswrite F, \$_; system q(sync log) }"
		modprobe brd && test -b /dev/ram0
		touch "/run/$2" "/dev/shm/$2" "/etc/$2"
		sleep 1000 &
		echo "to stderr" >/dev/stderr
		exit 7' - '"$quoted" *' "private-$$"
	wait $!
	[[ $output == "0 $PWD \"\$quoted\" * seen" ]]
	[[ $stderr == "to stderr" ]]
	[[ $(<version) == "$(raidsim --version)" ]]
	[[ $(<log) == 123 ]]
	[[ ! -e /run/private-$$ && ! -e /dev/shm/private-$$ && ! -e /etc/private-$$ ]]
	[[ $(head -n 2 first.out) == 6.1.*$'\n2' ]]
	[[ $(tail -n +3 first.out | wc -c) == 300000 ]]
}

@test "virtual time skips idleness, and a warning in the log fails a command that succeeded" {
	run -1 --separate-stderr "$vm" --virtual-time --timeout 300 -- sh -c '
		sleep 3000 && echo woke && echo "<4>WARNING: only a test" >/dev/kmsg'
	[[ $output == woke ]]
	[[ $stderr == *"WARNING: only a test"*"warned, oopsed or hung"* ]]
}

@test "a crash fails, and shows the kernel's log" {
	run -1 "$vm" --timeout 300 -- sh -c 'echo c >/proc/sysrq-trigger'
	[[ $output == *"Kernel panic"*"warned, oopsed or hung"* ]]
}

@test "a guest that outlasts its timeout is stopped" {
	run -124 "$vm" --timeout 1 -- sleep 1000
	[[ $output == *"still running after 1 s"* ]]
}
