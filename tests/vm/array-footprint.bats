#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: kernels=6.12
#
# How much memory an array holds.
# shellcheck disable=SC2034,SC2154 # array.bash shares these variables

load array

# The pages on each CPU's own lists are free too.
free_mib() {
	awk '$1 == "nr_free_pages" || $1 == "count:" { pages += $2 } END { print int(pages / 256) }' \
		/proc/zoneinfo
}

# Usage: holds_mib LEAST MOST
holds_mib() {
	local held=$((free_before - $(free_mib)))

	echo "$held MiB are held"
	((held >= $1 && held <= $2))
}

# Each write is one unit of 1 MiB, and wants pages for all 16 members: 24 of them want 384 MiB.
@test "15 TiB take under 16 MiB when idle, and under load no more than 256 MiB and the caches" {
	dmsetup create --concise "zero,,99,,0 $((2 ** 31)) zero"
	for i in {0..15}; do
		members[i]=/dev/dm-99
	done
	wrap fault hang on read range "$DATA_SECTOR+$((24 * 2048))"
	for stripe in {0..23}; do
		ranges+=,$((stripe * 15 * 2048))+2048
	done
	free_before=$(free_mib)
	array 5 2048 "${!members[*]}" format assume_clean write_policy reconstruct
	holds_mib -4 15

	io_in_background write "${ranges#,}"
	await in_flight 24
	await holds_mib $((24 + 240)) 4096
	sleep 2
	holds_mib $((24 + 240)) $((24 + 256 + 8 * $(nproc) + 15))

	for i in "${!members[@]}"; do
		disk "$i" release
	done
	finish_io
	await holds_mib -4 15
}
