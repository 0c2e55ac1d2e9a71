#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# When raidsim-disk completes requests, by fio's clock.
# needs: virtual-time

# shellcheck disable=SC2046 # "on" prints several options

bats_require_minimum_version 1.5.0
load lib/common
load lib/disk
load ../lib/guide

# A turn takes 10 ms and passes 128 sectors.
MECHANICS=(rpm 6000 rpm_spread 0 cylinders 128 heads 2 outer_track 64K seek_min 1ms seek_max 9ms
	overhead 0.2ms)

# Usage: measure FIO_OPTION...
measure() {
	fio --ioengine=libaio --direct=1 --bs=4k --rw=randread --disk_util=0 \
		--output-format=json --output="$BATS_TEST_TMPDIR/fio.json" "$@"
}

# Usage: on N
# Starts a fio job on disk N, after those before it have ended.
on() {
	echo --name="d$1" --filename="/dev/mapper/d$1" --stonewall
}

# Usage: holds JQ_CONDITION
# It sees each job's reads, and 'us' and 'ms' in nanoseconds.
holds() {
	jq --exit-status "def us: . * 1e3; def ms: . * 1e6; def near(\$x; \$d): (. - \$x | fabs) <= \$d;
		[.jobs[].read] | (map({bw_bytes, lat_ns}) | debug | empty), ($1)" \
		"$BATS_TEST_TMPDIR/fio.json"
}

@test "delays of 0.1, 1 and 10 ms are delivered within 30 us" {
	disk 0 fault delay 0.1ms
	disk 1 fault delay 1ms
	disk 2 fault delay 10ms
	disk 3 fault delay 2ms jitter 1ms
	measure --number_ios=500 --write_lat_log="$BATS_TEST_TMPDIR/d" $(on 0) $(on 1) $(on 2) $(on 3)
	for job in 1 2 3; do
		awk -F , -v delay_ns=$((10 ** (job + 4))) '
			{ late_ns = $2 - delay_ns; sum_ns += late_ns; good += 0 <= late_ns && late_ns <= 30000 }
			END {
				printf "# %g ms: %d of %d in time, %.1f us late on average\n",
				       delay_ns / 1e6, good, NR, sum_ns / NR / 1e3
				exit !(NR == 500 && good >= 0.99 * NR && sum_ns / NR <= 30000)
			}' "$BATS_TEST_TMPDIR/d_lat.$job.log" >&3
	done
	holds '.[3].lat_ns | (.min | near(1.05 | ms; 50 | us)) and (.max | near(3 | ms; 80 | us))'
}

@test "slow disks and links take the time that they should" {
	disk 0 kind fixed latency 1ms fault slow 3x
	disk 1 fault link latency 5ms bandwidth 4096000
	disk 2 fault link loss 50% timeout 1ms
	dmsetup create d3 --table "$(table /dev/mapper/d0 fault slow 2x)"
	measure --number_ios=400 $(on 0) $(on 1) --iodepth=16 $(on 2) $(on 3)
	dmsetup remove d3
	holds '(.[0].lat_ns.mean | near(3 | ms; 50 | us)) and (.[1].bw_bytes | near(4096000; 1e5))
		and (.[2].lat_ns.mean | near(1 | ms; 0.3 | ms))
		and (.[3].lat_ns.mean | near(6 | ms; 0.1 | ms))'
}

@test "a periodic hang holds requests until each window closes" {
	disk 0 kind fixed latency 1ms fault hang start 10ms duration 30ms period 100ms
	measure --time_based --runtime=1 $(on 0)
	holds '.[0] | (.total_ios | near(700; 40)) and (.lat_ns.max | near(31 | ms; 1.1 | ms))'
}

