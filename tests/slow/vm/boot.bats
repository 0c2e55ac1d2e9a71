#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The rules and units of tools/boot, under the real udev and systemd.  systemd is the first
# process of a namespace, and has no other unit to start.
# needs: alone
# shellcheck disable=SC2086,SC2154 # the libraries set these variables, each to one word

load ../../vm/lib/common
load ../../vm/lib/tool

UNITS=/run/units

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	mkdir -p $UNITS /run/udev/rules.d
	for file in "$top"/tools/boot/*; do
		sed "s|@BINDIR@|$(dirname "$(type -P raidsim)")|" "$file" >"$UNITS/${file##*/}"
	done
	mv $UNITS/*.rules /run/udev/rules.d
	for target in default sysinit basic shutdown; do
		echo '[Unit]' >$UNITS/$target.target
	done
	# shellcheck disable=SC2016 # for the script
	printf '#!/bin/sh\necho "$*" >>%s/told\n' "$PWD" >program
	chmod +x program
	printf 'DEGRADED_AFTER=20s\nMONITOR_OPTIONS="--program %s/program"\n' "$PWD" \
		>/etc/default/raidsim
	mount -t cgroup2 none /sys/fs/cgroup
}

teardown() {
	[[ -z ${namespace-} ]] || kill -KILL "$namespace"
	[[ ! -e /run/udev/control ]] || udevadm control --exit
	DM_DISABLE_UDEV=1 clean_up
}

is_up() {
	systemctl list-units >/dev/null
}

systemctl() {
	nsenter --target "$(pgrep --parent "$namespace")" --pid --mount systemctl "$@"
}

# Usage: plug INDEX...
# The rules pass over RAM disks, so each comes as a mapped device, as one of dm-crypt would.  It
# starts at 1 MiB, so that a scan does not find the RAM disk itself.
plug() {
	for index; do
		dmsetup create "disk$index" --table "0 4096 linear /dev/ram$index 2048"
	done
}

@test "an array starts when its last member appears, or degraded after the wait, and is monitored" {
	ram_members 3 3M
	plug 0 1 2
	raidsim create a --assume-clean /dev/mapper/disk*
	fill
	raidsim remove a
	dmsetup remove /dev/mapper/disk*

	unset DM_DISABLE_UDEV
	/lib/systemd/systemd-udevd --daemon --resolve-names never 3>&-
	SYSTEMD_UNIT_PATH=$UNITS container=test unshare --pid --kill-child --mount-proc \
		/lib/systemd/systemd --system --log-target=null 3>&- &
	namespace=$!
	eventually is_up

	plug 0 1
	eventually says activating systemctl list-units 'raidsim-assemble@*'
	[ ! -e $A ]
	plug 2
	eventually state_is healthy
	eventually test -e $A
	intact
	eventually systemctl is-active raidsim-monitor

	# Neither the removal nor a change of a member starts it again.
	raidsim remove a
	udevadm trigger --settle --action change /dev/mapper/disk0
	[ -z "$(systemctl list-jobs --no-legend)" ]
	[ ! -e $A ]
	dmsetup remove --retry /dev/mapper/disk*

	plug 1 2
	sleep 5
	[ ! -e $A ]
	eventually grep -x "degraded a" told
	intact
}
