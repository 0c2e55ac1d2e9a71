#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: alone
# shellcheck disable=SC2154 # lib/common sets members
#
# An array among the rest of a system: module loading, udev, LVM and dm-crypt.

load lib/common
load ../lib/result

teardown() {
	clean_up
	[[ ! -e /run/udev/control ]] || { udevadm control --exit && rm -f /run/udev/control; }
}

start_udev() {
	unset DM_DISABLE_UDEV
	/lib/systemd/systemd-udevd --daemon --resolve-names never 3>&-
	udevadm control --ping
}

# Usage: survives_member_loss DEVICE
survives_member_loss() {
	head --bytes 4M /dev/urandom >"$BATS_TEST_TMPDIR/data"
	dd if="$BATS_TEST_TMPDIR/data" of="$1" bs=100K oflag=direct status=none
	raidsim fail a 1
	dd if="$1" bs=1M count=4 iflag=direct status=none | cmp - "$BATS_TEST_TMPDIR/data"
}

@test "the first table of either target loads the module" {
	ram_members 1 1M
	for target in "raidsim 0 8 1 /dev/ram0 1 volatile" "raidsim-disk /dev/ram0 0"; do
		rmmod dm-raidsim
		dmsetup create a --table "0 2048 $target"
		dmsetup remove a
	done
}

@test "under udev, create and remove in a loop leave no stray or busy device" {
	ram_members 3 8M
	start_udev
	for ((i = 0; i < ${UDEV_ROUNDS:-2}; i++)); do
		for how in "${members[*]}" "--volatile --model fixed-latency --ram 3x4M"; do
			# shellcheck disable=SC2086 # words
			raidsim create a --level 5 --force --assume-clean $how
			# udev makes a link, where libdevmapper by itself would make a node.
			[[ -L /dev/mapper/a && -b /dev/mapper/a ]]
			# Closing after a write makes udev open the device, just as it is to go.
			dd if=/dev/zero of=/dev/mapper/a bs=4K count=1 status=none
			raidsim remove a
			[[ $(ls /dev/mapper) == control ]]
		done
	done
	udevadm settle
	[[ $(dmsetup ls) == "No devices found" && -z $(losetup --all) ]]
	[[ $(ipcs -s) != *0x* ]]
}

@test "udev does not probe between the jobs of a run, and a trace leaves its probes out" {
	cd "$BATS_TEST_TMPDIR"
	start_udev
	raidsim create a --level 5 --null 3
	printf '%s\n' '[global]' direct=1 rw=randwrite number_ios=10 stonewall '[a]' '[b]' >job.fio
	udevadm settle
	raidsim run job.fio a --output result.json
	holds '.reads == 0 and .writes == 20' 'all(.notes[]; test("udev") | not)'

	raidsim trace a --output result.json -- \
		sh -c 'fio --filename /dev/mapper/a job.fio && udevadm settle'
	holds '.reads == 0 and .writes == 20' 'row("purposes"; "request").reads == 0' \
		'any(.notes[]; test("udev probed"))'
}

# Usage: configure_lvm [SETTING]
configure_lvm() {
	export LVM_SYSTEM_DIR=$BATS_TEST_TMPDIR
	echo "activation { udev_sync = 0 udev_rules = 0 monitoring = 0 }
		devices { obtain_device_list_from_udev = 0 ${1-} }" >"$LVM_SYSTEM_DIR/lvm.conf"
}

@test "the manual's filter keeps LVM from seeing a volatile array's members as duplicates" {
	configure_lvm
	loop_members 2 16M
	raidsim create a --level 1 --volatile --faults "${members[@]}"
	pvcreate /dev/mapper/a
	run pvs
	[[ $output == *"Not using device"* ]]
	configure_lvm "$(grep 'global_filter =' "$top/Documentation/other-programs.rst" |
		sed 's/sd\[b-d\]/loop[0-9]/')"
	run pvs
	[[ $output == */dev/mapper/a* && $output != *"Not using device"* ]]
}

@test "a logical volume on an array is aligned to its stripes and survives a member's loss" {
	configure_lvm
	raidsim create a --level 5 --unit 64K --ram 4x16M
	vgcreate group /dev/mapper/a
	(($(pvs --noheadings --nosuffix --units b --options pe_start /dev/mapper/a) % (192 << 10) == 0))
	lvcreate --yes --name volume --size 8M group
	survives_member_loss /dev/group/volume
}

@test "dm-crypt on an array survives a member's loss" {
	raidsim create a --level 5 --ram 4x16M
	cryptsetup open --type plain --cipher aes-xts-plain64 --key-size 256 \
		--key-file /dev/urandom /dev/mapper/a secret
	survives_member_loss /dev/mapper/secret
}
