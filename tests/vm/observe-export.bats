#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: virtual-time
#
# Scenarios that export the array over NVMe/TCP.  Its disks take 10 ms.

load lib/common
load lib/observe
load ../lib/result

nothing_exported() {
	! any /sys/class/nvme/* && ! any /sys/kernel/config/nvmet/{ports,subsystems}/*
}

@test "network faults act on each packet in each direction, and add up" {
	job '[load]' 'rw=randread' 'bs=8k' 'time_based' 'runtime=60s'
	cat >scenario <<-EOF
		export nvme-tcp classic-tcp
		duration 9s
		at 1s for 2s network delay 5ms
		at 2s for 1s network delay 10ms
		at 4s for 1s network bandwidth 100K
		at 6s for 1s network loss 100%
	EOF
	raidsim run job.fio a --scenario scenario --output result.json
	# 8 KiB are six segments, and there is the command and its answer.
	holds '.errors == 0 and .retransmissions > 0' '.duration_s | near(9)' '.max_ms | near(10)' \
		'.packets_per_request | . >= 7 and . < 14' \
		'.tables.events.rows[0].share_pct | near(50; 0.1)' \
		'.tables.events.rows[1].share_pct | near(25; 0.1)' \
		'.tables.events.rows[3].share_pct | near(100; 0.05)' \
		'.tables.events.rows[4].mib_s * 1024 | . > 70 and . < 100' \
		'mean("throughput"; 6.3; 6.9) == 0 and mean("throughput"; 8.3; 8.9) > 0.7' \
		'.initiator_mean_ms / .fio_mean_ms | near(1; 0.1)'
	nothing_exported
	[[ $(ls /sys/class/net) == lo ]]
}

@test "an export carries data, spares a filesystem, and goes when the tool is killed" {
	raidsim create b --level 5 --ram 3x4M --quiet
	mkswap /dev/mapper/b
	run -1 raidsim trace b --scenario spek/export -- true
	[[ $output == *--force* ]]

	head --bytes 64K /dev/urandom >data
	# shellcheck disable=SC2016 # the command's variables
	run -137 raidsim trace b --scenario spek/export --force -- \
		sh -c 'dd if=data of=$DEVICE bs=64K oflag=direct && kill -9 $PPID'
	for _ in {1..100}; do
		nothing_exported && break
		sleep 0.1
	done
	nothing_exported
	dd if=/dev/mapper/b bs=64K count=1 iflag=direct | cmp - data
	raidsim trace b --duration 1ms >/dev/null
}
