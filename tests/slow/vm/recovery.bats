#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# More cases like those of tests/vm/tool-recovery.bats and tool-habits.bats.
# needs: virtual-time
# shellcheck disable=SC2086,SC2154 # the libraries set these variables, each to one word

load ../../vm/lib/common
load ../../vm/lib/tool
load ../../lib/guide

@test "replace takes an idle spare or a replaced device, and fills a vacancy first" {
	ram_members 4 2M
	raidsim create a --level 1 --assume-clean /dev/ram[0-2]
	fill
	raidsim spare a /dev/ram3
	raidsim replace a 0 /dev/ram3
	eventually state_is "healthy 3 1:3 in-sync"
	raidsim replace a 1 /dev/ram0
	raidsim wait a --release
	raidsim fail a 2
	refused "while member 2 is failed; replace that one first" replace a 0 /dev/ram1
	raidsim fail a 0
	intact
}

# Usage: sectors_written DEVICE
sectors_written() {
	awk '{ print $7 }' "/sys/block/${1#/dev/}/stat"
}

@test "a member that returns is caught up, after a restart too, unless --full" {
	loop_members 2 33M
	raidsim create a --level 1 --assume-clean "${members[@]}"
	for how in spare restart --full; do
		sleep 12 # until the bitmap is clean
		raidsim fail a 1
		rm -f $DATA
		fill
		if [[ $how == restart ]]; then
			raidsim remove a
			raidsim assemble a "${members[0]}"
		fi
		before=$(sectors_written "${members[1]}")
		if [[ $how == spare ]]; then
			raidsim spare a "${members[1]}"
		else
			raidsim replace a 1 "${members[1]}" ${how#restart}
		fi
		raidsim wait a
		copied_mib=$((($(sectors_written "${members[1]}") - before) / 2048))
		if [[ $how == --full ]]; then ((copied_mib >= 31)); else ((copied_mib <= 12)); fi
		dd if="${members[1]}" bs=1M skip=1 count=1 iflag=direct status=none | cmp - $DATA
	done
}

@test "scrub and status say where a mismatch is, in the array and on its member" {
	ram_members 4 2M
	for level in 1 10 5; do
		raidsim create a --force --level $level --unit 16K --volatile "${members[@]}"
		# The array's own mapping is the oracle: find the block on the member.
		printf %4096s marked | dd of=$A bs=4K seek=77 oflag=direct iflag=fullblock status=none
		member=$((level == 5 ? 3 : level == 10 ? 3 : 0))
		block=$(($(grep -abo marked /dev/ram$member | cut -d: -f1) / 4096))
		scribble /dev/ram$member $block 1
		kind=$( ((level == 5)) && echo doubtful || echo mismatch)
		says "$kind* 616 * 8 * $member  /dev/ram$member * $((block * 8))" raidsim scrub a --wait
		holds "any(.problems[]; . == {kind: \"$kind\", array_sector: 616, sectors: 8,
			member: $member, device: \"/dev/ram$member\", member_sector: $((block * 8))})" status a
		raidsim remove a
	done
}

@test "status shows a rebuild's pace, what a spare replaced, and errors that stay with their device" {
	ram_members 4 9M
	raidsim create a --level 1 --assume-clean --faults --sync-rate 100K /dev/ram[0-2]
	raidsim fault a 0 read-error next 1
	dd if=$A of=/dev/null bs=4K count=1 iflag=direct status=none
	raidsim spare a /dev/ram3
	raidsim fault a 1 write-error
	fill
	sleep 20
	holds '(.members | map(.read_errors) == [1, null, null] and .[1].replaced == "/dev/ram1") and
		(.speed_bytes_s / 102400 - 1 | fabs) < 0.1 and (.left_s - 60 | fabs) < 10' status a
	says "rebuild: *KiB/s, * left*/dev/ram3, replaced /dev/ram1" raidsim status a
}

@test "grow takes the room of larger members, and its refusals name a way on" {
	loop_members 5 2M
	raidsim create a --assume-clean --faults "${members[@]:0:3}"
	raidsim spare a "${members[3]}"
	fill
	for i in 0 2 4; do
		truncate --size 4M "$(losetup -nO BACK-FILE "${members[i]}")"
		losetup --set-capacity "${members[i]}"
		scribble "${members[i]}" 600 8
	done
	refused "member 1 (${members[1]}) has only 2 MiB*'raidsim replace'" grow a
	raidsim replace a 1 "${members[4]}"
	raidsim wait a
	refused "spare ${members[3]} has only 2 MiB*--drop-spares" grow a
	refused "cannot shrink" grow a --member-size 2M
	raidsim grow a --drop-spares
	holds '.mismatches == 0' scrub a --wait
	raidsim remove a
	raidsim assemble a "${members[0]}" "${members[4]}"
	[ "$(blockdev --getsize64 $A)" = $((6 << 20)) ]
	intact
	refused "while member 2 is missing" grow a
	raidsim create b --level 0 "${members[3]}"
}

@test "a new array leaves slack for a smaller disk, unless it is made again over old data" {
	loop_members 2 4G
	large=("${members[@]}")
	loop_members 1 4093M
	raidsim create a --level 1 --assume-clean "${large[@]}"
	raidsim spare a "${members[0]}"
	raidsim grow a --member-size 4G --drop-spares
	refused "too small*'raidsim create --member-size 4191232K'" spare a "${members[0]}"
	raidsim remove a
	raidsim create a --level 1 --assume-clean --force --sync-rate 4K "${large[@]}"
	[ "$(blockdev --getsize64 $A)" = $((4095 << 20)) ]
}

# Usage: to_format_1 DEVICE...
# Rewrites both superblocks of each as metadata.rst describes that format.
to_format_1() {
	perl -e 'for my $path (@ARGV) {
		open(my $device, "+<", $path) or die "$path: $!";
		for my $offset (0, 32768) {
			sysseek($device, $offset, 0);
			sysread($device, my $super, 4096);
			substr($super, 96, 416) = "\0" x 416;
			my $crc = 0xffffffff;
			for my $byte (unpack("C*", substr($super, 16))) {
				$crc ^= $byte;
				$crc = $crc >> 1 ^ ($crc & 1 ? 0x82f63b78 : 0) for 1 .. 8;
			}
			substr($super, 8, 8) = pack("VV", 1, $crc ^ 0xffffffff);
			sysseek($device, $offset, 0);
			syswrite($device, $super);
		}
	}' "$@"
}

