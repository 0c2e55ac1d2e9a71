#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The packages in a clean Debian 13 root, with Debian's newest kernel installed.  The tests build
# on each other.
# shellcheck disable=SC2016 # the root and the guest expand their commands

bats_require_minimum_version 1.5.0

# Usage: inside ROOT USER COMMANDS
# The mounts are private, so they end with the commands.
inside() {
	unshare --mount sh -ec '
		mount -t proc proc "$1/proc"
		mount --rbind /dev "$1/dev"
		exec env -i /usr/sbin/chroot "$1" /usr/sbin/runuser --login "$2" --command "$3"' \
		- "$BATS_FILE_TMPDIR/$1" "$2" "set -e; export DEBIAN_FRONTEND=noninteractive; $3"
}

setup_file() {
	local top=${BATS_TEST_DIRNAME%/tests/slow} mirror

	((EUID == 0)) || return 0
	"$top/scripts/install-packages" deb-test
	release=$(ls "$("$top/tools/vm/kernel" latest)/modules")
	export release
	mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
	cd "$BATS_FILE_TMPDIR" || return
	mmdebstrap --variant=apt --include=make,passwd trixie clean "deb $mirror trixie main" \
		"deb $mirror trixie-backports main"
	cp --archive clean builder
	git clone --quiet "file://$top" builder/source
}

setup() {
	((EUID == 0)) || skip "only root can enter another root"
}

@test "make demo installs what it needs, runs fio and ends with its report" {
	run -0 inside builder root 'make -C /source demo'
	[[ $output == *full-stripe*.html* ]]
}

@test "the packages build on Debian 13" {
	inside builder root 'make -C /source deb'
	cp "$BATS_FILE_TMPDIR"/builder/source/build/{raidsim,dm-raidsim-dkms}_*.deb \
		"$BATS_FILE_TMPDIR/clean/tmp"
}

@test "they install in a clean root, where DKMS builds the module" {
	inside clean root "apt-get update
		apt-get install --yes --no-install-recommends --target-release trixie-backports \
			linux-{binary-unsigned,modules,headers}-$release
		apt-get install --yes --no-install-recommends /tmp/*.deb"
	run -0 inside clean root 'dkms status'
	[[ $output == *"dm-raidsim/"*", $release, x86_64: installed"* ]]
}

@test "without root or apt, the installed kernel boots and runs an array with DKMS's module" {
	inside clean root '/usr/share/dm-raidsim/scripts/install-packages vm
		useradd --create-home --shell /bin/bash user
		rm /usr/bin/apt*'
	run -0 inside clean user "raidsim-vm --kernel $release --timeout 600 -- sh -ec '
		rmmod dm-raidsim
		rm /run/modprobe.d/*
		raidsim create a --level 5 --ram 5x16M
		fio --name=job --filename=/dev/mapper/a --direct=1 --rw=randwrite --size=4M --verify=crc32c
		uname -r
		modinfo --filename dm-raidsim'"
	[[ ${lines[-2]} == "$release" && ${lines[-1]} == */dkms/dm-raidsim.ko* ]]
}
