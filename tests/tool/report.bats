#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# raidsim report, on a stored result of version 1 that has one of everything.

bats_require_minimum_version 1.5.0

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	cp "$BATS_TEST_DIRNAME/data/result-v1.json" a.json
}

# Lays the page out in Chromium, and prints what the expression makes of its document.
in_browser() {
	local options=(--headless --disable-gpu --no-first-run --user-data-dir="$PWD/profile"
		--disable-background-networking --disable-component-update --disable-sync
		--disable-quic --host-resolver-rules='MAP * ~NOTFOUND' --allow-file-access-from-files)

	# Chromium's sandbox refuses to start as root.
	((EUID)) || options+=(--no-sandbox)
	cat >probe.html <<-EOF
		<iframe src="$1" width="$2" height="900" onload="const page = this.contentDocument,
			all = selector => [...page.querySelectorAll(selector)];
			document.body.textContent = 'ANSWER ' + ($3) + ' END'"></iframe>
	EOF
	chromium "${options[@]}" --dump-dom "file://$PWD/probe.html" 2>/dev/null |
		sed -n 's/.*ANSWER \(.*\) END.*/\1/p'
}

@test "a browser draws every chart with its labels, and nothing spills out of a phone" {
	raidsim report a.json --output a.html
	run in_browser a.html 400 "[
		all('figure svg').filter(svg => svg.getBoundingClientRect().height > 100).length,
		page.documentElement.scrollWidth <= 400,
		all('svg text').some(text => text.textContent.trim() == 'Throughput (MiB/s)'),
		all('ol li')[0].textContent, all('pre')[0].textContent]"
	[ "$output" = "4,true,true,a member dies,raidsim run job.fio demo" ]
	run ! grep -E '<script|<link|<img|src=|url\([^#]|href=.[^#]' a.html
}

@test "text in a result stays text in the page and in gnuplot" {
	# shellcheck disable=SC2016 # for gnuplot to run, if it were careless
	jq --arg text '<b>&"'\''`touch ran`~0~' \
		'.title = $text | .notes = [$text] | .tables.methods.rows[0].method = $text |
		.charts.curves.x.label = $text | .charts.phases.categories[0] = $text' a.json >b.json
	raidsim report b.json --output b.html
	[ ! -e ran ]
	run in_browser b.html 1200 "[all('b').length, all('svg text, td, p').filter(
		node => node.textContent.trim() == all('h1')[0].textContent).length]"
	[ "$output" = 0,4 ]
}

@test "compared runs share every chart, and a lead of 2% is a tie" {
	jq '.mean_ms = 99' a.json >b.json
	raidsim report a.json b.json --label before --label after >both.html
	[ "$(grep -c '<svg' both.html)" = 4 ]
	grep -q 'before: measured.*after: measured' both.html
	grep -q 'Mean</th>.*12\.35.*99' both.html
	grep -q 'full-stripe, after' both.html
	grep -q 'before (12.3 ms) is ahead of after (99 ms)' both.html
	jq '.mean_ms *= 1.02' a.json >b.json
	[[ $(raidsim report b.json a.json) == *"a (12.3 ms) ties with b (12.6 ms)"* ]]
}

@test "a page opens with what was run and what came out, and its contents lead somewhere" {
	raidsim experiment amdahl maximum --predict --requests 200 -q -o amdahl.html >/dev/null
	[[ $(<amdahl.html) == *'<p>Predicted by the simulator'*'</header>'*'>Findings</h2>'*'<svg'* ]]
	raidsim sweep --predict --members 3 --model fixed-latency --requests 200 --vary depth=1,8 \
		-q -o sweep.html >/dev/null
	[[ $(<sweep.html) == *'only reads'*'Throughput runs from'*'(depth=8)'*'</header>'* ]]

	run ! grep -q '<nav' <(raidsim report a.json)
	jq '.charts += (.charts | with_entries(.key += "_too"))' a.json >b.json
	raidsim report b.json -o b.html
	run in_browser b.html 1200 "all('nav a').filter(a => page.querySelector(a.hash)).length"
	[ "$output" = 10 ]
}

