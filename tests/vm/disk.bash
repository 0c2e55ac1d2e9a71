# SPDX-License-Identifier: GPL-2.0-or-later
#
# For the tests of raidsim-disk alone.  Disk N is the device dN over /dev/ramN.
# Sectors are filled with letters, so that a disk's contents read as a word.

SECTORS=32768
TRACING=/sys/kernel/tracing

setup_file() {
	modprobe brd rd_nr=4 rd_size=$((SECTORS / 2))
}

teardown_file() {
	modprobe -r brd
}

teardown() {
	local name

	for name in /dev/mapper/d[0-9]; do
		[[ -e $name ]] || continue
		dmsetup message "$name" 0 release
		dmsetup remove --retry "$name"
	done
	echo 0 >$TRACING/events/raidsim/enable
}

# Usage: table DEVICE [WORD...]
table() {
	echo "0 $SECTORS raidsim-disk $1 0 $(($# - 1)) ${*:2}"
}

# Usage: disk N [WORD...]
# Its first 16 sectors are blank.
disk() {
	dd if=/dev/zero of="/dev/ram$1" bs=8K count=1 oflag=direct status=none
	dmsetup create "d$1" --table "$(table "/dev/ram$1" "${@:2}")"
}

tell() {
	dmsetup message d0 0 "$@"
}

# Usage: status_of KEY [N]
status_of() {
	[[ $(dmsetup status "d${2-0}") =~ \ $1=([^ ]+) ]] && echo "${BASH_REMATCH[1]}"
}

# Usage: put DEVICE SECTOR LETTERS [DD_OPERAND...]
# One request that fills a sector with each letter.
put() {
	local data='' blanks i

	printf -v blanks %512s ''
	for ((i = 0; i < ${#3}; i++)); do
		data+=${blanks// /${3:i:1}}
	done
	dd of="$1" bs=${#data} count=1 seek=$(($2 * 512)) iflag=fullblock oflag=direct,seek_bytes \
		status=none "${@:4}" <<<"$data"
}

# Usage: get DEVICE SECTOR COUNT
# One request.  Prints each sector's letter, '.' if it is blank and '?' if it is mixed.
get() (
	set -o pipefail
	dd if="$1" bs=$(($3 * 512)) count=1 skip=$(($2 * 512)) iflag=direct,skip_bytes status=none |
		sed -E 'y/\x00\n/.?/; s/.{512}/&\n/g' | sed -E '/^(.)\1*$/!s/.*/?/' |
		{ while read -r sector; do printf %s "${sector:0:1}"; done; }
)

# Usage: fails COMMAND...
fails() {
	local said

	if said=$("$@" 2>&1); then return 1; fi
	[[ $said == *"Input/output error"* ]]
}

# Usage: await KEY VALUE [N]
await() {
	local tries

	for ((tries = 0; tries < 200; tries++)); do
		[[ $(status_of "$1" "${3-0}") != "$2" ]] || return 0
		sleep 0.05
	done
	return 1
}

start_tracing() {
	: >$TRACING/trace
	echo 1 >"$TRACING/events/raidsim/$1/enable"
}

# Usage: traced FIELD
traced() {
	sed -n "s/.* $1=\([^ ]*\).*/\1/p" $TRACING/trace | paste -sd ' '
}
