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
	[[ $output == *"--kernel takes 6.1, 6.12, latest, debug, host or an installed release, not '5.10'"* ]]
	run -2 "$vm" --cpus 0 -- true
	run -2 "$vm" --accel xen -- true
	run -2 "$vm" --accel kvm --virtual-time -- true
	run -2 "$vm" --timeout
	run -2 "$vm" --wrong -- true
	run -2 "$vm" --
	[[ $output == *"no command"* ]]
	run -0 "$vm" --version
	[[ $output == "raidsim-vm $(<"${vm%/*}/../VERSION")" ]]
}

@test "two guests at once each pass on their arguments, output, errors and status" {
	echo seen >../host-file
	"$vm" --kernel 6.12 --cpus 2 --timeout 600 -- sh -c '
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
	[[ ${stderr_lines[-1]} == "to stderr" ]]
	[[ $(<version) == "$(raidsim --version)" ]]
	[[ $(<log) == 123 ]]
	[[ ! -e /run/private-$$ && ! -e /dev/shm/private-$$ && ! -e /etc/private-$$ ]]
	[[ $(head -n 2 first.out) == 6.12.*$'\n2' ]]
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

# Usage: break_kvm COMMANDS
# Puts a QEMU on the PATH that runs COMMANDS when asked for KVM, and logs each accelerator.
break_kvm() {
	qemu=$(type -P qemu-system-x86_64)
	mkdir bin
	cat >bin/qemu-system-x86_64 <<-EOF
		#!/bin/bash
		[[ \$* =~ -accel\ ([a-z]+).*-pidfile\ ([^ ]+) ]]
		echo \${BASH_REMATCH[1]} >>accelerators
		[[ \${BASH_REMATCH[1]} == kvm ]] || exec $qemu "\$@"
		echo \$\$ >\${BASH_REMATCH[2]}
		$1
	EOF
	chmod +x bin/qemu-system-x86_64
	PATH=$PWD/bin:$PATH
}

@test "a guest that does not boot fails long before its timeout, in QEMU's words" {
	break_kvm 'echo "KVM internal error. Suberror: 1" >&2; exec sleep 1000'
	run -1 "$vm" --accel kvm -- true
	[[ $output == *"did not boot: KVM internal error. Suberror: 1" ]]
	run -1 "$vm" --accel tcg --memory 99999999999G -- true
	[[ $output == *"did not boot: qemu-system-x86_64: "* ]]
}

@test "a guest that spins on its way up is given up" {
	break_kvm 'while :; do :; done'
	run -1 "$vm" --accel kvm -- true
	[[ $output == *"did not boot: it hung on the way" ]]
}

@test "a broken KVM is reported once, and emulation is used from then on" {
	[[ -w /dev/kvm ]] || skip "KVM is tried only where /dev/kvm is writable"
	"${vm%/*}/vm/kernel" 6.12
	mkdir -p cache/dm-raidsim
	ln -s "${XDG_CACHE_HOME:-$HOME/.cache}"/dm-raidsim/{6.12,built} cache/dm-raidsim
	break_kvm 'echo KVM: entry failed >&2; exec sleep 1000'
	XDG_CACHE_HOME=$PWD/cache run -0 "$vm" --timeout 300 -- echo booted
	[[ $output == *"did not boot with KVM (KVM: entry failed); using emulation"$'\nbooted' ]]
	XDG_CACHE_HOME=$PWD/cache run -124 "$vm" --timeout 1 -- sleep 1000
	[[ $output != *KVM* && $(paste -sd ' ' accelerators) == "kvm tcg tcg" ]]
}

@test "a guest that outlasts its timeout is stopped" {
	run -124 "$vm" --timeout 1 -- sleep 1000
	[[ $output == *"still running after 1 s"* ]]
}