@test "a format 1 array is upgraded through a power cut, and its old absentee is rebuilt whole" {
	ram_members 3 10M
	raidsim create a --level 1 --assume-clean "${members[@]}"
	raidsim fail a 2
	fill
	raidsim remove a
	for superblock in 0 64; do
		to_format_1 "${members[@]}"
		raidsim assemble a --faults /dev/ram[01]
		raidsim fault a 1 power-cut shelf on write range $superblock+8
		run ! fill
		raidsim remove a
		raidsim assemble a /dev/ram[01]
		state_is "degraded 3 1:0 in-sync 1:1 in-sync"
		intact
		raidsim remove a
	done
	to_format_1 "${members[@]}"
	says "/dev/mapper/raidsim-???????? is degraded" raidsim assemble --scan --read-only
	raidsim remove /dev/mapper/raidsim-*
	holds 'all(.format == 1 and .name == null and .age_s == null)' examine "${members[@]}"
	raidsim assemble a --rename /dev/ram[01]
	holds 'all(.format == 2 and .name == "a")' examine /dev/ram[01]
	raidsim replace a 2 /dev/ram2
	raidsim wait a
	holds '.mismatches == 0' scrub a --wait
}

@test "the guide to a failed disk does what it says, and dm-integrity's errors are repaired" {
	run -0 run_guide when-a-disk-fails
	[[ $output == *", replaced /dev/loop"*"lost  "*" - "*"unreadable  "*" 16 "*": 16 MiB, level 5"* ]]
	[[ $output == *"0 mismatches"*"repaired: "*"/dev/mapper/x, "*" read error"*"/dev/mapper/y, "*" read error"* ]]
	nothing_left
}

