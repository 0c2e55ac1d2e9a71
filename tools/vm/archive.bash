# SPDX-License-Identifier: GPL-2.0-or-later
#
# For vm/kernel: gets kernels out of Debian's archive into the current directory, without root.
#
# Images, headers and meta-packages are published and removed at different times, and an index may
# name a file that is gone.  So no package counts as available until it has been downloaded.

# Usage: open_lists DIRECTORY [APT_OPTION...]
# Private package lists are always fresh, where the system's may name versions that are gone.
open_lists() {
	apt_options=(-o "Dir::State::Lists=$1/lists" -o "Dir::Cache=$1" -o Acquire::Languages=none
		-o Dir::Cache::pkgcache=pkgcache.bin -o Dir::State::Status=/dev/null
		-o "APT::Sandbox::User=$(id -un)" "${@:2}")
	mkdir -p "$1/lists/partial"
	flock "$1" apt-get -qq "${apt_options[@]}" update >&2 ||
		say "could not refresh every package list"
}

use_system_sources() {
	command -v apt-get >/dev/null ||
		die "Debian's kernels come through apt-get; --kernel host boots the installed one"
	open_lists "${cache:?}/apt"
}

# Usage: source_line LABEL SUITE
source_line() {
	apt-get "${apt_options[@]}" indextargets --format "\$(REPO_URI) $2 main" "Label: $1" |
		sed -n '1s|^|deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] |p'
}

# Usage: use_suite SUITE [EXTRA_SUITE]
# Turns from the system's sources to another release of Debian, on the mirrors that they name.
use_suite() {
	local suite

	for suite; do
		source_line Debian "$suite"
	done >sources.list
	[[ -s sources.list ]] || return
	source_line Debian-Security "$1-security" >>sources.list
	say "looking in Debian's $*"
	open_lists "$cache/apt/$1" -o "Dir::Etc::SourceList=$PWD/sources.list" \
		-o Dir::Etc::SourceParts=/dev/null -o Dir::Etc::Preferences=/dev/null \
		-o Dir::Etc::PreferencesParts=/dev/null -o APT::Default-Release=
}

# The packages that the one in the current directory depends on and that are parts of the kernel.
kernel_parts() {
	dpkg-deb --field ./*.deb Depends | sed -E 's/ \(= ([^)]*)\)/=\1/g; s/ \([^)]*\)//g' |
		tr , '\n' | awk '$1 ~ /^linux-(base|binary|headers|kbuild|modules)-/ { print $1 }'
}

# Usage: download NAME[=VERSION]...
# Downloads the first of these that can be had together with the parts of the kernel that it needs.
download() {
	local choice part into

	for choice; do
		into=$(mktemp -d debs.XXXXXX)
		if (
			cd "$into"
			apt-get -qq "${apt_options[@]}" download "$choice" || exit
			for part in $(kernel_parts); do
				download "$part" || exit
			done
		); then
			return
		fi
		rm -r "$into"
	done
	return 1
}

# Usage: unpack DIRECTORY
unpack() {
	find debs.* -name '*.deb' -print0 | xargs --null -I {} dpkg-deb --extract {} "$1"
	rm -r debs.*
}

# Usage: versions PREFIX PATTERN
# "NAME VERSION" for the packages whose names are PREFIX and then PATTERN, newest first.
versions() {
	apt-cache "${apt_options[@]}" pkgnames "$1" | grep -E "^$1$2$" |
		xargs --no-run-if-empty apt-cache "${apt_options[@]}" madison |
		awk '{ print $1, $3 }' | sort --unique --key 2,2Vr --key 1,1Vr
}

# Usage: download_image RELEASE [=VERSION]
# An image is one package or, in newer kernels, two.  The signed one is published last.
download_image() {
	if [[ $(apt-cache "${apt_options[@]}" pkgnames "linux-modules-$1") ]]; then
		download "linux-binary"{,-unsigned}"-$1${2-}" && download "linux-modules-$1${2-}"
	else
		download "linux-image-$1"{,-unsigned}"${2-}"
	fi
}

# Usage: download_kernel SERIES_PATTERN
# Downloads the newest release that has both headers and an image, and sets release.
download_kernel() {
	local headers version

	while read -r headers version; do
		release=${headers#linux-headers-}
		say "downloading $release"
		{
			download "$headers=$version" &&
				{ download_image "$release" "=$version" || download_image "$release"; }
		} 2>apt.log && return
		say "$release is incomplete in the archive ($(tail -n 1 apt.log))"
		rm -rf debs.*
	done < <(versions linux-headers- "$1(\.[0-9]+)?(-[0-9]+|\+[^-]+)?-amd64")
	return 1
}

# Usage: download_source SERIES
download_source() {
	# shellcheck disable=SC2046 # one choice per word
	download $(versions "linux-source-$1" '' | tr ' ' =)
}

# Usage: download_with_dependencies PACKAGE...
# Leaves out the libraries that only a compiler's output would use.
download_with_dependencies() (
	cd "$(mktemp -d debs.XXXXXX)" || exit
	apt-get "${apt_options[@]}" --simulate --no-install-recommends install "$@" |
		awk '$1 == "Inst" && $2 !~ /^lib[a-z]+san[0-9]|^linux-/ { print $2 }' |
		xargs apt-get -qq "${apt_options[@]}" download >&2
)
