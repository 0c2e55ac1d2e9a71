#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# What each fault of raidsim-disk does to data, and which requests it hits.
# needs: kernels=latest,6.1,debug

# shellcheck disable=SC2086,SC2154 # the libraries set these variables, each to one word

load lib/common
load lib/disk

# Reads the first 24 sectors one by one, and prints those that a fault hit.
hit_sectors() {
	start_tracing raidsim_disk_fault
	dd if=$D of=/dev/null bs=512 count=24 iflag=direct conv=noerror,sync status=none 2>&- || true
	traced sector
}

@test "errors hit one kind of request, and change nothing" {
	disk 0 fault write-error range 1 fault read-error range 3 fault flush-error
	put $D 2 ab
	fails put $D 0 xy
	fails get $D 2 2
	fails sync $D
	[ "$(get $D 0 3)" = ..a ]
	[ "$(status_of hits)" = 3 ]
}

@test "a dead disk fails everything from its first hit until it is cleared" {
	disk 0 fault dead on write range 5
	put $D 0 a
	fails put $D 5 b
	fails get $D 0 1
	fails sync $D
	tell clear
	[ "$(get $D 0 6)" = a..... ]
}

@test "bad sectors heal one by one, after failed writes, or never" {
	disk 0 fault bad-sectors range 0+2 fault bad-sectors range 4 write_failures 1 \
		fault bad-sectors range 6 permanent
	put $D 0 a
	[ "$(get $D 0 1)" = a ]
	fails get $D 0 2
	fails put $D 4 x
	put $D 1 bcde
	[ "$(get $D 0 6)" = abcde. ]
	fails put $D 6 x
	fails get $D 6 1
	[ "$(tell list)" = "1 hits=1 bad_sectors=0 bad-sectors range 0+2
2 hits=1 bad_sectors=0 bad-sectors write_failures 1 range 4+1
3 hits=2 bad_sectors=1 bad-sectors permanent range 6+1" ]
}

@test "corruption spoils what is read, or what is stored" {
	disk 0 fault corrupt range 1 fault corrupt on write range 3-4 byte 513 value 90
	put $D 0 abcdef
	[ "$(get $D 0 6)" = 'a?cd?f' ]
	[ "$(get /dev/ram0 0 6)" = 'abcd?f' ]
	[ "$(dd if=/dev/ram0 skip=4 count=1 iflag=direct status=none | tr -s e)" = eZe ]
}

@test "writes are lost, torn and misdirected in silence" {
	disk 0 fault lost-write range 0 fault torn-write range 2 written 2 \
		fault misdirected-write range 6 to 9
	put $D 0 ab
	put $D 2 cdef
	put $D 6 gh
	[ "$(get $D 0 12)" = ..cd.....gh. ]
}

@test "ranges count from the start of the target, whatever its offset" {
	dmsetup create d0 --table "0 64 raidsim-disk /dev/ram0 8 6 fault misdirected-write range 1 to 2"
	put /dev/ram0 8 zzz
	put $D 0 a
	put $D 1 b
	[ "$(get /dev/ram0 8 3)" = azb ]
}

@test "triggers combine, and each hit fires the tracepoint" {
	disk 0
	[ "$(tell fault error range 4-20 skip 2 every 3 next 4)" = 1 ]
	[ "$(hit_sectors)" = "8 11 14 17" ]
	[ "$(traced mode) $(traced op)" = "error error error error read read read read" ]
	tell clear 1
	tell fault read-error range 0-11 every 10 sticky
	[ "$(hit_sectors)" = "9 10 11" ]
}

@test "flags single out FUA writes" {
	disk 0 fault write-error flags fua
	put $D 0 a
	fails put $D 0 b oflag=dsync
}

@test "the same seed and requests give the same faults" {
	disk 0 seed 5 fault corrupt probability 50%
	first=$(hit_sectors)
	[[ $first == *" "* && $(wc -w <<<"$first") -lt 24 ]]
	dmsetup remove d0
	disk 0 seed 5
	tell fault corrupt probability 50%
	[ "$(hit_sectors)" = "$first" ]
	dmsetup remove d0
	disk 0 seed 6 fault corrupt probability 50%
	[ "$(hit_sectors)" != "$first" ]
}

@test "a fault that is set after another was cleared draws numbers of its own" {
	disk 0 fault error fault corrupt probability 50%
	tell clear 1
	tell fault corrupt probability 50%
	[[ $(hit_sectors | tr ' ' '\n' | uniq --unique) ]]
}

@test "a hung write stores nothing until it is released" {
	disk 0 fault hang on write
	put $D 0 a 3>&- &
	await hung 1
	[ "$(get $D 0 1)" = . ]
	tell release
	wait $!
	put $D 1 b
	[ "$(get $D 0 2)" = ab ]
}

@test "a released request meets the faults that were set while it hung" {
	disk 0 fault hang
	fails put $D 0 a 3>&- &
	await hung 1
	tell fault dead
	tell clear 1
	wait $!
}

@test "clearing a fault lets go of the requests that it holds longest" {
	disk 0 fault delay 1ms fault delay 1h fault slow 2x
	put $D 0 a 3>&- &
	await hits 3
	tell clear 1
	tell clear 3
	kill -0 $!
	tell clear 2
	wait $!
}

@test "requests that queue on a slow disk speed up once it is cleared" {
	disk 0 kind fixed latency 0.5ms fault slow 1000x
	fio --name=queue --filename=$D --ioengine=libaio --direct=1 --iodepth=256 --size=1M \
		--output=/dev/null 3>&- &
	await hits 256
	tell clear
	wait $!
	(($(status_of busy_ns) < 255 * 500000000))
}

@test "requests that were let go no longer occupy a link" {
	disk 0 fault link bandwidth 1K on write
	start_s=$SECONDS
	for round in 1 2; do
		dd if=/dev/zero of=$D bs=512K count=1 oflag=direct status=none 3>&- &
		await hits $((2 * round - 1))
		if ((round == 1)); then
			tell release
		else
			dmsetup suspend d0
			dmsetup resume d0
		fi
		wait $!
		put $D 0 a
	done
	((SECONDS - start_s < 512))
}

@test "discards and writes of zeroes pass through, and meet faults" {
	loop_members 1 16M
	dmsetup create d0 --table "$(table "${members[0]}" cache 64K fault error on discard range 16)"
	put $D 7 ab
	blkdiscard --zeroout --length 4K $D
	[ "$(get $D 7 2)" = .b ]
	blkdiscard --offset 4K --length 4K $D
	[ "$(get $D 7 2)" = .. ]
	fails blkdiscard --offset 8K --length 4K $D
}
