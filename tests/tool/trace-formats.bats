#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Reading and converting block traces.

bats_require_minimum_version 1.5.0
load ../lib/trace

TEXT_FORMATS=(blkreplay spc msr alibaba disksim mqsim fio2 fio3 blkparse systor biosnoop)

# Usage: written_as FORMAT <SPC
written_as() {
	awk -F , -v as="$1" '
		NR == 1 && as ~ /fio/ {
			printf "fio version %s iolog\n", substr(as, 4)
			printf as == "fio2" ? "/dev/x add\n/dev/x open\n" : "0 /dev/x add\n0 /dev/x open\n"
		}
		{
			sector = $2; bytes = $3; sectors = bytes / 512; write = $4 == "w"
			letter = toupper($4); action = write ? "write" : "read"
			gap_us = int($5 * 1e6 + 0.5) - us; us += gap_us
		}
		as == "spc"
		as == "blkreplay" { printf "%s ; %d ; %d ; %s ; 0.0 ; 0.0\n", $5, sector, sectors, letter }
		as == "msr" {
			printf "12816637%09d3,hm,0,%s,%d,%d,9\n", us, write ? "Write" : "Read",
			       sector * 512, bytes
		}
		as == "alibaba" { printf "7,%s,%d,%d,1577808%09d\n", letter, sector * 512, bytes, us }
		as == "disksim" { printf "%.3f 0 %d %d %s\n", us / 1e3, sector, sectors, write ? "a" : "b" }
		as == "mqsim" { printf "%d000 0 %d %d %d\n", us, sector, sectors, !write }
		as == "fio2" { printf "/dev/x wait %d 0\n/dev/x %s %d %d\n", gap_us, action, sector * 512, bytes }
		as == "fio3" { printf "%d /dev/x %s %d %d\n", us, action, sector * 512, bytes }
		as == "systor" {
			printf "14560951%012.9f,0.0008,%s,0,%d,%d\n", $5, letter, sector * 512, bytes
		}
		as == "biosnoop" {
			printf "%-11.6f %-14s 42 sda %s %d %d %.2f\n", $5 + NR % 7 / 1e3,
			       NR % 3 ? "Web Content" : "", letter, sector, bytes, NR % 7
		}
		as == "blkparse" {
			for (i = split("C D Q", events, " "); i; i--)
				printf "  8,0 1 %d %s000 42 %s %sS %d + %d [a b]\n", NR, $5, events[i], letter,
				       sector, sectors
		}
		END { if (as == "blkparse") print "CPU1 (8,0):\n Reads Queued: 5, 20KiB\nSkips: 0 forward" }'
}

# Usage: binary VERSION BYTE_ORDER <SPC
# Each request is a notice with a payload, whose event number is Q's, then its Q and its C.
binary() {
	perl -F, -se '
		for ([0x04000001, "note"], [($F[3] eq "w" ? 0x120000 : 0x110000) | 1, ""], [0x810008, ""]) {
			my ($action, $payload) = @$_;
			my @head = (0x65617400 | $version, $., int($F[4] * 1e6 + 0.5) * 1000, @F[1, 2]);
			my @tail = (8 << 20, 0, 0, length $payload);

			print $version == 7 ? pack("(LLQQL LL LLSS)$order", @head, $action, 42, @tail) :
					      pack("(LLQQL LQ LLSS x12)$order", @head, 42, $action, @tail);
			print $payload;
		}' -- -version="$1" -order="$2"
}

