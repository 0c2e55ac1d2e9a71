#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The Debian packages, and a fresh clone, as a user meets them.  The tests build on each other.
# shellcheck disable=SC2016 # the guest expands its commands

bats_require_minimum_version 1.5.0

setup_file() {
	export top=${BATS_TEST_DIRNAME%/tests/slow}
	export root=$BATS_FILE_TMPDIR/root
	export MAKEFLAGS=''
	version=$(<"$top/VERSION")
	export version
	"$top/scripts/install-packages" deb-test
	make --silent -C "$top" deb
	for package in "$top"/build/{raidsim,dm-raidsim-dkms}_*.deb; do
		dpkg-deb --extract "$package" "$root"
	done
}

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	# Usage: first-use DATA_DIRECTORY
	cat >first-use <<-'EOF'
		set -e
		raidsim create a --level 5 --ram 5x16M
		bpftrace -c "$(type -P fio) --name=job --filename=/dev/mapper/a --direct=1 \
			--rw=randwrite --bs=4k --number_ios=100 --output=fio.out" \
			"$1/tools/bpftrace/stripe-latency.bt"
		grep -q 'issued rwts: total=0,100,' fio.out
		raidsim remove a
	EOF
}

# Usage: dkms_install KERNEL
# Has DKMS install the module in $root/KERNEL/lib/modules, beside what it needs of that kernel.
dkms_install() {
	local home release modules=$root/$1/lib/modules

	home=$("$top/tools/vm/kernel" "$1")
	release=$(ls "$home/modules")
	mkdir -p "$modules" "$root/$1/dkms"
	(cd "$home/modules" && cp --recursive --parents --target-directory "$modules" \
		"$release"/{modules.{order,builtin*},kernel/{crypto,lib,arch/x86/crypto}} \
		"$release"/kernel/drivers/{md/dm-mod.*,block/{brd,loop}.*})
	dkms install "dm-raidsim/$version" -k "$release" --no-depmod --sourcetree "$root/usr/src" \
		--dkmstree "$root/$1/dkms" --installtree "$modules" \
		--kernelsourcedir "$(readlink -f "$home/build")"
	depmod --basedir "$root/$1" "$release"
}

@test "lintian finds nothing" {
	lintian --fail-on error,warning --display-info "$top"/build/deb/*.changes
}

@test "DKMS builds a module for each kernel, and the first table of either target loads it" {
	((EUID == 0)) || skip "DKMS installs only as root"
	for kernel in 6.1 6.12; do
		dkms_install $kernel
		"$top/tools/raidsim-vm" --kernel $kernel --timeout 600 -- bash -ec '
			rm /run/modprobe.d/*
			mount --bind "$1" /lib/modules
			modprobe brd
			for target in "raidsim 0 8 1 /dev/ram0 1 volatile" "raidsim-disk /dev/ram0 0"; do
				rmmod dm-raidsim
				dmsetup create a --table "0 2048 $target"
				dmsetup remove a
			done' - "$root/$kernel/lib/modules"
	done
}

@test "installed by dpkg, with the checkout gone, the tool makes an array for fio and bpftrace" {
	cp "$top"/build/raidsim_*.deb .
	run -0 "$top/tools/raidsim-vm" --timeout 900 -- bash -ec '
		mount -o remount,bind,rw /
		mount -t tmpfs gone "$1"
		export PATH=/usr/sbin:/usr/bin:/sbin:/bin
		dpkg --install --no-triggers --force-unsafe-io raidsim_*.deb
		raidsim predict --model amdahl-6380 --level 5 --members 5
		bash first-use /usr/share/dm-raidsim' - "$top"
	[[ $output == *"@stripes[rmw]: 100"* ]]
}

@test "the packaged raidsim-vm runs the demo and an experiment without root, from an empty cache" {
	home=$(mktemp -d)
	cp -a "$root/usr" "$home"
	as_user=(env --chdir "$home" --unset XDG_CACHE_HOME HOME="$home"
		PATH="$home/usr/bin:/usr/bin:/bin")
	if ((EUID == 0)); then
		chown -R nobody "$home"
		as_user=(setpriv --reuid nobody --regid nogroup --clear-groups "${as_user[@]}")
	fi
	grep -m 2 -v "^#" "$top/tools/experiments/amdahl.csv" >"$home/point.csv"
	run "${as_user[@]}" sh -ec 'usr/share/dm-raidsim/tools/demo
		raidsim-vm --virtual-time -- raidsim experiment amdahl --points point.csv --csv'
	rm -rf "$home"
	((status == 0))
	[[ $output == *full-stripe*id,mib_s,mean_ms,p90_ms$'\n'?* ]]
}

@test "a fresh clone, used from elsewhere, makes an array for fio and bpftrace" {
	git clone --quiet "file://$top" clone
	mkdir elsewhere
	cd elsewhere
	run -0 ../clone/tools/raidsim-vm --timeout 900 -- bash ../first-use ../clone
	[[ $output == *"@stripes[rmw]: 100"* ]]
	[[ -z $(git -C ../clone status --porcelain) ]]
}
