#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# raidsim predict against closed formulas, its forms of output, and its refusals.

# shellcheck disable=SC2016 # jq has variables of its own

load ../lib/guide
load ../lib/predict

ONE=(--level 0 --members 1)
# Each access takes 10 ms.
FIXED=(--model fixed-latency)

setup() {
	enter_test
	# A turn takes 10 ms, and nothing else takes time to speak of.
	cat >../drum.ini <<-END
		rpm = 6000
		rpm_spread = 2%
		cylinders = 1
		heads = 64
		outer_track = 256M
		seek_min = 0
		seek_max = 0
	END
}

predict() {
	result predict "$@"
}

@test "Poisson arrivals at a constant service time follow Pollaczek-Khinchine" {
	for rate in 30 60 80; do
		predict "${ONE[@]}" "${FIXED[@]}" --rate $rate --requests 400k
		holds "($rate / 100) as \$rho | (.mean_ms | near(10 + 10 * \$rho / 2 / (1 - \$rho); 2))
			and (.busiest_pct | near($rate; 1)) and .state == \"stable\""
	done
}

@test "so do they at a mechanical disk, with the moments that it has when idle" {
	local disk=("${ONE[@]}" --model seagate-st3500630ns --drive-order fcfs --requests 400k
		--sizes 4K/3:1M/1)

	predict "${disk[@]}" --depth 1
	mean=$(figure .mean_ms)
	square=$(figure '.variance_ms2 + .mean_ms * .mean_ms')
	for rate in 15 35; do
		predict "${disk[@]}" --rate $rate
		holds ".mean_ms | near($mean + $rate / 1000 * $square / 2 / (1 - $rate / 1000 * $mean); 2)"
	done
}

@test "geometric batches wait as in M[X]/D/1" {
	predict "${ONE[@]}" "${FIXED[@]}" --rate 10 --batch 4 --requests 400k
	holds '(.mean_ms | near(10 + (0.4 * 10 / 2 + 3 * 10) / (1 - 0.4); 2)) and (.iops | near(40; 2))'
}

@test "the last of N platters comes round after N/(N+1) of a turn" {
	for n in 1 2 4 10; do
		predict --level 0 --members $n --unit 4K --model ../drum.ini,rpm_spread=0.5% \
			--sizes stripe --placement aligned --rate 0.05 --requests 40k
		holds ".mean_ms | near(10 * $n / ($n + 1); 1)"
	done
}

@test "sequential reads on the SPEK disk fall from 55 to 39 MB/s" {
	local sectors=35937500 start speeds=()

	for start in 0 $((sectors / 2)) $((sectors - 400 * 2048)); do
		seq 0 399 | awk -v start=$start '{ print 0 "," start + $1 * 2048 ",1048576,r," $1 }' >t.spc
		predict "${ONE[@]}" --unit 4K --model seagate-st318452lw,order=fcfs --depth 2 t.spc
		speeds+=("$(figure '.mib_s * 1.048576')")
	done
	holds "(${speeds[0]} | near(55; 1)) and (${speeds[2]} | near(39; 1)) and
		${speeds[0]} > ${speeds[1]} + 3 and ${speeds[1]} > ${speeds[2]} + 3"
}

@test "a closed load on N equal disks has the throughput D/(D+N-1) nearly, and obeys Little" {
	predict --level 0 --members 4 "${FIXED[@]}" --depth 1
	holds '(.iops | near(100; 0.01)) and (.max_ms | near(10; 0.01))'
	predict --level 0 --members 4 "${FIXED[@]}" --depth 8
	# Constant service times queue less than the exponential ones of the formula.
	holds '.iops > 400 * 8 / 11 and .iops < 400 and (.iops * .mean_ms / 1000 | near(8; 0.1))'
}

@test "each level and method makes the accesses that it should" {
	while read -r method accesses ms options; do
		# shellcheck disable=SC2086 # several options
		predict "${FIXED[@]}" --requests 1000 --placement aligned $options
		holds "method(\"$method\") >= 999 and .accesses == 1000 * $accesses and
			(.mean_ms | near($ms; 0.01))"
	done <<-END
		read 4 10 --level 0 --members 4 --sizes stripe
		write 1 10 --level 0 --members 4 --reads 0%
		mirror 3 10 --level 1 --members 3 --reads 0%
		mirror 2 10 --level 01 --members 4 --reads 0%
		mirror 4 10 --level 10 --members 4 --reads 0% --sizes stripe
		read 1 10 --level 10 --members 4 --missing 1
		rmw 4 20 --members 6 --reads 0%
		rmw 4 20 --members 6 --reads 0% --parity-schedule hold
		rmw 4 20 --members 6 --reads 0% --parity-schedule priority
		reconstruct 6 20 --members 6 --reads 0% --write-policy reconstruct
		full-stripe 6 10 --members 6 --reads 0% --sizes stripe
	END
}

