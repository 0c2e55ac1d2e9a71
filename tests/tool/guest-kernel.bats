#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The choice of a guest's kernel, against a small local archive that is in the middle of an update.

bats_require_minimum_version 1.5.0

setup() {
	kernel=$BATS_TEST_DIRNAME/../../tools/vm/kernel
	cd "$BATS_TEST_TMPDIR" || return
	mkdir archive etc
	echo "deb [trusted=yes] copy:$PWD/archive ./" >etc/sources.list
	mkdir etc/{apt.conf,sources.list,preferences}.d
	echo "Dir::Etc \"$PWD/etc\"; APT::Architecture amd64;" >apt.conf
	export APT_CONFIG=$PWD/apt.conf XDG_CACHE_HOME=$PWD/cache
}

# Usage: publish NAME VERSION DEPENDS [FILE...]
# Each file holds the name and version of its package, and the name of a compiler that is here.
publish() {
	local tree=trees/$1_$2 deb=archive/$1_$2.deb file

	mkdir -p "$tree/DEBIAN"
	chmod 755 "$tree/DEBIAN"
	printf '%s\n' "Package: $1" "Version: $2" "Architecture: amd64" "Maintainer: none" \
		${3:+"Depends: $3"} "Description: none" >"$tree/DEBIAN/control"
	for file in "${@:4}"; do
		mkdir -p "$tree/${file%/*}"
		printf '%s\n' "$1 $2" 'CONFIG_CC_VERSION_TEXT="gcc (any)"' >"$tree/$file"
	done
	dpkg-deb -Znone --build "$tree" "$deb" >/dev/null
	printf '%s\n' "$(<"$tree/DEBIAN/control")" "Filename: ${deb#*/}" "Size: $(wc -c <"$deb")" \
		"SHA256: $(sha256sum <"$deb" | cut -c1-64)" '' >>archive/Packages
}

# Usage: headers|common|image|unsigned NUMBER [REVISION]
headers() {
	local version=$1-${2:-1} name=linux-headers-$1+deb12

	publish "$name-amd64" "$version" \
		"$name-common (= $version), linux-image-$1+deb12-amd64 (= $version) | other, gcc-12" \
		"usr/src/$name-amd64"/{Makefile,.config}
}

common() {
	publish "linux-headers-$1+deb12-common" "$1-${2:-1}" '' "usr/src/common/Makefile"
}

image() {
	publish "linux-image-$1+deb12-amd64${3-}" "$1-${2:-1}" kmod "boot/vmlinuz-$1+deb12-amd64" \
		"lib/modules/$1+deb12-amd64/none"
}

unsigned() {
	image "$1" "${2:-1}" -unsigned
}

whole() {
	headers "$@" && common "$@" && image "$@"
}

# Usage: boots PACKAGE VERSION
boots() {
	run -0 --separate-stderr "$kernel" 6.12
	[[ $(head -n 1 "$output/vmlinuz") == "$*" ]]
	[[ $(head -n 1 "$output/build/Makefile") == "linux-headers-$(ls "$output/modules") "* ]]
}

@test "the meta-package names a release whose headers are gone, and the next is not signed yet" {
	publish linux-image-6.12-amd64 6.12.121-1 linux-image-6.12.121+deb12-amd64
	whole 6.12.99
	image 6.12.121
	headers 6.12.122 && common 6.12.122 && unsigned 6.12.122
	whole 6.13.1
	boots linux-image-6.12.122+deb12-amd64-unsigned 6.12.122-1
}

@test "a release is passed over if it lacks its image, a part of its headers, or a listed file" {
	whole 6.12.1
	whole 6.12.2
	whole 6.12.3 && rm archive/linux-image-6.12.3+*
	headers 6.12.4 && image 6.12.4
	headers 6.12.5 && common 6.12.5
	boots linux-image-6.12.2+deb12-amd64 6.12.2-1
}

@test "of two uploads of one release, the one that is whole is taken" {
	whole 6.12.7 1
	common 6.12.7 2 && image 6.12.7 2
	headers 6.12.7 3
	boots linux-image-6.12.7+deb12-amd64 6.12.7-1
}

@test "an image that comes in parts needs no package that joins them" {
	release=6.12.8+deb12-amd64
	headers 6.12.8 && common 6.12.8
	publish "linux-modules-$release" 6.12.8-1 '' "usr/lib/modules/$release/none"
	publish "linux-binary-unsigned-$release" 6.12.8-1 '' "usr/lib/modules/$release/vmlinuz.unsigned"
	boots "linux-binary-unsigned-$release" 6.12.8-1
}

@test "an archive with no pair is an error, which lasts only until it has one" {
	image 6.12.1
	headers 6.12.2 && common 6.12.2
	run -1 "$kernel" 6.12
	[[ $output == *"no kernel 6.12 with both its image and its headers"* ]]
	image 6.12.2
	touch --date tomorrow archive/Packages
	boots linux-image-6.12.2+deb12-amd64 6.12.2-1
}

@test "a release that is not installed is named" {
	run -1 "$kernel" 6.5.0-absent
	[[ $output == *"kernel 6.5.0-absent has no image or no modules on this machine"* ]]
}