setup_file() {
	local format

	cd "$BATS_FILE_TMPDIR" || return
	workload 2000 >requests
	for format in "${TEXT_FORMATS[@]}"; do
		written_as "$format" <requests >written
		mv written "$format"
	done
	awk -F , '{ print $5 "000", $2, $3 / 512, toupper($4) }' requests >expected
}

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	ln -s "$BATS_FILE_TMPDIR"/* .
}

reads_right() {
	listed "$@" >found
	cmp found expected
}

@test "every text format is detected, and gives the same requests at the same times" {
	for format in "${TEXT_FORMATS[@]}"; do
		reads_right "$format"
		run -0 raidsim analyze "$format" --json
		result_holds ".setup.trace_format == \"${format%[23]}\""
	done
}

@test "Tencent's seconds are sorted, its volumes can be picked, and 1 is a write" {
	printf '%s\n' 1538323201,8,1,1,1283 1538323200,16,2,0,1283 1538323201,24,3,0,1360 >trace
	[[ $(listed trace) == $'0.000000000 16 2 R\n1.000000000 8 1 W\n1.000000000 24 3 R' ]]
	[[ $(listed trace --volume 1360) == '0.000000000 24 3 R' ]]
	refused 0 '2 volumes are laid over each other' convert trace
	refused 1 "no volume '7'; the trace's names are: 1283 1360" convert trace --volume 7
}

@test "a blkreplay direction is its first letter, and joined loads follow one another" {
	printf '%s\n' 'start ; sector; length ; op' '0.0 ; 8 ; 8 ;RA ; 0.0 ; 0.0' \
		'10.0 ; 16 ; 8 ; WS ; 0.0 ; 0.0' >part
	joined=$(printf '%d.000000000 %d 8 %s\n' 0 8 R 10 16 W 10 8 R 20 16 W)
	[[ $({ cat part && echo 'Made on 4 May 2012; see README' && cat part; } | listed -) == "$joined" ]]
	[[ $(cat part part | grep -v start | listed -) == "$joined" ]]
	# The output of a replay is in order of completion.
	[[ $(printf '%s ; 8 ; 8 ; R ; 0.1 ; 3.0\n' 1.0 4.0 2.0 | listed - | tail -n 1) == '3.000000000 '* ]]
}

@test "SYSTOR's requests with no direction are counted and left out" {
	printf '%s\n' Timestamp,Response,IOType,LUN,Offset,Size 1456095145.1,,,0,512,512 \
		1456095145.2,0.1,W,0,512,1024 >trace
	run -0 raidsim analyze trace --json
	result_holds '.bytes == 1024 and noted("no direction, left out: 1")'
}

@test "biosnoop is read with every option, from Python and from libbpf" {
	printf '%s\n' 'TIME(s) COMM PID DISK T SECTOR BYTES P QUE(ms) LAT(ms)' \
		'0.000000 R 7 9 sda W 8 4096 R 1.00 2.00' \
		'0.001000 kworker/23:1 9126 R 18446744073709551615 0 ? 0.00 0.61' \
		'Possibly lost 12 samples' \
		'0.002000 dd 10 sda R 16 1048576S 0.00 1.00' \
		'0.003000 jbd2/sda1-8 11 sda FF -1 0 -1.000 0.100' \
		'0.004000 fstrim 12 sda DS 64 4096 0.100' \
		'0.005000 jbd2/sda1-8 11 sda FWFSM 32 512 -1.000 1.000' '^C' Detaching... >trace
	[[ $(listed trace) == $'0.000000000 8 8 W\n0.004000000 16 2048 R\n0.007000000 32 1 W' ]]
	refused 0 'biosnoop lost events' analyze trace
	[[ $output =~ Discards\ +1.*Flushes\ +1 ]]
	printf '%s dd 10 sda W 8 512 0.000\n' 23:59:59.500 00:00:01.000 >trace
	[[ $(listed trace) == *$'\n1.500000000 8 1 W' ]]
}

@test "CloudPhysics is read as text and as vscsi records of both versions" {
	awk -F , '{ printf "1,5633%09.0f,%s,%d,%d\n", $5 * 1e6, $4 == "w" ? "2a" : 28, $3, $2 }' \
		requests >text
	reads_right text
	perl -F, -e 'print pack "(LLLSSQQ)<", $., $F[3], 1, hex $F[2], 0x100, @F[4, 1]' text >records
	reads_right records
	perl -F, -e 'print pack "(SSLLLQQQ)<", hex $F[2], 0x200, $., $F[3], 1, @F[4, 1], 9' text |
		reads_right -
	head -c -1 records >short
	refused 1 'record 2000, at byte 63968: the file ends inside it' analyze short
}

@test "a trace that no format fits is refused with the nearest, and the line" {
	sed 's/Write\|Read/X/; 1i A title' msr >trace
	refused 1 "trace:2: no trace format fits; the nearest is msr, but the direction 'X'" analyze trace
	cut -d , -f 1-4 alibaba >trace
	refused 1 'the nearest is alibaba, but expected 5 columns, found 4' analyze trace
	cut -d ' ' -f 1-7 blkparse >trace
	refused 1 'the nearest is blkparse' analyze trace
}

@test "blktrace is read in both versions and both byte orders" {
	for version in 7 8; do
		for order in '<' '>'; do
			binary $version "$order" <requests | reads_right -
		done
	done
}

@test "one name stands for the blktrace files of all CPUs" {
	sed -n '1~2p' requests | binary 7 '<' >'sd[a].blktrace.0'
	sed -n '2~2p' requests | binary 7 '<' >'sd[a].blktrace.1'
	reads_right 'sd[a].blktrace.1'
	reads_right 'sd[a]'
	reads_right sd*.1 sd*.0
	cat sd*.0 sd*.1 >x.blktrace.blktrace.0
	reads_right x.blktrace
	refused 1 'their clocks cannot be merged' convert sd*.0 spc
}

@test "files as people save them read like clean ones" {
	sed 's/$/\r/' msr | reads_right -
	tr '\n' '\r' <disksim | reads_right -
	sed '1s/^/\xef\xbb\xbf/' spc | reads_right -
	tr , ';' <msr | reads_right -
	tr , '\t' <alibaba | reads_right -
	sed 's/,/, /g; s/.*/\U&/' spc | reads_right -
	sed 's/[^,]*/"&"/g' msr | reads_right -
	sed -e '1i My trace of 2024\n\nTime,Host,Disk,Type,Offset,Size,Response' -e '9i ,,,,,,' msr |
		reads_right -
	sed -e '1i #ASU,LBA,SIZE,OP,TIME' -e '9i # a remark' -e '9i #0,8,512,w,0.001' spc | reads_right -
	sed '1~500i start ; sector ; length ; op ; replay_delay ; replay_duration' blkreplay |
		reads_right -
}