@test "a degraded level 5 reads every survivor for one request in N" {
	predict --members 5 --missing 2 "${FIXED[@]}"
	holds '(.accesses / .requests | near(4 / 5 + 4 / 5; 1)) and rows("members")[2].reads == 0'
}

@test "split-merge serves one request at a time, and is never faster than fork-join" {
	predict --level 0 --members 4 "${FIXED[@]}" --rate 60 --requests 200k --join split-merge
	holds '(.mean_ms | near(17.5; 2)) and (.saturation_iops | near(100; 0.1))'
	predict --level 0 --members 4 "${FIXED[@]}" --rate 60 --requests 200k
	holds '.mean_ms | near(10 + 10 * 0.15 / 2 / 0.85; 1)'
}

@test "an overloaded open system is unstable, and has a saturation rate but no mean" {
	predict "${ONE[@]}" "${FIXED[@]}" --rate 101
	holds '.state == "unstable" and (.saturation_iops | near(100; 0.1)) and (has("mean_ms") | not)'
	predict "${ONE[@]}" "${FIXED[@]}" --rate 30 --batch 4
	holds '.state == "unstable"'
	predict --members 4 "${FIXED[@]}" --reads 0% --rate 200
	holds '.state == "unstable" and (.saturation_iops | near(100; 2))'
	run -0 raidsim predict "${ONE[@]}" "${FIXED[@]}" --rate 101
	[[ $output == *"101 requests arrive a second and the array serves at most 100"* ]]
}

@test "steering meets a percentile, or says that it is out of reach" {
	predict --level 0 --members 8 --model amdahl-6380 --target 150ms --requests 40k
	holds '.state == "stable" and (.p90_ms | near(150; 2))'
	predict --level 0 --members 8 --model amdahl-6380 --target 150ms --percentile 50 --requests 200k
	holds '.state == "stable" and (.p50_ms | near(150; 2))'
	predict "${ONE[@]}" "${FIXED[@]}" --target 5ms --requests 5k
	holds '.state == "out-of-reach"'
}

@test "the confidence interval of the mean holds the true one about 19 times in 20" {
	for seed in {1..60}; do
		raidsim predict "${ONE[@]}" "${FIXED[@]}" --rate 50 --requests 10k --seed "$seed" --csv |
			tail -n $((seed == 1 ? 2 : 1))
	done | awk -F , '
		NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
		{ margin = $at["mean_margin_ms"]; held += ($at["mean_ms"] - 15) ^ 2 <= margin ^ 2 }
		{ wide += margin > 1.5 }
		END { print held; exit !(NR == 61 && held >= 52 && !wide) }'
}

@test "shortest positioning time first, short strokes and unshared channels are each faster" {
	local array=(--level 0 --members 4 --model amdahl-6380 --depth 32 --sizes unit --requests 5k)

	predict "${array[@]}"
	iops=$(figure .iops)
	for faster in --drive-order=sptf --member-size=20M --span=80M; do
		predict "${array[@]}" $faster
		holds ".iops > 1.1 * $iops"
	done
	predict "${array[@]}" --channel-disks 4 --channel-paths 1
	holds ".iops < 0.6 * $iops"
}

@test "a trace arrives at its own times, or as fast as a depth allows" {
	printf '0,%s,4096,r,%s\n' 0 0 80 0.001 160 0.002 240 1 >t.spc
	predict "${ONE[@]}" "${FIXED[@]}" t.spc
	holds '.requests == 4 and (.mean_ms | near((10 + 19 + 28 + 10) / 4; 0.001)) and .duration_s == 1.01'
	predict "${ONE[@]}" "${FIXED[@]}" --depth 1 - <t.spc
	holds '.mean_ms == 10 and .duration_s == 0.04'
	gzip t.spc
	predict "${ONE[@]}" "${FIXED[@]}" --speedup 0.1 t.spc.gz
	holds '.mean_ms == 10 and .duration_s == 10.01'
}

@test "a trace that outruns the array is unstable, and one that is larger wraps around" {
	seq 0 999 | awk '{ print 0 "," $1 * 1000000 ",4096,w," $1 / 200 }' >t.spc
	predict "${ONE[@]}" "${FIXED[@]}" t.spc
	holds '.state == "unstable" and .requests == 1000 and (.wrap_factor | near(7.44; 1))'
}

