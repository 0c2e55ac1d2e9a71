#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# A machine is rebooted with an array running, as one that holds its root is.  The members are
# files of the host, which a second guest finds as the first one left them.

top=$(readlink -f "$BATS_TEST_DIRNAME/../..")

# Usage: start DIRECTORY [WORD...]
# A level 5 array that lacks its last member, unless it is being made.
start() {
	local last=-

	(($# == 1)) || last=$(losetup --find --show "$1/2")
	dmsetup create a --table "0 8192 raidsim 5 128 3 $(losetup --find --show "$1/0") \
		$(losetup --find --show "$1/1") $last $(($# - 1)) ${*:2}"
}

is_marked() {
	[[ $(od -An -tu1 -N1 -j65536 "$1") != *" 0" ]]
}

# The copies are what a power cut would have left.  A slow host may let the mark expire.
first_boot() {
	set -e
	start rebooted format assume_clean
	dmsetup message a 0 fail 2
	mkfs.ext4 -q -O ^has_journal /dev/mapper/a
	mkdir /run/mnt
	until is_marked rebooted/0 && is_marked cut/0; do
		mount /dev/mapper/a /run/mnt
		cp text /run/mnt
		umount /run/mnt
		cp rebooted/[01] cut
	done
	sync
	busybox reboot -f
}

second_boot() {
	set -e
	start cut && exit 1
	dmesg | grep force
	start rebooted
	dmsetup status a | grep ' degraded .* suspect 0 '
	mkdir /run/mnt
	mount -o ro /dev/mapper/a /run/mnt
	cmp text /run/mnt/text
}

boot() {
	"$top/tools/raidsim-vm" --timeout 300 -- bash -c "$(declare -f start is_marked "$1"); $1"
}

@test "a degraded level 5 needs no force after an unmount and a reboot, though it does after a cut" {
	bats_require_minimum_version 1.5.0
	cd "$BATS_TEST_TMPDIR" || return
	mkdir rebooted cut
	truncate --size 3M rebooted/{0,1,2} cut/0
	seq 100000 >text

	run -1 boot first_boot
	[[ $output == *"reboot: Restarting system"* ]]
	boot second_boot
}
