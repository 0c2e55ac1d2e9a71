#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: virtual-time
#
# Fault scenarios during a fio job and a replay, and load through fio's own client and server.

load lib/common
load lib/observe
load ../lib/result

no_faults_left() {
	[[ $(dmsetup status --target raidsim-disk) != *faults=[1-9]* ]]
}

@test "faults start and end on time, and the charts show it" {
	job '[load]' 'rw=randread' 'bs=4k' 'time_based' 'runtime=8s'
	cat >scenario <<-EOF
		at 6s clear all
		at 2s for 2s fault all link latency 10ms
		at 4s fault 0,1,2,3,4 delay 30ms
		at 7.5s fault 0 delay 1ms
		at 1h mark never
	EOF
	raidsim run job.fio a --scenario scenario --output result.json
	holds 'events[0:2] == ["fault all link latency 10ms", "end of fault all link latency 10ms"]' \
		'[.tables.events.rows[].time_s * 10 | round] == [20, 40, 40, 60, 75]' \
		'mean("response_time"; 0; 1.7) | near(10)' \
		'mean("response_time"; 2.3; 3.7) | near(20)' \
		'mean("response_time"; 4.3; 5.7) | near(40)' \
		'mean("throughput"; 6.3; 7.3) | near(100 * 4 / 1024)' \
		'[.charts["throughput", "cpu", "switches", "memory"].marks | length] == [5, 5, 5, 5]' \
		'.notes | any(test("before 1 of the scenario.s 5 steps"))'
	no_faults_left
}

@test "a member dies under fio's verify, and a spare is rebuilt" {
	raidsim create b --level 5 --ram 3x4M --model fixed-latency,latency=2ms --quiet
	job '[load]' 'rw=randwrite' 'bs=16k' 'verify=crc32c' 'verify_state_save=0'
	printf '%s\n' 'at 0.1s spare throwaway' 'at 0.3s fault 1 dead' >scenario
	raidsim run job.fio b --scenario scenario --output result.json
	holds '.errors == 0' 'row("members"; 1).errors > 0' 'row("purposes"; "sync").writes > 0' \
		'events | join(";") | test("dead;.*member 1 failed.*member 1 in-sync")'
}

@test "the other actions reach an array that had no raidsim-disk, during a replay" {
	raidsim create b --level 5 --volatile --ram 3x4M --quiet
	{
		printf '%s\n' 'fio version 3 iolog' '0 d add' '0 d open'
		printf '%d00000 d write 0 4096\n' {1..20}
	} >load.log
	cat >scenario <<-EOF
		at 0.05s set write_policy reconstruct
		at 0.25s for 0.2s fault 0 delay 20ms on write
		at 0.55s scrub check
		at 0.85s fail 2
		at 1.25s replace 2 throwaway
	EOF
	raidsim trace b --scenario scenario --output result.json -- \
		raidsim replay load.log /dev/mapper/b
	holds '.writes == 20' 'events | any(test("member 2 in-sync"))' \
		'row("methods"; "no-parity").stripes == 4' '.max_ms > 20'
	[[ $(dmsetup table b) == *"write_policy reconstruct"* ]]
	[[ $(dmsetup status b) == *healthy* ]]
}

@test "a scenario that does not suit the array is refused before the load" {
	job '[load]' 'rw=write' 'time_based' 'runtime=10s'
	printf '%s\n' 'at 1s fail 0' 'at 2s fail 5' >scenario
	run -1 raidsim run job.fio a --scenario scenario
	[[ $output == *"scenario:2: there is no member 5"* ]]
	[[ $(dmsetup message a 0 stats) == *"request write 0 "* ]]

	printf '%s\n' 'at 0 fault 2 delay 1ms' 'at 0.1s fail 0' 'at 0.2s fail 1' >scenario
	run -1 raidsim run job.fio a --scenario scenario
	[[ $output == *--force*"scenario:3: the scenario stops"* ]]
	no_faults_left

	run -1 raidsim run job.fio a --scenario scenario --force --output result.json
	holds '.errors > 0' '.notes | any(test("fio failed"))'
}

@test "stress-ng takes the CPU and memory, and gives them back" {
	job '[load]' 'rw=randread' 'bs=4k' 'time_based' 'runtime=4s'
	printf '%s\n' 'at 1s for 0.6s cpu 98%' 'at 2s for 1s memory 256M' >scenario
	preload stress-ng
	raidsim run job.fio a --scenario scenario --output result.json
	holds 'mean("cpu"; 0.2; 0.8) < 10 and mean("cpu"; 3.4; 4) < 10' \
		'mean("cpu"; 1.2; 1.5) > 85' \
		'mean("memory"; 3.4; 4) - mean("memory"; 2.6; 2.9) > 128'
	run ! pidof stress-ng
}

@test "a job's ramp-up is left out of the figures but not of the charts" {
	job '[load]' 'rw=randread' 'bs=4k' 'ramp_time=1s' 'time_based' 'runtime=2s'
	echo 'at 0 for 0.8s fault all delay 30ms' >scenario
	raidsim run job.fio a --scenario scenario --output result.json
	holds '.max_ms | near(10)' '.iops | near(100)' 'mean("response_time"; 0.2; 0.6) | near(40)'
}

@test "SPEK's worker has its weights and bursts, and its disk has its zones" {
	raidsim create b --level 0 --null 1 --model fixed-latency,latency=5ms --quiet
	raidsim run faults/weighted-bursts b --warm-up 0 --duration 8s --output result.json
	holds '.bytes / (.reads + .writes) / 1024 | near(0.8 + 3.2 + 9.6 + 25.6; 0.1)' \
		'.reads / (.reads + .writes) | near(0.6; 0.1)' \
		'.charts.response_time.series[0].y | any(. == null)'

	# A hundredth of the cylinders, with the same zones.
	raidsim create c --level 0 --null 1 --unit 1M --quiet \
		--model seagate-st318452lw,cylinders=224,capacity=359375
	raidsim run faults/zones c --output result.json
	holds 'mean("throughput"; 0.1; 0.5) * 1.048576 | near(55; 0.1)' \
		'mean("throughput"; 3.2; 3.6) * 1.048576 | near(39; 0.1)' \
		'mean("throughput"; 4.1; 4.5) * 1.048576 | near(55; 0.1)'
}

@test "load comes from two fio servers on loopback" {
	local port servers=()

	/run/raidsim-vm/busybox ip link set lo up
	for port in 8765 8766; do
		fio --server=ip:127.0.0.1,$port >/dev/null 3>&- &
		servers+=($!)
		until [[ $(</proc/net/tcp) == *"0100007F:$(printf %04X $port)"* ]]; do sleep 0.1; done
	done
	job '[load]' 'rw=randread' 'bs=4k' 'number_ios=50'
	run raidsim run job.fio a --output result.json \
		--server 127.0.0.1,8765=/dev/mapper/a --server 127.0.0.1,8766=/dev/mapper/a
	kill "${servers[@]}"
	wait "${servers[@]}" || true
	((status == 0))
	holds '.reads == 100 and .fio_requests == 100 and .setup.servers == 2'

	run -1 raidsim run job.fio a --server 127.0.0.1,8765=/dev/mapper/a
	[[ $output == *"fio ended with status 1"* ]]
}
