#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# What the tool says when it cannot get at the module.  The last test locks the kernel for good.
# needs: alone

load lib/common
load lib/tool

CREATE=(create a --null 3)

setup() {
	for module in dm_raidsim dm_zero dm_mod; do
		[[ ! -e /sys/module/$module/refcnt ]] || rmmod $module
	done
}

teardown() {
	rm -f /etc/modprobe.d/{0,raidsim-vm}.conf
	clean_up
}

# The runner of the debug kernel expects it back.
teardown_file() {
	[[ -e /sys/module/module/parameters/sig_enforce ]] || modprobe dm-raidsim
}

@test "the modules load on first use" {
	raidsim "${CREATE[@]}"
	state_is healthy
}

@test "without root, it says so" {
	cp "$(type -P raidsim)" /dev/shm/member.raidsim
	run -1 setpriv --reuid 65534 /dev/shm/member.raidsim "${CREATE[@]}"
	[[ $output == "raidsim: device-mapper needs root; use sudo, or "*raidsim-vm* ]]
}

@test "without device-mapper, it says so" {
	[[ ! -d /sys/module/dm_mod ]] || skip "device-mapper is built in"
	echo "install dm-mod /bin/false" >/etc/modprobe.d/0.conf
	refused "this kernel has no device-mapper; *raidsim-vm" "${CREATE[@]}"
}

@test "without the module, it names the packages" {
	# This hides the file of the same name that tells the guest's modprobe of the module.
	: >/etc/modprobe.d/raidsim-vm.conf
	refused "not installed for kernel *dm-raidsim-dkms and linux-headers-$(uname -r)" "${CREATE[@]}"
}

@test "a kernel that wants signatures, as under Secure Boot, gets the advice to enrol the key" {
	[[ -e /sys/module/module/parameters/sig_enforce ]] || skip "the kernel checks no signatures"
	mount -t securityfs securityfs /sys/kernel/security
	echo integrity >/sys/kernel/security/lockdown
	refused "Secure Boot *mokutil --import" "${CREATE[@]}"
	echo 1 >/sys/module/module/parameters/sig_enforce
	refused "Secure Boot *mokutil --import" "${CREATE[@]}"
	nothing_left
}
