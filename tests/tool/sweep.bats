#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# raidsim sweep in the simulator, and raidsim fit.

# shellcheck disable=SC2016,SC2154 # jq has variables of its own, and "run" sets stderr

load ../lib/guide
load ../lib/predict

DISKS=(--members 4 --model seagate-st3500630ns)
SWEEP=(sweep --predict "${DISKS[@]}")

setup() {
	enter_test
}

# Usage: table AWK_EXPRESSION_OF_S
table() {
	awk "BEGIN { print \"request_kib,mean_ms\"
		for (s = 4; s <= 4096; s *= 2) printf \"%d,%.9g\n\", s, $1 }"
}

@test "each point of a grid is what predict says, on any number of threads" {
	local grid=("${SWEEP[@]}" --requests 2000 --reads 50% --vary "level=01,6,5" --vary depth=1..4)

	raidsim "${grid[@]}" --csv --jobs 1 >one.csv
	raidsim "${grid[@]}" --csv --jobs 5 | cmp - one.csv
	[[ $(cut -d , -f 1,2 one.csv | xargs) == "level,depth 01,1 01,2 01,4 6,1 6,2 6,4 5,1 5,2 5,4" ]]
	result predict "${DISKS[@]}" --requests 2000 --reads 50% --level 01 --depth 4
	mean_ms=$(figure .mean_ms)
	result "${grid[@]}"
	holds "rows(\"points\")[2] | .mean_ms == $mean_ms and
		(.overhead_ms + .seek_ms + .rotation_ms + .transfer_ms + .wait_ms | near($mean_ms; 0.001))"
	[[ $(ls) == one.csv ]]
}

@test "values may hold commas, and a point that is overloaded is marked" {
	result sweep --predict --level 0 --members 1 --rate 150 --requests 1000 \
		--vary 'model=fixed-latency;fixed-latency,latency=1ms'
	holds 'rows("points") | map(.state) == ["overloaded", "steady"] and .[0].mean_ms == null'
}

@test "a fit leaves out the points that missed their load" {
	raidsim sweep --predict --level 0 --members 1 --model fixed-latency,rate=10M --rate 50 \
		--requests 500 --vary sizes=4K,8K,16K,32K,1M -o sweep.json >/dev/null
	run -0 raidsim fit sweep.json
	[[ $output == *"1 of 5 points missed their load"* ]]
}

@test "the rows of a file are crossed with what varies" {
	printf 'My plan\r\n\r\nSizes;Depth;Write policy\r\n4K;2;rmw\r\nstripe;;\r\n' >plan.csv
	result "${SWEEP[@]}" --requests 500 --points plan.csv --vary reads=0%,100%
	holds 'rows("points") | map([.request_kib, (.mean_depth | round), .write_policy, .reads]) ==
		[[4, 2, "rmw", "0%"], [4, 2, "rmw", "100%"], [192, 1, "", "0%"], [192, 1, "", "100%"]]'
}

@test "a sweep that is stopped goes on from its journal" {
	local grid=("${SWEEP[@]}" --requests 200k --jobs 1 --vary seed=1..2048 --csv)

	raidsim "${grid[@]}" --output whole.csv
	raidsim "${grid[@]}" --output resumed.csv &
	until grep --quiet --no-messages mean_ms ./*.journal || ! kill -0 $!; do
		sleep 0.01
	done
	kill $!
	wait $! || true
	[[ ! -e resumed.csv ]]
	# What is in the journal must be taken from there, and not worked out again.
	sed --in-place '2s/"p99_ms": *[0-9.]*/"p99_ms":12345/' ./*.journal
	run -0 --separate-stderr raidsim "${grid[@]}" --output resumed.csv
	[[ $stderr == *"going on from"* && $(sed -n 2p resumed.csv) == *,12345,* ]]
	cmp <(sed 2d whole.csv | cut -d , -f 1-10) <(sed 2d resumed.csv | cut -d , -f 1-10)
	[[ $(echo *) == "resumed.csv whole.csv" ]]
}