@test "text, JSON and CSV tell the same, and a seed repeats them" {
	local command=(predict --null 4 --model seagate-st318452lw --depth 4 --reads 50% --requests 5k)

	result "${command[@]}"
	run -0 raidsim "${command[@]}"
	[[ $output =~ Mean\ response\ time\ +([0-9.]+)\ ms ]]
	holds ".mean_ms | near(${BASH_REMATCH[1]}; 0.1)"
	raidsim "${command[@]}" --csv >one.csv
	[[ $(wc -l <one.csv) == 2 && $(<one.csv) == state,*,$(figure .mean_ms),* ]]
	raidsim "${command[@]}" --csv --output two.csv
	cmp one.csv two.csv
	[[ $(raidsim "${command[@]}" --csv --seed 2) != "$(<one.csv)" ]]

	[[ $(raidsim "${command[@]}" --csv --table members | wc -l) == 5 ]]
	holds 'rows("quantiles") | map(select(.low_ms)) | length > 5 and
		all(.low_ms <= .within_ms and .within_ms <= .high_ms)'
	raidsim "${command[@]}" --csv --table cdf | awk -F , -v p90="$(figure .p90_ms)" '
		NR > 1 { falls += $2 < x || $3 < y; x = $2; y = $3; if (x <= p90) share = y }
		END { exit !(!falls && y > 0.999 && share > 0.89 && share < 0.905) }'
}

@test "bad usage is refused with its cause" {
	local array=(predict --members 4 "${FIXED[@]}")

	refused 2 "give --model" predict --members 4
	refused 2 "how many members" predict "${FIXED[@]}"
	refused 2 "give only one" "${array[@]}" --depth 2 --rate 5
	refused 2 "give their --rate" "${array[@]}" --batch 2
	refused 2 "has lost data" "${array[@]}" --missing 0,1
	refused 2 "not a multiple of the block" "${array[@]}" --sizes 1K
	refused 2 "more than a request can be" "${array[@]}" --sizes 5G
	refused 2 "needs a weight" "${array[@]}" --sizes 4K:8K
	refused 2 "skewed:SD" "${array[@]}" --placement skewed
	refused 2 "more than the array holds" "${array[@]}" --span 1T
	refused 2 "is for a trace" "${array[@]}" --speedup 2
	refused 2 "synthetic workload" "${array[@]}" --reads 5% t.spc
	refused 1 "t.spc" "${array[@]}" t.spc
	refused 1 "choose from summary" "${array[@]}" --requests 10 --csv --table x
	refused 1 "No space" "${array[@]}" --requests 10 --json --output /dev/full
}

@test "the commands of the manual's pages work" {
	for page in Documentation/{profiles,simulator,workloads}.rst; do
		run_guide "$page"
	done
}

@test "level 6 spends six accesses on a small write, and serves with two members missing" {
	predict --level 6 --members 8 "${FIXED[@]}" --reads 0% --depth 512 --requests 20k
	holds '(.iops | near(8 * 100 / 6; 2)) and method("reconstruct") == 0'
	# Two reads in eight need six members.
	predict --level 6 --members 8 "${FIXED[@]}" --missing 1,5 --depth 512 --requests 20k
	holds '.iops | near(6 * 100 / (6 / 8 + 2 / 8 * 6); 3)'
	refused 2 "" predict --level 6 --members 8 "${FIXED[@]}" --missing 1,5,6
}

@test "a write that overlaps two streams wakes the waiting write of each" {
	# Two streams fill whole stripes, then open stripes 9 and 10, which a third covers.
	{
		echo time_ms,offset_bytes,size_bytes,op
		{
			seq -f '0 %g 1' 0 15
			seq -f '1000 %g 1' 69 71
			seq -f '1000 %g 1' 77 79
			printf '%s\n' '2000 72 1' '2000 80 1' '2000 56 8' '2000 64 8' '2000 72 16'
		} | awk '{ print $1 "," $2 * 4096 "," $3 * 4096 ",w" }'
	} >trace
	predict --level 5 --members 3 --unit 16K "${FIXED[@]}" trace
	holds '.requests == 27'
}

@test "small sequential writes become whole stripes if they are combined, or submitted together" {
	local load=(--level 5 --members 5 --unit 16K "${FIXED[@]}" --depth 16 trace)

	seq 0 1599 | awk '{ printf "0,%d,4096,w,0\n", $1 * 8 }' >trace
	predict "${load[@]}" --write-combine off --stripe-cache 0
	holds 'method("rmw") == 1600'
	predict "${load[@]}"
	holds 'method("full-stripe") >= 90'
	predict "${load[@]}" --write-combine off --together
	holds '(.iops | near(1600; 1)) and method("full-stripe") == 100 and method("rmw") == 0'
}
