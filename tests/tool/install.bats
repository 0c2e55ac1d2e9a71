#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# What "make install" lays down works without the checkout.  tests/slow has the packages.

bats_require_minimum_version 1.5.0

make_in_checkout() {
	MAKEFLAGS='' make --silent -C "$BATS_TEST_DIRNAME/../.." "$@"
}

setup_file() {
	export stage="$BATS_FILE_TMPDIR/a stage"
	export prefix=$stage/opt/r
	make_in_checkout install install-dkms DESTDIR="$stage" PREFIX=/opt/r
	export PATH=$prefix/bin:$PATH
}

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

# Usage: completions PROGRAM WORD...
completions() {
	local function

	# shellcheck source=/dev/null
	. "$prefix/share/bash-completion/completions/$1"
	read -r _ _ _ _ function _ < <(complete -p "$1")
	COMP_WORDS=("$@")
	COMP_CWORD=$(($# - 1))
	"$function" "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
	echo "${COMPREPLY[*]}"
}

@test "both programs, DKMS and the Debian changelog agree on the version" {
	version=$(<"$BATS_TEST_DIRNAME/../../VERSION")
	[[ $(raidsim --version) == "raidsim $version" ]]
	[[ $(raidsim-vm --version) == "raidsim-vm $version" ]]
	grep -qx "PACKAGE_VERSION=\"$version\"" "$stage/usr/src/dm-raidsim-$version/dkms.conf"
	grep -qF "dm-raidsim ($version)" "$BATS_TEST_DIRNAME/../../debian/changelog"
}

@test "the installed tool reads the installed profiles" {
	cp "$prefix"/share/dm-raidsim/tools/profiles/{fixed-latency,only-installed}.ini
	run ! raidsim predict --model no-such-profile --level 5 --members 5
	[[ $output == *only-installed* ]]
}

@test "every verb has a manual page" {
	for verb in $(raidsim --complete); do
		[[ -s $prefix/share/man/man8/raidsim-$verb.8 ]] || lacking+=" $verb"
	done
	echo "lacking:${lacking-}"
	[[ -z ${lacking-} && -s $prefix/share/man/man8/raidsim.8 ]]
	[[ -s $prefix/share/man/man1/raidsim-vm.1 ]]
}

@test "the udev rules and the units name the installed tool" {
	for file in udev/rules.d/64-raidsim.rules systemd/system/raidsim-{assemble@,monitor}.service; do
		grep -q '=.\?/opt/r/bin/raidsim ' "$prefix/lib/$file"
	done
}

@test "completion offers verbs, options and their values" {
	[[ $(completions raidsim cre) == create ]]
	[[ $(completions raidsim create a --assu) == --assume-clean ]]
	[[ $(completions raidsim create a --layout left) == *left-symmetric* ]]
	[[ $(completions raidsim create a --layout = right-a) == right-asymmetric ]]
	[[ $(completions raidsim create a --model amd) == amdahl-6380 ]]
	[[ -z $(completions raidsim create a --unit '') ]]
	[[ -z $(completions raidsim no-such-verb --) ]]
	[[ $(completions raidsim-vm --vi) == --virtual-time ]]
	[[ $(completions raidsim-vm --kernel 6) == "6.1 6.12" ]]
}

@test "uninstall leaves no file" {
	make_in_checkout install PREFIX="$PWD/p"
	[[ -x p/bin/raidsim ]]
	make_in_checkout uninstall PREFIX="$PWD/p"
	[[ -z $(find p ! -type d) ]]
}