@test "a wrong sweep is refused before it starts" {
	refused 2 "say what to sweep" "${SWEEP[@]}"
	refused 2 "KEY=A,B,C" "${SWEEP[@]}" --vary depth
	refused 2 "'speed' is not a setting" "${SWEEP[@]}" --vary speed=1
	refused 2 "--vary level: '7'" "${SWEEP[@]}" --vary level=5,7
	refused 2 "--vary depth: '8..2'" "${SWEEP[@]}" --vary depth=8..2
	refused 2 "varies twice" "${SWEEP[@]}" --vary depth=1 --vary Depth=2
	refused 2 "another setting decides it" "${SWEEP[@]}" --rate 5 --vary depth=1,2
	refused 2 "give only one" "${SWEEP[@]}" --rate 5 --batch 2 --depth 2 --vary level=0
	refused 2 "more than 10000 points" "${SWEEP[@]}" --vary={seed,depth,queue-depth,batch}=1..512,3
	refused 2 "uses no device" sweep --predict --vary depth=1 /dev/null
	refused 2 "stands in for disks" sweep --vary model=fixed-latency /dev/null
	refused 1 "'missing=9' cannot be run" "${SWEEP[@]}" --vary missing=0,9
	refused 1 "plan.csv" "${SWEEP[@]}" --points plan.csv
	printf 'sizes,dept\n4K,1\n' >plan.csv
	refused 1 "the column 'dept' is not a setting" "${SWEEP[@]}" --points plan.csv
	printf 'sizes,depth\n4K,1\n4K,many\n' >plan.csv
	refused 1 "plan.csv:3" "${SWEEP[@]}" --points plan.csv
	printf 'phase,sizes,depth\nI,4K,1\nTotal,,1\n' >plan.csv
	refused 1 "needs its sizes" "${SWEEP[@]}" --points plan.csv
	[[ $(ls) == plan.csv ]]
}

@test "fit recovers formulas that it is not told" {
	while IFS='|' read -r formula expression; do
		table "$expression" >t.csv
		result fit t.csv
		holds "rows(\"fits\") | length == 1 and .[0].formula == \"$formula\" and
			.[0].r_squared == 1 and .[0].held_out_error_pct == 0"
	done <<-END
		8 + 0.01 s|8 + s / 100
		8 + 0.01 s + 2 ln(s)|8 + s / 100 + 2 * log(s)
		8 + 0.01 s + 500 / s|8 + s / 100 + 500 / s
		8 + 0.1 s - 0.09 max(s - 64, 0)|8 + s / 10 - (s > 64) * 0.09 * (s - 64)
	END
}

@test "R squared and the held-out error are those worked out by hand" {
	# Equal weights at the ends, so that the line through them misses the middle by 5 in 15.
	printf 'request_kib,mean_ms\n1,10\n2,15\n3,10\n' >t.csv
	result fit t.csv
	# The fit is the weighted mean, 120/11: 1 - (2 (10/11)^2 + (45/11)^2) / (50/3).
	holds 'rows("fits")[0] | .held_out_error_pct == 33.33 and (-.r_squared | near(0.10331; 0.01))'
	holds '.notes[0] | test("missed by 33%")'
}