@test "assemble takes a grown array's length from its newest member" {
	ram_members 2 4M
	raidsim create a --level 1 --member-size 2M --assume-clean "${members[@]}"
	raidsim remove a
	raidsim assemble a /dev/ram1
	fill
	dmsetup reload a --table "0 6144 raidsim 1 128 2 - /dev/ram1 1 grow"
	dmsetup resume a
	raidsim remove a
	says "/dev/ram0) is out of date*3 MiB" raidsim assemble a "${members[@]}"
	intact
}

@test "with sectors lost, a member can still be copied, or rebuilt when it dies" {
	ram_members 5 2M
	raidsim create a --assume-clean --faults /dev/ram[0-2]
	fill
	raidsim fail a 1
	raidsim fault a 0 bad-sectors range 2064+8
	raidsim replace a 1 /dev/ram3
	refused "4 KiB of a could not" wait a
	raidsim fault a 2 bad-sectors range 3072+8
	raidsim replace a 1 /dev/ram4
	refused "4 KiB of a could not" wait a --release
	raidsim fault a 2 clear
	raidsim fail a 0 --force
	refused "would lose data with member 1" fail a 1
	raidsim replace a 0 /dev/ram3 --force
	refused "8 KiB of a could not" wait a
	dd if=$DATA of=$A bs=4K skip=2 seek=2 count=1 oflag=direct status=none
	dd if=$DATA of=$A bs=4K skip=18 seek=18 count=1 oflag=direct status=none
	intact
}

@test "a scan starts stacked arrays, keeps namesakes apart, and refuses halves that ran apart" {
	ram_members 5 4M
	raidsim create low --level 0 /dev/ram0
	raidsim create a --level 1 --assume-clean /dev/mapper/low /dev/ram1
	fill
	raidsim remove a low
	says "/low is healthy*/a is healthy" raidsim assemble --scan
	intact
	says "a is running already" raidsim assemble --scan a
	refused "name or UUID 'absent'" assemble --scan absent
	raidsim remove a

	raidsim create a --level 0 /dev/ram2
	raidsim remove a
	says "the name a is taken*/a-???????? is healthy" raidsim assemble --scan
	raidsim remove /dev/mapper/a*
	raidsim assemble b --rename /dev/ram2
	raidsim remove b
	says "/b is healthy" raidsim assemble --scan b

	for half in /dev/mapper/low /dev/ram1; do
		raidsim assemble a $half
		fill
		raidsim remove a
	done
	holds 'all(.state == "diverged")' examine /dev/mapper/low /dev/ram1
	refused "each ran without the other*a was not started" assemble --scan
}

@test "the monitor tells of errors, a lost spare, lost data and mismatches, and outlasts its program" {
	cd "$BATS_TEST_TMPDIR"
	ram_members 4 2M
	launch monitor --json --program false
	told() { eventually grep -q "\"event\": *\"$1\"" stdout; }
	raidsim create a --assume-clean --faults /dev/ram[0-2] --spare /dev/ram3
	raidsim fault a 0 read-error next 1
	dd if=$A of=/dev/null bs=4K count=1 iflag=direct status=none
	told member-errors
	raidsim erase /dev/ram3
	told spare-lost
	scribble /dev/ram1 300 1
	raidsim scrub a --wait
	told mismatches
	run -1 raidsim status --check
	raidsim fail a 1
	told member-failed
	raidsim fault a 0 bad-sectors range 2064+8
	raidsim replace a 1 /dev/ram3
	told data-lost
	run -2 raidsim status --check
	printf '#!/bin/sh\nexec sleep 1h\n' >hang
	chmod +x hang
	refused "hang was stopped after 1 s" monitor a --once --program ./hang --timeout 1s
	raidsim remove a
	told stopped
	press_ctrl_c
	launched_ends_with 0
}