@test "rereading costs a turn, queued neighbours stream, and positioning order pays" {
	disk 0 "${MECHANICS[@]}"
	disk 1 "${MECHANICS[@]}" order sptf
	measure --number_ios=320 $(on 0) --size=4k --time_based --runtime=2 \
		$(on 0) --rw=read --iodepth=4 --bs=32k $(on 0) --iodepth=16 $(on 1) --iodepth=16
	# A cylinder of 128 KiB takes two turns and a seek.
	holds '(.[0].clat_ns.percentile["50.000000"] | near(10 | ms; 0.1 | ms))
		and (.[1].bw_bytes | near(131072 / 0.021; 6e4)) and .[3].iops > 1.8 * .[2].iops'
}

# fio's first requests fault its pages in.  At the end of a job it waits for all that are
# outstanding, and gives each the time of the last.
@test "an access's spans add up to fio's latency, but for a job's first and last requests" {
	local depth

	disk 0 "${MECHANICS[@]}"
	for depth in 1 16; do
		start_tracing raidsim_disk_access
		measure --number_ios=400 --iodepth=$depth --write_lat_log="$BATS_TEST_TMPDIR/d" \
			--log_offset=1 $(on 0)
		awk -F '[ ,=]+' -v depth=$depth '
			/raidsim_disk_access/ {
				for (i = 1; i < NF; i++)
					if ($i == "sector")
						offset = 512 * $(i + 1)
					else if ($i ~ /^(overhead|queue|seek|rotation|transfer)_ns$/)
						model_ns[offset] += $(i + 1)
			}
			FILENAME ~ /log$/ {
				excess_ns = $2 - model_ns[$5]
				wrong += !model_ns[$5] || excess_ns < 0
				if (FNR > 401 - depth) {
					wrong += last_ms && $1 - last_ms > 1
					last_ms = $1
					if (excess_ns > worst_ns)
						worst_ns = excess_ns
				} else if (FNR > depth) {
					count++
					good += excess_ns <= 30000
					sum_ns += excess_ns
				}
			}
			END {
				printf "# depth %d: %d of %d in time, %.1f us over on average; the last up to %.0f ms\n",
				       depth, good, count, sum_ns / count / 1e3, worst_ns / 1e6
				exit wrong || FNR != 400 || good < 0.99 * count || sum_ns / count > 30000
			}' "$TRACING/trace" "$BATS_TEST_TMPDIR/d_lat.1.log" >&3
		rm "$BATS_TEST_TMPDIR"/d_*.log
	done
}

@test "real-time requests overtake the queue, and idle ones wait for it" {
	disk 0 kind fixed latency 1ms
	measure --filename=/dev/mapper/d0 --time_based --runtime=1 --name=usual --iodepth=8 \
		--name=urgent --prioclass=1 --thinktime=5ms --name=idle --prioclass=3 --startdelay=200ms
	holds '.[0].lat_ns.mean > (8 | ms) and .[1].lat_ns.max < (2.1 | ms)
		and .[2].lat_ns.max > (500 | ms)'
}

@test "the manual's md raid5 runs on modelled disks, 99% of them done within 50 us" {
	rmmod brd
	start_tracing raidsim_disk_access
	run -0 run_guide Documentation/disk-target.rst 'Example: md on modelled disks'
	[[ $output == *"[4/3] [U_UU]"* ]]
	for slot in 0 1 2 3; do
		dmsetup status d$slot | sed 's/.* accesses/# accesses/' >&3
		accesses=$(status_of accesses $slot)
		((accesses > 300 && 100 * $(status_of late $slot) <= accesses))
		[ "$(status_of too_slow $slot)" = 0 ]
	done
	[[ $(traced channel_misses) == *1* ]]
}

@test "a device that is slower than the model is counted, until a reset" {
	disk 1 fault delay 2ms
	dmsetup create d0 --table "$(table /dev/mapper/d1 kind fixed latency 1ms)"
	start_tracing raidsim_disk_access
	dd if=/dev/mapper/d0 of=/dev/null count=3 iflag=direct status=none
	[[ $(dmsetup status d0) == *" accesses=3 busy_ns=3000000 too_slow=3 late=3 "* ]]
	[ "$(traced transfer_ns)" = "1000000 1000000 1000000" ]
	tell reset
	[ "$(status_of too_slow)" = 0 ]
}
