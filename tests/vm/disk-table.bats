#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# raidsim-disk as a device-mapper citizen: tables, messages, suspend, reload and removal.

load disk

D=/dev/mapper/d0

# Usage: refused REASON COMMAND...
refused() {
	if "${@:2}" 2>/dev/null; then return 1; fi
	[[ $(dmesg | tail -n 3) == *"$1"* ]]
}

# Usage: bad_table REASON [WORD...]
bad_table() {
	refused "$1" dmsetup reload d0 --table "$(table /dev/ram0 "${@:2}")"
}

@test "the table round-trips, with the faults that messages set" {
	disk 0 seed 9 shelf s 3 cache 1M kind fixed latency 0.1ms fault slow 2 on write
	tell fault corrupt range 1M+4K probability 0.001
	line=$(dmsetup table d0)
	[ "$line" = "$(table 1:0 seed 9 shelf s 3 cache 1048576 kind fixed latency 100us \
		fault slow 2x on write fault corrupt range 2048+8 probability 0.1%)" ]
	dmsetup remove d0
	dmsetup create d0 --table "$line"
	[ "$(dmsetup table d0)" = "$line" ]
}

@test "bad tables and messages are refused with their cause" {
	disk 0
	disk 1 shelf s 0
	refused "too small" dmsetup reload d0 --table "0 $SECTORS raidsim-disk /dev/ram0 8"
	refused "count of words" dmsetup reload d0 --table "0 8 raidsim-disk /dev/ram0 0 3 seed 1"
	refused "Cannot open" dmsetup reload d0 --table "0 8 raidsim-disk /dev/absent 0"
	bad_table "Unknown option" colour red
	bad_table "64K to 4G" cache 1K
	bad_table "has that slot" shelf s 0
	bad_table "lacks its unit" kind fixed latency 5
	bad_table "longer than the model" kind fixed latency 5ms capacity 8
	bad_table "past the end" cache 1M fault dead fault error range $SECTORS
	refused "at 'soon'" tell fault delay soon
	refused "No fault has that id" tell clear 7
	refused "Expected power cut" tell power cut keep
	refused "Expected fault" tell explode
	[ "$(status_of faults)" = 0 ]
}

@test "suspend, reload and removal let go of hung, delayed and modelled requests" {
	words=(shelf s 0 cache 64K kind fixed latency 10s fault hang range 0 fault delay 1h range 1)
	disk 0 "${words[@]}"
	for letters in abc def; do
		writers=()
		for sector in 2 1 0; do
			put $D $sector "${letters:sector:1}" 3>&- &
			writers+=($!)
		done
		await hung 1
		await cached_bytes 1024
		dmsetup reload d0 --table "$(table /dev/ram0 seed "$((36#$letters))" "${words[@]}")"
		dmsetup resume --nolockfs d0
		for writer in "${writers[@]}"; do wait "$writer"; done
		[ "$(get /dev/ram0 0 3)" = $letters ]
	done

	put $D 0 g 3>&- &
	await hung 1
	dmsetup wipe_table d0
	wait $!
	dmsetup remove d0
	[ "$(get /dev/ram0 0 1)" = g ]
}

@test "data survives reloads, hangs and releases under load" {
	words=(kind fixed latency 50us fault delay 1ms jitter 1ms fault hang duration 5ms period 20ms)
	disk 0 cache 256K "${words[@]}"
	fio --name=verify --filename=$D --ioengine=io_uring --direct=1 --iodepth=16 --size=1M \
		--rw=randwrite --bsrange=512-16k --fsync=20 --verify=crc32c --verify_state_save=0 \
		--verify_backlog=32 --time_based --runtime=3 --output=/dev/null 3>&- &
	for ((round = 2; ; round++)); do
		kill -0 $! 2>/dev/null || break
		dmsetup reload d0 --table "$(table /dev/ram0 seed $round cache 256K "${words[@]}")"
		dmsetup resume d0
		tell release
	done
	wait $!
}

@test "read-ahead succeeds over dm-zero" {
	dmsetup create d1 --table "0 $SECTORS zero"
	dmsetup create d0 --table "$(table /dev/mapper/d1)"
	dd if=$D of=/dev/null bs=4K count=256 status=none
	# Refused read-ahead would be retried page by page.
	read -r reads _ <"/sys/block/$(dmsetup info -c --noheadings -o blkdevname d0)/stat"
	dmsetup remove d0 d1
	((reads > 0 && reads < 64))
}

@test "a disk with 4 KiB blocks is torn, corrupted and cut in whole blocks" {
	truncate -s $((SECTORS * 512)) "$BATS_TEST_TMPDIR/image"
	loop=$(losetup --find --show --sector-size 4096 "$BATS_TEST_TMPDIR/image")
	dmsetup create d0 --table "$(table "$loop" cache 64K fault torn-write \
		fault corrupt on write range 3)"
	losetup --detach "$loop"
	put $D 0 abcdefghijklmnop
	tell power cut keep 100%
	[ "$(get "$loop" 0 16)" = 'abc?efgh........' ]
}
