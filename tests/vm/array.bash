# SPDX-License-Identifier: GPL-2.0-or-later
#
# For the tests of the raidsim target.  The array is the device "a".  Disk N is the raidsim-disk
# dN over members[N], and a LIST of members is like "0 1 - 3", or has paths.
# programs/shadow.c does the I/O.  Processes are dear under emulation, so little here starts one.
# shellcheck disable=SC2034,SC2154 # the tests, and lib/common, share these variables

load lib/common

A=/dev/mapper/a
PROGRAMS=$top/build/tests/vm/programs
SHADOW=/dev/shm/member.shadow
STOP=/dev/shm/member.stop
TRACING=/sys/kernel/tracing
DATA_SECTOR=2048
# This leaves dm-0 to the array.
FIRST_MINOR=100

teardown() {
	local disk

	if [[ -z ${BATS_TEST_COMPLETED-} ]]; then
		dmsetup status --noflush
		dmesg | grep device-mapper | tail -n 8
		: >$STOP
		for disk in /dev/mapper/d[0-9]*; do
			[[ ! -e $disk ]] || dmsetup message "$disk" 0 clear
		done
	fi
	((${#background[@]} == 0)) || wait "${background[@]}" || true
	[[ -z ${tracing-} ]] || echo 0 >$TRACING/events/raidsim/enable
	[[ ! -e $A ]] || dmsetup remove a || true
	clean_up
}

# Usage: is FOUND EXPECTED
is() {
	[[ $1 == "$2" ]] || {
		echo "found '$1', expected '$2'"
		return 1
	}
}

# Usage: wrap [WORD...]
# Makes a disk of each of the members.  @ in a word stands for its number.
wrap() {
	local i all=''

	read -r disk_sectors <"/sys/block/${members[0]#/dev/}/size"
	for i in "${!members[@]}"; do
		all+="d$i,,$((FIRST_MINOR + i)),,"
		all+="0 $disk_sectors raidsim-disk ${members[i]} 0 $# ${*//@/$i};"
	done
	dmsetup create --concise "${all%;}"
}

# Usage: disks COUNT SIZE [WORD...]
disks() {
	ram_members "$1" "$2"
	wrap "${@:3}"
}

# Usage: disk N MESSAGE...
disk() {
	dmsetup message "d$1" 0 "${@:2}"
}

tell() {
	dmsetup message a 0 "$@"
}

# Usage: compose LIST [WORD...]
# Sets "line", the table of an array of $level and $unit that fills the disks unless $length is set.
compose() {
	local member columns words=${*:2}

	paths=()
	for member in $1; do
		[[ $member == [0-9]* ]] && paths+=("/dev/mapper/d$member") || paths+=("$member")
	done
	case $level in
	0) columns=${#paths[@]} ;;
	1) columns=1 ;;
	5) columns=$((${#paths[@]} - 1)) ;;
	6) columns=$((${#paths[@]} - 2)) ;;
	*) columns=$((${#paths[@]} / 2)) ;;
	esac
	[[ $words == *volatile* ]] && offset=0 || offset=$DATA_SECTOR
	[[ $words =~ layout\ ([a-z-]+) ]] && layout=${BASH_REMATCH[1]} || layout=left-symmetric
	sectors=${length:-$(((disk_sectors - offset) / unit * unit * columns))}
	line="0 $sectors raidsim $level $unit ${#paths[@]} ${paths[*]}"
	(($# == 1)) || line+=" $(($# - 1)) $words"
}

# Usage: array LEVEL UNIT LIST [WORD...]
array() {
	level=$1 unit=$2
	start "${@:3}"
}

# Usage: start | restart | reload LIST [WORD...]
start() {
	compose "$@"
	dmsetup create a --table "$line"
}

stop() {
	dmsetup remove --retry a
}

restart() {
	stop
	start "$@"
}

reload() {
	compose "$@"
	dmsetup reload a --table "$line" && dmsetup resume a
}

# Makes way for another array on the same disks.
start_over() {
	local member

	stop
	rm -f $SHADOW
	for member in "${members[@]}"; do
		blkdiscard --force --zeroout "$member" 2>/dev/null
	done
}

# Usage: io COMMAND ARGUMENT...
io() {
	"$PROGRAMS/shadow" $SHADOW "${device:-$A}" "$@"
}

io_in_background() {
	io "$@" 3>&- &
	background+=($!)
}

# Ends "churn-until $STOP", and fails if any of the I/O did.
finish_io() {
	local job

	: >$STOP
	for job in "${background[@]}"; do
		wait "$job"
	done
	background=()
	rm $STOP
}

# Succeeds on EIO only: not on success, and not on wrong data.
io_fails() {
	local said status=0

	said=$(io "$@" 2>&1) || status=$?
	is "$status ${said##*: }" "1 Input/output error"
}

# Usage: io_and_members [COMMAND ARGUMENT]...
# After the I/O, each member of the last table must hold exactly its data and parity.
io_and_members() {
	io "$@" members "$level $layout $unit $offset ${paths[*]}"
}

# Usage: refused WORDS COMMAND...
# The command must fail, and the kernel's log must give a reason with the words in it.
refused() {
	local news

	dmesg --clear
	if "${@:2}" 2>/dev/null; then
		echo "accepted: ${*:2}"
		return 1
	fi
	news=$(dmesg)
	[[ ${news,,} == *raidsim*${1,,}* ]] || {
		echo "'$1' is not in the reason: $news"
		return 1
	}
}

# Fills "state" from the status.  Its key "members" has a letter for each member's state: in-sync,
# rebuilding, failed or missing.
read_status() {
	local words pairs

	declare -gA state=()
	words=$(dmsetup status --noflush a)
	[[ $words =~ raidsim\ ([a-z]+)\ [0-9]+\ (.*)\ (action\ .*) ]]
	state[array]=${BASH_REMATCH[1]}
	pairs=${BASH_REMATCH[3]}
	words=" ${BASH_REMATCH[2]}"
	words=${words// in-sync/I} words=${words// rebuilding/R}
	words=${words// failed/F} words=${words// missing/M}
	state[members]=${words//[^IRFM]/}
	eval "state+=($pairs)"
}

status_matches() {
	while (($#)); do
		is "$1 ${state[$1]}" "$1 $2" || return
		shift 2
	done
}

# Usage: status_is [KEY VALUE]...
status_is() {
	read_status
	status_matches "$@"
}

# Usage: await COMMAND...
await() {
	local deadline_s=$((SECONDS + 180))

	until "$@" >/dev/null; do
		((SECONDS < deadline_s)) || {
			"$@"
			return
		}
		sleep 0.05
	done
}

# Usage: idle [KEY VALUE]...
# Waits until the array has done what it can.
idle() {
	await status_is action idle
	status_matches "$@"
}

# Usage: scrub check|repair MISMATCHES
scrub() {
	tell scrub "$1"
	idle scrub "done" mismatches "$2"
}

# Usage: disk_says N KEY=VALUE
disk_says() {
	[[ "$(dmsetup status --noflush "d$1") " == *" $2 "* ]]
}

in_flight() {
	local reads writes

	read -r reads writes </sys/block/dm-0/inflight
	is $((reads + writes)) "$1"
}

# Sets what the block layer has counted on the disks since the last call: the totals "reads",
# "writes", "sectors_read" and "sectors_written", and the lists "reads_of" and "writes_of".
count() {
	local i r w rs ws

	reads=0 writes=0 sectors_read=0 sectors_written=0
	for i in "${!members[@]}"; do
		read -r r _ rs _ w _ ws _ <"/sys/block/dm-$((FIRST_MINOR + i))/stat"
		: $((reads += reads_of[i] = r - seen[4 * i], seen[4 * i] = r,
			writes += writes_of[i] = w - seen[4 * i + 1], seen[4 * i + 1] = w,
			sectors_read += rs - seen[4 * i + 2], seen[4 * i + 2] = rs,
			sectors_written += ws - seen[4 * i + 3], seen[4 * i + 3] = ws))
	done
}

# Usage: costs READS WRITES COMMAND ARGUMENT...
costs() {
	count
	io "${@:3}"
	count
	is "$reads reads, $writes writes" "$1 reads, $2 writes"
}

# Usage: used MECHANISM
# Prints how often.
used() {
	[[ $(tell stats) =~ mechanism\ $1\ ([0-9]+) ]] && echo "${BASH_REMATCH[1]}"
}

# Usage: spoil N SECTOR COUNT
# Overwrites part of a member behind the array's back.
spoil() {
	dd if=/dev/urandom of="${members[$1]}" bs=$(($3 * 512)) count=1 seek=$(($2 * 512)) \
		iflag=fullblock oflag=direct,seek_bytes status=none
}

# Usage: trace EVENT...
trace() {
	local event

	tracing=true
	: >$TRACING/trace
	for event; do
		echo 1 >"$TRACING/events/raidsim/raidsim_$event/enable"
	done
}

# Usage: traced PATTERN FIELD...
# For each event that matches, the fields with ':' between them.
traced() {
	awk -v pattern="$1" -v fields="${*:2}" '!/^#/ && $0 ~ pattern {
		n = split(fields, name, " ")
		for (i = 1; i <= n; i++)
			for (j = 1; j <= NF; j++)
				if (index($j, name[i] "=") == 1)
					printf "%s%s", (i > 1 ? ":" : found++ ? " " : ""),
					       substr($j, length(name[i]) + 2)
	}' $TRACING/trace
}
