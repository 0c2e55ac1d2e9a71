#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Traces whose header says what the columns are.

bats_require_minimum_version 1.5.0
load ../lib/trace

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

# Usage: means LINE... -- [OPTION...]
# The lines are a read of 8 sectors at sector 16, and 1.5 s later a write of 2 at 24.
means() {
	: >trace
	while [[ $1 != -- ]]; do
		echo "$1" >>trace
		shift
	done
	[[ $(listed trace "${@:2}" 2>warnings) == $'0.000000000 16 8 R\n1.500000000 24 2 W' ]]
}

# Usage: asks TEXT LINE...
asks() {
	printf '%s\n' "${@:2}" >trace
	refused 1 "$1" analyze trace
}

@test "the header decides the columns, in any order and among others" {
	means time_s,offset_bytes,size_bytes,op 0.0,8192,4096,R 1.5,12288,1024,W --
	[[ ! -s warnings ]]
	means 'Type;Process;Size (KiB);Time [µs];LBA' 'read;a b;4;7;16' 'WRITE;;1;1500007;24' --
	means 'My disk, May 2024' '' '# sectors rwbs sector ms' '8 RA 16 1' '2 FWS 24 1501' --
	means ,is_write,byte_offset,bytes,seconds,note 0,False,0x2000,4096,0, 1,True,0x3000,1024,1.5,x --
	means 'time_s;sector;sectors;is_read' '0,25;16;8;1' '1,75;24;2;0' --
	means timestamp,op,lba,bytes '2024-05-01 23:59:59,R,16,4096' \
		2024-05-02T02:00:00.5+02:00,W,24,1024 --
}

@test "a published format's names bring its units, in any order" {
	means timestamp,opcode,offset,length,device_id 10,R,8192,4096,7 1500010,W,12288,1024,7 --
	means Size,Offset,IOType,VolumeID,Timestamp 8,16,0,1,1538323200 2,24,1,1,1538323201.5 --
	means version,time,op,size,lbn 1,5633898000000,28,4096,16 1,5633898000001,12,36,0 \
		1,5633899500000,8a,1024,24 --
	[[ ! -s warnings ]]
	# These are no microseconds, whatever the names.
	means timestamp,opcode,offset,length,device_id 0.0,R,8192,4096,7 1.5,W,12288,1024,7 --
}

@test "a unit that only the numbers show is taken aloud" {
	means time,offset,size,op 0.0,8192,4096,R 1.5,12288,1024,W --
	grep "'time' looks like seconds.*--time-unit" warnings
	grep "'size' looks like bytes.*--size-unit" warnings
	echo 0.5,4096,4096,R >trace
	refused 0 'if these are bytes, give --offset-unit bytes' analyze trace
}

@test "a unit that is left open is asked for by its flag" {
	asks 'give --time-unit' time,sector,sectors,op 0,16,8,R 1500,24,2,W
	asks 'give --offset-unit' time_s,offset,size,op 0,16,8,R
	asks 'give --size-unit' time_s,offset_bytes,size,op 0,8192,8,R
	means time,offset,size,op 0,2,8,R 1500,3,2,W -- --time-unit ms --offset-unit 4K \
		--size-unit sectors
	means when,where,what,how 0.0,8192,4096,R 1.5,12288,1024,W -- --offset-unit bytes \
		--size-unit bytes
	means time,type,offset,size 0,0,16,8 1.5,1,24,2 -- --format tencent
}

@test "a header that cannot be followed is refused with the cause" {
	asks 'trace:1: the header has no column for the time' when,offset_bytes,size_bytes,op \
		0.0,4096,4096,R
	asks 'call the column is_write or is_read' time_s,sector,sectors,op 0,16,8,1
	asks 'columns 1 and 2 could both be the time' time_s,time_ns,sector,sectors,op 0,5,16,8,R
	asks "trace:2: the direction 'X'" op,time_s,sector,sectors X,0,16,8 R,1,16,8
	asks "trace:2: the time '#N/A'" time_s,sector,sectors,op '#N/A,16,8,R' 1,16,8,R
	asks "trace:2: the position '1,600'" op,time_s,sector,bytes 'R,0,"1,600","4,096"'
	asks 'trace:3: expected 4 columns, found 5' op,time_s,sector,sectors R,1,16,8 R,1,5,16,8
	asks 'trace:3: ' time_s,sector,sectors,op 0,16,8,R time_s,sectors,sector,op 1,8,16,R
}
