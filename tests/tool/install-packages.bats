#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Where there is no apt, the packages that are lacking are named.
# shellcheck disable=SC2016 # for awk

bats_require_minimum_version 1.5.0

scripts=$BATS_TEST_DIRNAME/../../scripts

# Usage: with_only PROGRAM... -- JOB...
# The machine has the shell's tools, and programs of these names that always succeed.
with_only() {
	local bin

	bin=$(mktemp -d -p "$BATS_TEST_TMPDIR")
	type -P awk dirname grep readlink sort tr | xargs ln -s --target-directory "$bin"
	while [[ $1 != -- ]]; do
		ln -s "$(type -P true)" "$bin/$1"
		shift
	done
	PATH=$bin "$scripts/install-packages" "${@:2}"
}

@test "only what the job lacks is named, as the distribution names it" {
	run -1 with_only dnf gcc make -- build
	[[ $output == *"dnf install pkgconf-pkg-config "*" device-mapper-devel "* ]]
	[[ $output != *gcc* && $output != *qemu* ]]
	run -1 with_only zypper gcc make busybox cpio gnuplot xz zstd -- vm
	[[ $output == *"zypper install "*"fio "*"qemu-x86" ]]
	run -1 with_only make pkg-config -- build
	[[ $output == *"install what Debian calls gcc" ]]
	run -0 with_only pacman gcc make pkg-config -- build
	[[ -z $output ]]
}

@test "every package for building or for a guest has names elsewhere" {
	# The compiler and the kernel's headers bring these two with them.
	run -0 awk 'NR == FNR { known[$1]; next }
		/^[a-z].*\t(build|vm)( |$)/ && !($1 in known) { print $1 }' \
		"$scripts"/packages{-elsewhere,}.txt
	[[ $output == $'libc6-dev\nlibelf1' ]]
}
