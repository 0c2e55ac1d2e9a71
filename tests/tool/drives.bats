#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Measured traces in predict, profiles fitted by calibrate, and the shipped drives of today.

# shellcheck disable=SC2016,SC2154 # jq has variables of its own, and "run" sets output

load ../lib/predict

setup() {
	enter_test
	printf '%s\n' 'R Hit 0 8 7000.0 5000.0' 'W Hit 800 8 14000.0 1000.0' \
		'R Hit 64 8 9000.0 0' >three.trace
}

@test "a closed loop waits each think time, and lists its requests" {
	run -0 --separate-stderr raidsim predict --model fixed-latency --closed-loop three.trace \
		--csv --table requests
	[ "$output" = "arrival_us,op,sector,sectors,response_us,measured_us
0,read,0,8,10000,7000
15000,write,800,8,10000,14000
26000,read,64,8,10000,9000" ]
}

@test "the demerit is the root mean square of the distance between the distributions" {
	result predict --model fixed-latency --closed-loop three.trace
	holds '(.demerit_ms | near((9 + 1 + 16) / 3 | sqrt; 0.001)) and .measured_mean_ms == 10'
	[[ $(raidsim report ../result.json) == *"The demerit"*"is 29.4% of the mean"* ]]
	result predict --model fixed-latency,latency=1ms --level 0 --members 1 three.trace
	holds '.demerit_ms | near((36 + 64 + 169) / 3 | sqrt; 0.001)'
}

@test "a closed loop and the table of requests need a trace" {
	refused 2 'is for a trace' predict --model fixed-latency --closed-loop
	refused 2 'is for a trace' predict --members 3 --model fixed-latency --csv --table requests
	refused 2 'choose one' predict --model fixed-latency --closed-loop --depth 2 three.trace
}

@test "a trace's flush costs what the SSD was measured to take" {
	printf '%s\n' 'fio version 2 iolog' 'f add' 'f open' 'f write 0 4096' 'f sync 0 0' >flush.log
	result predict --model sata-ssd --closed-loop flush.log
	holds '.requests == 2 and (1 / .duration_s | near(317.5; 2))'
}

@test "the shipped drives read at the rates that they were measured at" {
	while read -r name depth iops; do
		result predict --level 0 --members 1 --model "$name" --sizes 4K --reads 100% \
			--depth "$depth" --requests 5000
		holds "(.iops | near($iops; 5)) and .cache_miss_pct > 99"
	done <<-END
		desktop-hdd 1 57.6
		desktop-hdd 16 86.3
		nearline-hdd 32 203
		sata-ssd 32 98400
		nvme-ssd 1 8484
	END
}

# Usage: fio_job DEPTH IOPS
fio_job() {
	jq --null-input --argjson depth "$1" --argjson iops "$2" '{jobs: [{
		"job options": {rw: "randread"},
		read: {total_ios: 1000, io_bytes: 4096000, iops: $iops, lat_ns: {mean: (1e9 * $depth / $iops)}}
	}]}' >"depth$1.json"
}

@test "a profile from fio's results at three depths predicts a fourth" {
	drive=(predict --level 0 --members 1 --sizes 4K --reads 100% --requests 5000)
	for depth in 1 4 32 8; do
		result "${drive[@]}" --model sata-ssd,dies=12,page_read=110us --depth $depth
		fio_job $depth "$(figure .iops)"
	done
	wanted=$(figure .iops)
	raidsim calibrate --from fio depth{1,4,32}.json --output fitted.ini
	result "${drive[@]}" --model fitted.ini --depth 8
	holds ".iops | near($wanted; 6)"
}

@test "a fit says what it lacks" {
	echo '{}' >empty.json
	fio_job 0.01 100
	refused 1 'holds no jobs' calibrate --from fio empty.json
	refused 1 'direct=1' calibrate --from fio depth0.01.json
	refused 2 'geometry' calibrate --from trace three.trace
}