@test "the blocks that a rebuild lost are listed, and a scrub names the unreadable one" {
	ram_members 4 2M
	raidsim create a --assume-clean --faults /dev/ram[0-2]
	fill
	raidsim fail a 1
	raidsim fault a 0 bad-sectors range 2064+8
	raidsim replace a 1 /dev/ram3
	refused "4 KiB of a could not be rebuilt" wait a
	says "/dev/ram0, * read errors, 0 write errors*lost: 4 KiB at sector 144 of the array, sector 2064 of member 1" \
		raidsim status a
	holds '.tables.problems.rows | map([.kind, .array_sector, .member]) ==
		[["lost", 144, 1], ["doubtful", 16, 0], ["unreadable", 16, 0]]' scrub a --wait
	says $'scrub,mismatches,repaired_sectors\ndone,0,0' raidsim scrub a --wait --csv
	for block in 2 18; do
		run ! dd if=$A of=/dev/null bs=4K skip=$block count=1 iflag=direct
		dd if=$DATA of=$A bs=4K skip=$block seek=$block count=1 oflag=direct status=none
	done
	holds '.tables.problems.rows == []' scrub a --wait
	intact
}

@test "create takes --spare and --chunk, and the verbs take a member by its path" {
	ram_members 5 2M
	ln -s /dev/ram1 "$BATS_TEST_TMPDIR/by-id"
	refused "/dev/ram2 is named twice" create a /dev/ram[0-2] --spare /dev/ram2
	raidsim create a --chunk=128 --assume-clean /dev/ram[0-2] --spare /dev/ram3
	fill
	raidsim fault a /dev/ram2 delay 1ms
	refused "/dev/ram3 is not a member of a" fail a /dev/ram3
	raidsim fail a "$BATS_TEST_TMPDIR/by-id"
	raidsim wait a
	raidsim fail a /dev/ram0
	raidsim set a --queue-depth 8
	raidsim replace a /dev/ram0 /dev/ram4
	raidsim wait a
	holds '.unit_bytes == 131072 and .members[2].disk.faults == 1 and
		(.members | map(.device)) == ["/dev/ram4", "/dev/ram3", "/dev/ram2"]' status a
	intact
}

@test "assemble --read-only starts read-only devices, and writes to none" {
	loop_members 3 2M
	raidsim create a --level 5 --assume-clean "${members[@]}"
	fill
	raidsim remove a
	before=$(cat "${members[@]}" | cksum)
	raidsim assemble a --read-only "${members[@]:1}"
	run ! fill
	refused "a is read-only" replace a 0 "${members[0]}"
	raidsim remove a
	blockdev --setro "${members[@]}"
	refused "is read-only; use --read-only" assemble a "${members[@]}"
	says "is healthy" raidsim assemble a --read-only --faults "${members[@]}"
	blockdev --setrw "${members[@]}"
	intact
	raidsim remove a
	[ "$(cat "${members[@]}" | cksum)" = "$before" ]
}

@test "assemble leaves an overwritten member out, and uses one with a torn superblock" {
	ram_members 3 2M
	raidsim create a --level 5 --assume-clean "${members[@]}"
	fill
	raidsim remove a
	printf torn | dd of=/dev/ram2 bs=1 seek=3000 conv=fsync status=none
	says "one superblock of /dev/ram2 is damaged*is healthy" raidsim assemble a "${members[@]}"
	raidsim remove a

	scribble /dev/ram1 0 1
	scribble /dev/ram1 256 8
	says "/dev/ram1 is left out*is gone*replace a 1*is degraded" raidsim assemble a "${members[@]}"
	raidsim remove a
	says "wrote to /dev/ram1*scrub*is healthy" raidsim assemble a --read-only --force "${members[@]}"
	raidsim remove a

	# It is rebuilt whole, though it has missed no write.
	raidsim assemble a "${members[@]}"
	raidsim replace a 1 /dev/ram1
	raidsim wait a
	raidsim fail a 0
	intact
	raidsim set a --queue-depth 8 # the new table lets go of the failed device
	mkswap /dev/ram0
	refused "/dev/ram0 was part of a, but it also holds*swap*--force" replace a 0 /dev/ram0
	raidsim remove a
	mkswap /dev/ram1
	refused "/dev/ram1 is left out*swap*too few" assemble a /dev/ram{1,2}
}
