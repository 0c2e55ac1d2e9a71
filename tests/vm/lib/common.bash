# SPDX-License-Identifier: GPL-2.0-or-later
#
# What most guest tests need: members, and an empty machine afterwards.  "load lib/common".

# shellcheck disable=SC2034 # the tests use these
top=${BASH_SOURCE[0]%/tests/*}
members=()

# Usage: ram_members COUNT SIZE
# Sets "members" to zeroed RAM disks, in place of any earlier ones.  SIZE is like 64M.
ram_members() {
	local i

	[[ ! -d /sys/module/brd ]] || rmmod brd
	modprobe brd rd_nr="$1" rd_size="$(numfmt --from iec --to-unit 1024 "$2")" max_part=1
	members=()
	for ((i = 0; i < $1; i++)); do
		members+=("/dev/ram$i")
	done
}

# Usage: loop_members COUNT SIZE [SECTOR_BYTES]
# Sets "members" to new loop devices on sparse files.  These have a write cache, and discard.
loop_members() {
	local i file

	members=()
	for ((i = 0; i < $1; i++)); do
		file=/dev/shm/member.$SRANDOM
		truncate --size "$2" "$file"
		members+=("$(losetup --find --show --sector-size "${3:-512}" "$file")")
	done
}

unmount_block_devices() {
	local device directory directories=()

	while read -r device directory _; do
		[[ $device != /dev/* ]] || directories=("$directory" "${directories[@]}")
	done </proc/mounts
	((${#directories[@]} == 0)) || umount "${directories[@]}"
}

# Succeeds if the pattern, which the caller's shell has expanded, matched.
any() {
	[[ -e $1 ]]
}

# Takes down whatever a test stacked up, and fails if a mapped device will not go.
# It starts few processes, for they are dear under emulation.
clean_up() {
	local device

	for device in /sys/block/dm-*/dm; do
		[[ ! -e $device || $(<"$device/suspended") == 0 ]] ||
			dmsetup resume "$(<"$device/name")" || true
	done
	unmount_block_devices
	if any /sys/block/md*/md; then
		dmsetup remove_all
		mdadm --stop --scan --quiet
	fi
	! any /sys/block/dm-* || dmsetup remove_all
	! any /sys/block/dm-* || dmsetup remove_all --force
	! any /sys/block/loop*/loop || losetup --detach-all
	! any /dev/shm/member.* || rm /dev/shm/member.*
	[[ ! -d /sys/module/brd ]] || rmmod brd
	! any /sys/block/dm-*
}

teardown() {
	clean_up
}