# Usage: fit_predicts LARGEST_KIB SIZES OPTION...
fit_predicts() {
	local grid=("${SWEEP[@]}" --requests 5000 "${@:3}")

	raidsim "${grid[@]}" --vary "sizes=4K..$1K" --output run.json >/dev/null
	result "${grid[@]}" --vary "sizes=$2"
	truth=$(figure '.tables.points.rows | sort_by(.request_kib) | map(.mean_ms)')
	result fit run.json --sizes "$2"
	holds "[rows(\"predictions\"), $truth] | transpose | length >= 10 and all(.[1] as \$ms |
		.[0] | (if .remark == \"\" then 5 else 10 end) as \$pct | .mean_ms | near(\$ms; \$pct))"
	holds 'rows("fits") | map(select(.step == "mean")) | all(.r_squared > 0.99)'
	holds "rows(\"predictions\") | all((.remark == \"extrapolated\") == (.request_kib > $1))"
}

@test "a fit predicts sizes that were not run within 5%, or 10% beyond the largest" {
	local sizes=12K,24K,48K,96K,192K,384K,768K,3M

	fit_predicts 16384 $sizes,6M,24M --vary level=0,1,10 --reads 0%
	fit_predicts 16384 $sizes,6M,24M --vary level=0,5
	fit_predicts 2048 $sizes --vary level=1,10
}

@test "a fit warns of mirrored reads so long that they are cut, and shared between the copies" {
	raidsim "${SWEEP[@]}" --requests 2000 --level 10 --vary sizes=4K..16M -o run.json >/dev/null
	result fit run.json
	holds '.notes[0] | test("held out is missed")'
}

@test "the fit of the transfer step finds the disks' rate" {
	result sweep --predict --level 0 --members 1 --model fixed-latency,rate=1M --requests 10 \
		--vary sizes=4K..1M
	mv ../result.json run.json
	result fit run.json
	holds 'rows("fits")[] | select(.step == "transfer").formula == "10 + 0.97656 s"'
}

@test "a peak at Wu's bound has the bound as its mean response time" {
	local disk=(--level 0 --members 1 --model fixed-latency)

	raidsim sweep --predict "${disk[@]}" --requests 100 --sizes exponential:4 --vary depth=1,16 \
		--csv >load.csv
	result fit load.csv --bound 510ms --peak 10s
	holds 'rows("peaks") | map([.service_per_s, .base_ms, .peak_per_s]) == [[100, 10, 110]]'
	seq 0 1099 | awk '{ print 0 "," $1 * 8 ",4096,r," $1 / 110 }' >peak.spc
	result predict "${disk[@]}" peak.spc
	holds '.mean_ms | near(510; 0.5)'
	result fit load.csv --bound 9ms --peak 10s
	holds 'rows("peaks")[0].peak_per_s == null'
}

@test "Wu's sweep has three phases, each with a fit of its own" {
	raidsim sweep --predict --level 0 --members 4 --model fixed-latency,rate=100M --points wu \
		--output wu.json >/dev/null
	result fit wu.json --sizes 24K,3M,100M
	holds 'rows("predictions") | map(.series) == ["phase=I", "phase=II", "phase=III"] and
		(.[2].mean_ms | near(10 + 250; 1))'
	# The job for plain fio has the same tests, as far as it goes.
	diff <(awk -F , 'NR > 1 && NR < 23 { print "[" $1 "-" $2 "]\nbs=" $2 "\niodepth=" $3 }' \
		"$top/fio-jobs/sweeps/wu.csv") <(grep -E '^(\[I|bs|iodepth)' "$top/fio-jobs/sweeps/wu.fio")
}

@test "each step is drawn against the size, for reads and for writes, across phases" {
	printf '%s\n' phase,sizes I,4K I,8K II,1M >plan.csv
	result sweep --predict --level 5 --members 3 --unit 1M --model fixed-latency --points plan.csv \
		--placement aligned --vary reads=100%,0% --requests 50
	holds '[.charts["steps_1", "steps_2"] | .title | sub(".*: "; "")] == ["reads=100%", "reads=0%"]'
	# A small write reads before it writes.
	holds '[.charts["steps_1", "steps_2"].series[0] | [.x, .y[0]]] ==
		[[[4, 8, 1024], 10], [[4, 8, 1024], 20]]'
}

@test "fit tells a line from Wu's x ln(x) in the response time against clients" {
	raidsim sweep --predict --level 0 --members 1 --model fixed-latency --vary depth=10..80 \
		--requests 1000 --output line.json >/dev/null
	result fit line.json
	holds 'rows("clients")[0] | (.client_ms | near(10; 0.01)) and .line_r_squared == 1 and
		.x_ln_x_r_squared < 0.999'
	awk 'BEGIN { print "depth,request_kib,mean_ms"
		for (x = 10; x < 100; x += 10) print x ",4," 1.1 * x * log(x) }' >wu.csv
	result fit wu.csv
	holds 'rows("clients")[0] | (.x_ln_x_ms | near(1.1; 0.001)) and .x_ln_x_r_squared == 1 and
		.line_r_squared < 0.999'
	sed '2s/,4,/,8,/' wu.csv >mixed.csv
	refused 1 "or --vary depth" fit mixed.csv
}

@test "fit reads a table however it was saved, and names what is wrong with one" {
	table '8 + s / 100' >t.csv
	wanted=$(raidsim fit t.csv --csv)
	{ echo Results && sed 's/,/;/; s/\./,/; s/$/\r/; 1s/.*/\U&/' t.csv; } | iconv -t UTF-16 >saved.csv
	[[ $(raidsim fit saved.csv --csv) == "$wanted" ]]
	sed '1s/$/,Level/; 2,5s/$/,0/; 6,$s/$/,5/' t.csv >levels.csv
	result fit levels.csv
	holds 'rows("fits") | map(.series) == ["level=0", "level=5"]'
	sed '3s/,.*/,slow/' t.csv >bad.csv
	refused 1 "bad.csv:3" fit bad.csv
	head -n 3 t.csv >short.csv
	refused 1 "no series has 3 sizes" fit short.csv
	refused 1 "needs a column iops" fit t.csv --bound 1s --peak 1s
	refused 2 "go together" fit t.csv --bound 1s
	refused 2 "list of sizes" fit t.csv --sizes 4K,,8K
	result predict "${DISKS[@]}" --requests 10
	refused 1 "is not a sweep" fit ../result.json
}

@test "the guide's commands work" {
	run -0 run_guide size-an-array
	[[ $output == *"Peak load"* && -s $BATS_TEST_TMPDIR/sizes.html ]]
}
