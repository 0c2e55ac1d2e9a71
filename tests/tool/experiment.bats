#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# raidsim experiment in the simulator: the published figures, the file formats and the refusals.

# shellcheck disable=SC2016,SC2154 # jq has variables of its own, and "run" sets stderr

bats_require_minimum_version 1.5.0

HEADER=id,level,data_disks,unit_kib,read_pct,sizes,placement,depth,p90_target_ms

setup() {
	top=$BATS_TEST_DIRNAME/../..
	PATH=$top/build:$PATH
	mkdir "$BATS_TEST_TMPDIR/here"
	cd "$BATS_TEST_TMPDIR/here" || return
}

# Usage: predict ARGUMENT...
predict() {
	raidsim experiment --predict --json "$@" >../result.json
}

# Usage: holds JQ_CONDITION
holds() {
	jq --exit-status '
		def near($value; $margin): (. - $value | fabs) <= $margin;
		def points: .tables.points.rows;
		def point($id): points[] | select(.id == $id);
		def finding($name): .tables.findings.rows[] | select(.name == $name);
		def between($low; $high): .low_pct >= $low and .high_pct <= $high;
		'"$1" ../result.json
}

# Usage: refused STATUS WORDS ARGUMENT...
refused() {
	run "-$1" --separate-stderr raidsim experiment "${@:3}"
	[[ $stderr == *"$2"* && -z $output ]]
	[[ -z $(find . -name '*.json' -o -name '*.html' -o -name '*.journal') ]]
}

# Usage: write_experiment LINE...
# Its disks take 10 ms for anything.
write_experiment() {
	printf '%s\n' '[defaults]' 'model = fixed-latency' 'members = 1' 'level = 0' "$@" >my.ini
}

@test "the Amdahl rows are predicted within their bounds" {
	predict amdahl appendix
	holds 'points | length == 89'
	holds '.throughput_error_median_pct <= 3 and .throughput_error_p90_pct <= 8'
	holds '.throughput_error_max_pct <= 20 and .p90_error_median_pct <= 5'
}

@test "the findings of the Amdahl report come out" {
	predict amdahl maximum sizes channels --requests 15000
	holds 'finding("mirror-reads") | between(111; 116)'
	holds 'finding("mirror-writes") | between(48; 51)'
	holds 'finding("raid5-small-writes") | between(26.5; 29.5)'
	holds 'finding("raid5-stripe-writes") | between(100 * 10 / 11 - 1; 100 * 10 / 11 + 1)'
	holds 'finding("crossover").crossover_kib | near(512; 128)'
	holds 'finding("shared-large") | between(48; 63)'
}

@test "a plot of pairs sets each second value against the first" {
	write_experiment '[part p]' 'across = sizes: 4K, 8K, 16K, 4K' 'plot = mib_s, base=pair'
	predict my.ini --requests 100
	holds '.charts.p_1_1.series[0].y | map(round) == [200, 25]'
	write_experiment '[part p]' 'across = sizes: 4K, 8K, 16K' 'plot = mib_s, base=pair'
	refused 1 'an even number' my.ini --predict
}

@test "steering by the whole run swings, and so lowers the mean at the same percentile" {
	write_experiment 'target = 205ms' '[part p]' \
		'series = steering: proportional, step, cumulative'
	predict my.ini --requests 100000
	# At depth d every request takes d times 10 ms.
	holds 'points[0].mean_ms | near(201; 1)'
	holds 'points[1].mean_ms | near(205; 1)'
	holds 'points[2].mean_ms < 190'
}

@test "the simple model gives the RAID paper's shares" {
	predict amdahl maximum --requests 100
	holds '[points[4:][].simple_pct | round] == [100, 50, 100, 50, 100, 91, 100, 25]'
}

@test "an idle request's steps add up, and a RAID 5 small write pays for a turn" {
	predict amdahl idle --requests 2000
	holds 'all(points[]; .mean_ms - .overhead_ms - .seek_ms - .rotation_ms - .transfer_ms -
		.wait_ms | near(0; 0.01))'
	holds 'point("one-track writes, RAID 0").transfer_ms | near(16.16; 0.1)'
	holds 'point("one-track writes, RAID 5").transfer_ms | near(2 * 16.16; 0.2)'
	# The report measured 81.58 and 41.85 ms.
	holds 'point("one-track writes, RAID 5").mean_ms - point("one-track reads, RAID 5").mean_ms |
		near(39.7; 3)'
}

