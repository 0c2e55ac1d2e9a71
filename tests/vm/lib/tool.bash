# SPDX-License-Identifier: GPL-2.0-or-later
#
# For the tests of the tool's array verbs.  The array is called "a".

bats_require_minimum_version 1.5.0
load "${BASH_SOURCE[0]%/*}/../../lib/verbs"

A=/dev/mapper/a
DATA=/dev/shm/member.data

# Usage: says TEXT COMMAND...
# The command succeeds, and prints TEXT, in which * stands for anything.
says() {
	local said

	said=$("${@:2}" 2>&1) && [[ $said == *$1* ]] && return
	echo "$said"
	return 1
}

# Usage: refused TEXT VERB [ARGUMENT...]
refused() {
	ends_with 1 "$@"
}

# Usage: holds JQ_CONDITION VERB [ARGUMENT...]
holds() {
	local json

	json=$(raidsim "${@:2}" --json) && jq --exit-status "$1" <<<"$json" >/dev/null && return
	echo "$json"
	return 1
}

# Usage: state_is PATTERN
# Asks the kernel, not the tool.
state_is() {
	says ": 0 * raidsim $1" dmsetup status --target raidsim
}

# Usage: nothing_left [LOOP_DEVICES]
nothing_left() {
	local loops=(/sys/block/loop*/loop) nodes=(/dev/mapper/*)

	any "${loops[0]}" || loops=()
	! any /sys/block/dm-* && ((${#nodes[@]} == 1 && ${#loops[@]} == ${1-0}))
}

# Writes a mebibyte that intact() then expects.
fill() {
	[[ -e $DATA ]] || head -c 1M /dev/urandom >$DATA
	dd if=$DATA of=$A bs=1M oflag=direct conv=fsync status=none
}

intact() {
	dd if=$A bs=1M count=1 iflag=direct status=none | cmp - $DATA
}

# Usage: scribble DEVICE FIRST_4K_BLOCK COUNT
scribble() {
	dd if=/dev/urandom of="$1" bs=4K seek="$2" count="$3" conv=fsync,notrunc status=none
}
