#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Drives with caches, and flash: the module under fio against the simulator, and under faults.
# needs: virtual-time

# shellcheck disable=SC2016 # jq has variables of its own

load lib/common
load lib/disk

# Usage: compare PROFILE read|write SIZE DEPTH REQUESTS
# Prints by how many percent fio's mean response is over the simulator's, for the same requests.
compare() {
	local array=(--level 0 --null 1 --unit 1M --model "$1")

	cd "$BATS_TEST_TMPDIR" || return
	raidsim create --quiet one "${array[@]}"
	awk -v op="$2" -v size="$3" -v count="$5" 'BEGIN {
		print "fio version 2 iolog\n/dev/mapper/one-disk0 add\n/dev/mapper/one-disk0 open"
		for (state = 1; count--;) {
			state = state * 48271 % 2147483647
			printf "/dev/mapper/one-disk0 %s %.0f %d\n", op, state % int(2e11 / size) * size, size
		}
	}' >requests.log
	fio --name=one --read_iolog=requests.log --ioengine=libaio --direct=1 --iodepth="$4" \
		--disk_util=0 --output-format=json --output=fio.json
	raidsim remove one
	raidsim predict --json "${array[@]}" --depth "$4" requests.log >predicted.json
	jq --null-input --raw-output --arg op "$2" --arg name "$*" '
		input.jobs[0][$op] as $fio | input as $model |
		(100 * ($fio.lat_ns.mean / 1e6 / $model.mean_ms - 1)) as $off |
		("# \($name): \($fio.iops | round) IOPS, predicted \($model.iops | round); mean off by \(100 * $off | round / 100)%"),
		$off' fio.json predicted.json >figures
	head -n 1 figures >&3
	tail -n 1 figures
}

agree() {
	compare "$@" | jq --exit-status 'fabs <= 1'
}

@test "a caching disk is within 1%, reading and writing" {
	agree desktop-hdd read 4096 1 200
	agree desktop-hdd write 4096 4 400
}

@test "a SATA SSD is within 1% while its queue hides the host's own time" {
	agree sata-ssd read 131072 8 1000
	agree sata-ssd read 8192 32 3000
	agree sata-ssd write 16384 32 3000
}

@test "an SSD at depth 1 is slower by the host's own time, and no more" {
	compare sata-ssd read 4096 1 1000 | jq --exit-status '0 < . and . < 25'
}

@test "however fast the model, the module is no faster" {
	compare sata-ssd read 4096 32 3000 | jq --exit-status '. > -1'
	compare nvme-ssd read 4096 64 3000 | jq --exit-status '. > -1'
}

# Usage: caching_disk SEEK
caching_disk() {
	disk 0 rpm 60000 cylinders 4096 outer_track 64 seek_min "$1" seek_max "$1" \
		write_cache 64K write_segments 8
}

@test "clearing a slow fault speeds up the destages that a flush waits for" {
	caching_disk 100ms
	tell fault slow 100
	SECONDS=0
	for sector in 640 1280 1920 2560; do
		put /dev/mapper/d0 "$sector" a
	done
	sync /dev/mapper/d0 &
	sleep 2
	[ "$(status_of destages)" = 0 ]
	tell clear
	wait $!
	[ "$(status_of destages)" = 4 ]
	# The first destage keeps its 10 s.  All four would take 40.
	((SECONDS < 18))
}

# Prints how many microseconds a sequential read takes.
stream_us() {
	local start=${EPOCHREALTIME/./}

	dd if=/dev/mapper/one-disk0 of=/dev/null bs=256K count=400 iflag=direct status=none || return
	echo $((${EPOCHREALTIME/./} - start))
}

@test "a slow fault slows reads that read-ahead serves" {
	raidsim create --quiet one --level 0 --null 1 --unit 1M --model desktop-hdd
	healthy=$(stream_us)
	dmsetup message one-disk0 0 fault slow 3
	slowed=$(stream_us)
	raidsim remove one
	echo "# healthy $healthy us, slowed $slowed us" >&3
	((10 * slowed > 25 * healthy && 10 * slowed < 35 * healthy))
}

@test "a flush that fails destages nothing" {
	caching_disk 10s
	put /dev/mapper/d0 640 abcd
	tell fault flush-error
	fails sync /dev/mapper/d0
	tell power cut
	[ "$(get /dev/ram0 640 4)" = .... ]
}