@test "UTF-16 is read to its end" {
	iconv -t UTF-16 <msr | reads_right -
	iconv -t UTF-16BE <blkparse | reads_right -
}

@test "a damaged line stops the reading with its number, or is skipped aloud" {
	for format in "${TEXT_FORMATS[@]}"; do
		sed '1000s/[0-9]\+/12x/g' "$format" >damaged
		refused 1 'damaged:1000: ' convert damaged --output out
		[[ ! -e out ]]
		refused 0 'damaged:1000: skipped' convert damaged --skip-damaged --output skipped
	done
	sed '7s/Read\|Write/\x1b[1mWrite/' msr >damaged
	refused 1 "damaged:7: the direction '?[1mWrite' is neither Read nor Write" analyze damaged
	head -c -9 spc >short
	refused 1 'short:2000: expected 5 columns, found 4' analyze short
}

@test "a spreadsheet's error in the first cell is damage, and no comment" {
	for cell in '#N/A' '#VALUE!' '#DIV/0!' '#####'; do
		sed "1s|^[0-9]*|$cell|" msr >damaged
		refused 1 "damaged:1: the time '$cell'" analyze damaged
	done
}

@test "a damaged blktrace record is named, and reading can go on behind it" {
	binary 7 '<' <requests >whole
	{ head -c 148 whole && echo rubbish && tail -c +149 whole; } >damaged
	refused 1 'record 4, at byte 148' analyze damaged
	reads_right damaged --skip-damaged
	head -c -1 whole >short
	refused 1 'the file ends inside it' analyze short
}