@test "positioning optimisation pays under heavy load" {
	predict infortrend heavy --quick
	holds 'points[0].mean_ms < 0.6 * points[1].mean_ms'
}

@test "both experiments run whole, and a report never replaces another" {
	raidsim experiment infortrend --predict --requests 100
	cp infortrend-1.json first
	raidsim experiment infortrend batches --predict --requests 100
	cmp infortrend-1.json first
	[[ $(grep -o '<svg' infortrend-1.html | wc -l) == 17 ]]
	[[ $(grep -o '<svg' infortrend-2.html | wc -l) == 1 ]]
	predict amdahl --requests 100
	holds 'all(points[]; .mib_s > 0) and all(.charts[].series[].y[]; type == "number")'
}

@test "measured columns have no effect on the figures" {
	grep -E '^(id|a01|a33|a89),' "$top/tools/experiments/amdahl.csv" >with.csv
	cut -d, -f1-10 with.csv >without.csv
	run -0 raidsim experiment amdahl --points with.csv --predict --quick --csv
	[[ ${lines[0]} == id,mib_s,mean_ms,p90_ms && ${lines[3]} == a89,* && ${#lines[@]} == 4 ]]
	[[ $output == "$(raidsim experiment amdahl --points without.csv --predict --quick --csv)" ]]
}

@test "errors are taken against the published figures, a steered percentile apart" {
	printf '%s\n' "$HEADER,mib_s,p90_ms" a,0,1,1024,100,unit,aligned,1,,100,10 \
		b,0,1,1024,100,unit,aligned,2,,80,16 c,0,1,1024,100,unit,aligned,3,,200,60 \
		d,0,1,1024,100,unit,aligned,,45,125,45 e,0,1,1024,100,unit,aligned,,45,100,45 >rows.csv
	predict amdahl --points rows.csv --model fixed-latency --quick
	holds '[.tables.part_points.rows[].throughput_error_pct] == [0, 25, -50, -20, 0]'
	holds '(.throughput_error_median_pct | near(20; 0.1)) and
		(.throughput_error_max_pct | near(50; 0.1)) and (.p90_error_median_pct | near(25; 0.2))'
}

@test "rows read alike as a spreadsheet, R or pandas saves them" {
	printf '%s\n' "$HEADER" a,10,2,40,62.5,unit,aligned,3, >clean.csv
	printf '\xef\xbb\xbfMy runs\r\n\r\n%s\r\n%s\r\n' "$(tr 'a-z,' 'A-Z;' <<<"$HEADER")" \
		'a;10;2;40;62,5;Unit;Aligned;3;' >sheet.csv
	printf '%s\n' ",$HEADER,mib_s" 0,a,10.0,2.0,40.0,62.5%,unit,aligned,3.0,NA,NaN >frame.csv
	run -0 raidsim experiment amdahl --points clean.csv --predict --quick --csv
	for file in sheet.csv frame.csv; do
		[[ $output == "$(raidsim experiment amdahl --points $file --predict --quick --csv)" ]]
	done
}

@test "a bad row is named, and nothing is run" {
	while read -r row words; do
		printf '%s\n' "$HEADER" good,0,2,40,100,unit,aligned,1, "$row" >rows.csv
		refused 1 "$words" amdahl --points rows.csv --predict
	done <<-'EOF'
		x,7,2,40,100,unit,aligned,1, rows.csv:3: level: '7'
		x,0,2,40,101,unit,aligned,1, rows.csv:3: read_pct: '101'
		x,0,2,40,100,unit,aligned,1,50 either depth or p90_target_ms
		x,0,2,40,100,,aligned,1, sizes is empty
		x,1,2,40,100,unit,aligned,1, a stripe of mirrors is level 10
		x,10,40,40,100,unit,aligned,1, 'x' cannot be run
		x,0,2,41,100,unit,aligned,1, multiple of 4 KiB
		x,0,2,40,100,3G,aligned,1, more than a request can be
	EOF
}

@test "the example of the format runs" {
	sed -n '/^\.\. code:: ini/,/^Sections/s/^  //p' "$top/Documentation/experiments.rst" >my.ini
	predict my.ini --requests 100
	holds '(points | length == 12) and points[11].id == "large, level 5, unit 256K"'
	holds '[.charts[].series[].y | length] == [3, 3, 3, 3]'
}

@test "an axis outranks --set, which outranks the part" {
	write_experiment '[part a]' 'depth = 2' '[part b]' 'across = depth: 3'
	predict my.ini --requests 1000
	holds '[points[].mean_ms | round] == [20, 30]'
	predict my.ini --requests 1000 --set depth=5
	holds '[points[].mean_ms | round] == [50, 30]'
}

@test "a target is a multiple of the idle time, and impossible loads are marked" {
	write_experiment '[part a]' 'target_factor = 4.5' '[part b]' 'target = 5ms' \
		'[part c]' 'rate = 200/s'
	predict my.ini --quick
	holds 'points[0] | (.target_ms | near(45; 0.1)) and (.depth | near(4.1; 0.15))'
	holds '[points[1:][].state] == ["target out of reach", "overloaded"] and points[2].mib_s == null'
}

@test "a point that missed its target is in no finding and no chart of ratios" {
	write_experiment '[part a]' 'series = target: 45ms, 5ms' 'plot = mib_s, base=series' \
		'[finding f]' 'part = a' 'ratio = 5ms / 45ms'
	predict my.ini --quick
	holds 'points[1].mib_s > 0 and [.charts[].series[].y[]] == [100, null]'
	holds 'finding("f") | .low_pct == null and (.remark | test("1 of 1 pairs missed"))'
}

@test "a bad experiment file is refused with its line" {
	while IFS='|' read -r line words; do
		write_experiment '[part a]' "$line"
		refused 1 "my.ini:6: $words" my.ini --predict
	done <<-'EOF'
		colour = red|unknown key 'colour'
		depth = 0|depth: '0' is less than 1
		series = fast|series: 'fast' needs a [set fast]
		across = level: 5, 7|across: 'level: 5, 7' has '7'
		plot = speed|plot: 'speed' is not cdf
	EOF
	write_experiment '[experiment]' 'version = 2'
	refused 1 'the version that this raidsim reads' my.ini --predict
	write_experiment '[part a]' 'series = depth: 1, 2' '[finding f]' 'part = a' 'ratio = 1 / 3'
	refused 1 'name choices that pair up' my.ini --predict
}

@test "bad usage and unwritable output are refused" {
	refused 2 'choose from idle, ' amdahl nothing --predict
	refused 2 'the keys are level, ' amdahl --set colour=red --predict
	refused 2 'uses no device' amdahl --predict ./disk
	refused 2 'no part goes with' amdahl idle --points rows.csv
	refused 2 'needs the one DEVICE' amdahl --iolog small
	refused 2 'needs a [set tiny]' amdahl --iolog tiny ./disk
	refused 1 'amdahl, infortrend' nothing --predict
	refused 1 'rows.csv: No such file' amdahl --points rows.csv --predict
	refused 1 'nowhere/a.json' amdahl --predict --output nowhere/a.json
	refused 1 'No space left' amdahl idle --predict --quick --csv --output /dev/full
	refused 1 'the first needs 10 disks' amdahl idle ./disk
}

@test "an iolog has the sizes, the skew and the arrivals of its sets" {
	truncate --size 100M disk
	raidsim experiment amdahl --iolog small+skewed+mostly-reads ./disk >log
	# The report's mean is 1.58 sectors.  The first disk gets exp(0.45) times the last one's load.
	awk '$2 ~ /read|write/ { n++; reads += $2 == "read"; bytes += $4; disk[int($3 / 40960) % 10]++
			beyond += $3 + $4 > 100 * 2^20 }
		END { exit beyond || (reads / n - 0.9)^2 > 0.02^2 || (bytes / n / 4096 - 1.58)^2 > 0.05^2 ||
			(disk[0] / disk[9] - 1.57)^2 > 0.3^2 }' log
	raidsim experiment infortrend --iolog blocks4+heavy ./disk --requests 10000 >log
	awk '$3 == "read" && $5 == 524288 { n++; us = $1 } END { exit (n / us * 1000 - 0.06)^2 > 0.002^2 }' log
}

@test "no fio job runs or makes a file without a device" {
	for job in "$top"/fio-jobs/{amdahl,infortrend}/*.fio; do
		run -1 env -u DEVICE -u IOLOG fio "$job"
		[[ $output == *'failed parsing'*DEVICE* && -z $(ls) ]]
	done
}
