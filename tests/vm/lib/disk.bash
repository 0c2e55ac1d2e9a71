# SPDX-License-Identifier: GPL-2.0-or-later
#
# For the tests of raidsim-disk alone.  Disk N is the device dN over /dev/ramN.
# Sectors are filled with letters, so that a disk's contents read as a word.

SECTORS=32768
TRACING=/sys/kernel/tracing
# shellcheck disable=SC2034 # the tests use it
D=/dev/mapper/d0

setup() {
	ram_members 4 $((SECTORS * 512))
}

teardown() {
	echo 0 >$TRACING/events/raidsim/enable
	clean_up
}

# Usage: table DEVICE [WORD...]
table() {
	echo "0 $SECTORS raidsim-disk $1 0 $(($# - 1)) ${*:2}"
}

# Usage: disk N [WORD...]
disk() {
	dmsetup create "d$1" --table "0 $SECTORS raidsim-disk /dev/ram$1 0 $(($# - 1)) ${*:2}"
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
get() {
	local data sector i

	data=$(set -o pipefail
		dd if="$1" bs=$(($3 * 512)) count=1 skip=$(($2 * 512)) iflag=direct,skip_bytes \
			status=none | tr '\0\n' '.?') || return
	for ((i = 0; i < $3; i++)); do
		sector=${data:i*512:512}
		[[ ${sector:1} == "${sector::511}" ]] || sector='?'
		printf %s "${sector::1}"
	done
}

# Usage: fails COMMAND...
fails() {
	local said

	if said=$("$@" 2>&1); then return 1; fi
	[[ $said == *"Input/output error"* ]]
}

# Usage: await KEY VALUE [N]
await() {
	local tries

	for ((tries = 0; tries < 100; tries++)); do
		[[ $(status_of "$1" "${3-0}") != "$2" ]] || return 0
		sleep 0.05
	done
	return 1
}

# Usage: start_tracing EVENT...
start_tracing() {
	local event

	: >$TRACING/trace
	for event; do
		echo 1 >"$TRACING/events/raidsim/$event/enable"
	done
}

# Usage: traced FIELD
traced() {
	awk -v RS='[ \n]' -F = -v key="$1" '$1 == key { printf "%s%s", n++ ? " " : "", $2 }' \
		$TRACING/trace
}