@test "what is ambiguous is asked for" {
	printf '%s\n' '10 0 8 8 1' '30 0 16 8 0' >trace
	refused 1 "DiskSim's milliseconds or MQSim's nanoseconds" analyze trace
	[[ $(listed trace --format disksim) == *$'\n0.020000000 16 8 W' ]]
	[[ $(listed trace --format mqsim) == *$'\n0.000000020 16 8 W' ]]
	[[ $(listed trace --time-unit 100us) == *$'\n0.002000000 16 8 W' ]]
	echo 1.5,8,8,w,0,0 >trace
	[[ $(listed trace) == '0.000000000 8 8 W' ]]
	echo 'no trace at all' >trace
	refused 1 'no trace format fits' analyze trace
	: >trace
	refused 1 'holds no request' analyze trace
}

@test "requests beyond the limits are refused" {
	echo 0,0,17179869185,w,0 >trace
	refused 1 'trace:1: the request is longer than 16 GiB' analyze trace
	echo 0,9007199254740992,512,w,0 >trace
	refused 1 'trace:1: the request ends beyond 4 EiB' analyze trace
	echo 0,0,512,w,1e30 >trace
	refused 1 'too large for its unit' analyze trace --format spc
}

@test "--start and --duration cut by the trace's clock, and --speedup comes after" {
	printf '0,%d,512,r,%d\n' 1 100 2 110 3 120 4 130 >trace
	[[ $(listed trace --start 5s --duration 25s --speedup 10) == \
		$'0.500000000 2 1 R\n1.500000000 3 1 R' ]]
	refused 1 'no request within --start' analyze trace --start 1min
}

@test "a shuffled trace is put in order" {
	shuf --random-source msr spc | reads_right -
}

@test "an iolog of version 3 reads back as it was" {
	raidsim convert msr | reads_right -
}

@test "fio replays both versions of iolog" {
	read -r reads writes < <(awk '{ n[$4]++ } END { print n["R"], n["W"] }' expected)
	for to in fio fio2; do
		raidsim convert spc --to $to --speedup 100 --output iolog
		run -0 fio --name=replay --ioengine=null --read_iolog=iolog --output-format=json
		result_holds ".jobs[0] | [.read.total_ios, .write.total_ios] == [$reads, $writes]"
	done
	refused 1 'an iolog cannot name' convert spc --device 'two words'
}

@test "what a format cannot hold is split, or left out aloud" {
	printf '%s\n' 'fio version 3 iolog' '1 x write 0 5368709120' '2 x trim 0 512' '3 x sync 0 0' \
		'4 x read 100 1000' '5 x read 0 0' >trace
	[[ $(raidsim convert trace | awk '$3 == "write" { printf "%s ", $5 }') == \
		'2147483648 2147483648 1073741824 ' ]]
	refused 0 'since blkreplay has none: 2' convert trace --to blkreplay
	[[ $output == *'widened to whole sectors: 1'* && $output == *'of no bytes left out: 1'* ]]
}

@test "the public traces give their published totals, plain, gzipped and in UTF-16" {
	needs_public_traces
	# shellcheck disable=SC2016 # the backquotes are Markdown
	sed -n 's/,//g; s/^| `\([^`]*\)` | \([0-9]*\) | \([0-9]*\) | \([0-9]*\) |.*/\1 [\2,\3,\4]/p' \
		"$PUBLIC_TRACES/README.md" >table
	(($(wc -l <table) >= 13))
	while read -r name totals; do
		bzcat --force "$PUBLIC_TRACES/$name" | zcat --force | gzip -1 >zipped
		copies=("$PUBLIC_TRACES/$name" zipped)
		if [[ $name != *.blktrace.* ]]; then
			zcat zipped | iconv -f latin1 -t UTF-16 >wide
			copies+=(wide)
		fi
		for copy in "${copies[@]}"; do
			[[ $(raidsim analyze "$copy" --json | jq -c '[.reads, .writes, .bytes]') == "$totals" ]]
		done
	done <table
}