@test "a series keeps its colour, and an axis in KiB has plain numbers" {
	jq '.charts.sizes |= (.series[1].name = "measured" | .x.label = "Size (KiB)")' a.json >b.json
	raidsim report b.json -o b.html
	grep -o 'color:#[0-9a-f]*"></i>measured' b.html | uniq -c >colours
	[[ $(<colours) =~ ^\ *2\ [^$'\n']*$ ]]
	grep -q '>65536<' b.html
}

@test "each figure is a file with its title, legend and data" {
	run -0 --separate-stderr raidsim report a.json --figures new/plots
	[[ -z $output && $(cd new/plots && echo *) == \
		"curves.csv curves.svg nothing.csv nothing.svg phases.csv phases.svg sizes.csv sizes.svg" ]]
	run in_browser new/plots/curves.svg 600 "all('text').map(text => text.textContent.trim())"
	for text in Curves measured predicted '1. a member dies' 'Time (s)'; do
		[[ ,$output, == *",$text,"* ]]
	done
	[ "$(head -n 2 new/plots/curves.csv)" = $'series,Time (s),Throughput (MiB/s)\nmeasured,0,5' ]

	# shellcheck disable=SC2016 # for gnuplot to run, if it were careless
	jq --arg text '"`touch ran`%s' '.charts = { "../up": (.charts.phases | .title = $text |
		.series[0].name = $text | .categories[0] = $text) }' a.json >b.json
	for format in pdf png; do
		raidsim report b.json --figures plots --figure-format $format
		[[ $(head -c 4 plots/___up.$format | tail -c 3) == "${format^^}" ]]
	done
	[ ! -e ran ]
}

@test "an ending that would mislead gets a warning, and figures that cannot be made an error" {
	run -0 raidsim report a.json -o x.svg
	[[ $output == *"x.svg will hold HTML"*--figures* ]]
	run -0 raidsim predict --members 3 --model fixed-latency --requests 200 -o x.pdf
	[[ $output == *"x.pdf will hold JSON"* ]]
	run -0 raidsim report a.json -o x.html
	[ -z "$output" ]
	run -2 raidsim report a.json --figure-format pdf
	run -1 raidsim report a.json --figures x.html
	[[ $output == *"x.html: Not a directory"* ]]
	jq '.charts = {}' a.json >b.json
	run -1 raidsim report b.json --figures plots
	[[ $output == *"no chart"* && ! -e plots ]]
}

@test "any table or chart comes out as CSV" {
	run -0 raidsim report a.json --csv
	[ "$output" = $'method,stripes,mean_ms\nrmw,900,25.125\nfull-stripe,30,' ]
	run -0 raidsim report a.json --table phases
	[ "${lines[2]}" = write,full-stripe,15 ]
	jq '.verdict = "=1+1"' a.json >b.json
	run -0 raidsim report a.json b.json --table summary
	[ "${lines[0]}" = run,reads,bytes,mean_ms,absent_ms,verdict ]
	[[ ${lines[2]} == b,1200,4915200,12.3456,,*\'=1+1* ]]
	run -1 raidsim report a.json --table nonesuch
	[[ $output == *"summary, methods, curves"* ]]
}

@test "a result that Windows saved reads the same" {
	sed 's/$/\r/' a.json | iconv -t UTF-16 >b.json
	[ "$(raidsim report b.json --text)" = "$(raidsim report a.json --text)" ]
	[[ $(raidsim report b.json --text) == *"Mean     12.35 ms"* ]]
}

@test "a file that is no result is refused by name, and no page is left" {
	jq '.raidsim_result = 2' a.json >newer.json
	jq '.charts.curves.series[0].x = "none"' a.json >damaged.json
	head -c 500 a.json >cut.json
	echo '{"jobs": []}' >other.json
	for name in newer damaged cut other absent; do
		run -1 raidsim report a.json $name.json --output page.html
		[[ $output == *$name.json* ]]
	done
	run ! compgen -G '*page.html*'
}

@test "a full disk, a wrong flag and overwriting the result are refused" {
	run -1 raidsim report a.json --output /dev/full
	[[ $output == *"No space left"* ]]
	run -2 raidsim report a.json --colour
	run -2 raidsim report a.json --label one --label two
	run -2 raidsim report a.json --output ./a.json
	cmp a.json "$BATS_TEST_DIRNAME/data/result-v1.json"
}
