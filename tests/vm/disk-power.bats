#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The volatile write cache of raidsim-disk, and power cuts.
# needs: kernels=latest,6.1,debug

# shellcheck disable=SC2086,SC2154 # the libraries set these variables, each to one word

load lib/common
load lib/disk

@test "a power cut loses what was neither flushed nor forced, and fails all until power on" {
	disk 0 cache 64K
	put $D 0 ab conv=fsync
	put $D 1 xyz
	[ "$(get $D 0 5)" = axyz. ]
	[ "$(status_of cached_bytes)" = 1536 ]
	tell power cut
	fails get $D 0 1
	fails put $D 0 q
	[ "$(status_of power)" = off ]
	tell power on
	[ "$(get $D 0 5)" = ab... ]

	# Kernels 6.1 and 6.12 follow this FUA write with a flush, which must not be what saves it.
	tell fault flush-error
	put $D 3 cd
	put $D 4 e oflag=dsync || true
	[ "$(get $D 0 5)" = ab.ce ]
	tell power cut
	[ "$(get /dev/ram0 0 5)" = ab..e ]
}

# Usage: survivors SEED
survivors() {
	put $D 0 ................ conv=fsync
	put $D 0 abcdefghijklmnop
	tell power cut keep 50% seed "$1"
	tell power on
	get $D 0 16
}

@test "a seeded cut keeps some sectors, and the same ones again" {
	disk 0 cache 64K
	first=$(survivors 1)
	[[ $first == *.* && $first == *[a-p]* && abcdefghijklmnop =~ ^$first$ && $first != *\?* ]]
	[ "$(survivors 1)" = "$first" ]
	[ "$(survivors 2)" != "$first" ]
}

@test "a write can cut the power of a whole shelf, hung requests included" {
	disk 0 cache 64K shelf s 0 fault power-cut shelf on write skip 1
	disk 1 cache 64K shelf s 1 fault hang on read
	disk 2 cache 64K
	put /dev/mapper/d1 0 a
	put $D 0 b
	fails get /dev/mapper/d1 0 1 3>&- &
	await hung 1 1
	fails put $D 1 c
	wait $!
	[ "$(status_of power 1) $(status_of power 2)" = "off on" ]
	tell power on shelf
	dmsetup message d1 0 release
	put $D 2 d
	[ "$(get $D 0 3) $(get /dev/mapper/d1 0 1)" = "..d ." ]
}

@test "a small cache under load stays bounded and returns what was written" {
	job=(--name=verify --ioengine=libaio --direct=1 --iodepth=8 --rw=randwrite --size=2M
		"--bsrange=512-96k" --verify=crc32c --verify_state_save=0 --output=/dev/null)
	disk 0 cache 64K
	fio "${job[@]}" --filename=$D
	cached=$(status_of cached_bytes)
	((cached > 0 && cached <= 65536))
	before=$(dd if=$D bs=2M count=1 iflag=direct status=none | cksum)
	dmsetup suspend d0
	[ "$(dd if=/dev/ram0 bs=2M count=1 iflag=direct status=none | cksum)" = "$before" ]
	dmsetup resume d0
}

@test "a flush that the device below fails keeps the data for the next" {
	disk 1 fault write-error next 1
	dmsetup create d0 --table "$(table /dev/mapper/d1 cache 64K)"
	put $D 0 a
	fails sync $D
	sync $D
	[ "$(get /dev/ram1 0 1)" = a ]
}

@test "a block that cannot be written back does not take the rest of the cache with it" {
	disk 1 fault write-error range 0
	dmsetup create d0 --table "$(table /dev/mapper/d1 cache 64K)"
	put $D 0 a
	put $D 1 b
	tell power cut keep 100%
	tell power on
	put $D 0 c
	put $D 4 d
	dmsetup remove d0
	[ "$(get /dev/ram1 0 5)" = .b..d ]
}

@test "a power cut that waits for the device below holds up no other disk" {
	disk 1 fault hang on write duration 1min
	dmsetup create d0 --table "$(table /dev/mapper/d1 cache 64K shelf s 0)"
	put $D 0 a
	tell power cut keep 100% shelf 3>&- &
	await hung 1 1
	disk 2
	[ "$(status_of hung 1)" = 1 ]
	kill -0 $!
	dmsetup message d1 0 release
	wait $!
	[ "$(get /dev/ram1 0 1)" = a ]
}

@test "of two cuts by one request, the wider counts" {
	disk 0 shelf s 0 fault power-cut shelf fault power-cut
	disk 1 shelf s 1
	fails put $D 0 a
	[ "$(status_of power 1)" = off ]
}
