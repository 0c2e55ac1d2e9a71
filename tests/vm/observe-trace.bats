#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# needs: virtual-time
#
# raidsim run, trace and top, on disks that take 10 ms for anything, so that the right figures
# can be worked out by hand.
# shellcheck disable=SC2016 # the variables are jq's, or an inner shell's

load lib/common
load lib/observe
load ../lib/guide
load ../lib/result

@test "run agrees with fio and with arithmetic on each write method" {
	job 'rw=randwrite' 'number_ios=20' \
		'[small]' 'bs=64k' \
		'[large]' 'stonewall' 'bs=192k' 'blockalign=256k' \
		'[whole]' 'stonewall' 'bs=256k'
	raidsim run job.fio a --output result.json --perfetto timeline.json

	holds '.writes == 60 and .fio_requests == 60 and .lost_events == 0' \
		'.accesses_per_write * 3 | near(4 + 5 + 5)' \
		'.write_amplification | near((2 + 4 + 5) / (1 + 3 + 4))' \
		'[.tables.methods.rows[].stripes] == [20, 20, 20]' \
		'row("methods"; "rmw").mean_ms | near(20)' \
		'row("methods"; "full-stripe").mean_ms | near(10)' \
		'row("phases"; "reconstruct") | (.read_ms | near(10)) and (.write_ms | near(10))' \
		'row("purposes"; "pre-read").reads == 20 * (2 + 1)' \
		'[.tables.disks.rows[].transfer_ms | near(10)] == [range(5) | true]' \
		'.fio_mean_ms as $fio | .mean_ms | near($fio)'

	# Perfetto drops a slice that overlaps another of its thread without lying inside it.
	result=timeline.json holds \
		'[.traceEvents[] | select(.ph == "X" and .pid == 1)] | length == 60' \
		'[.traceEvents[] | select(.args.purpose)] | length == 20 * (4 + 5 + 5)' \
		'[.traceEvents[] | select(.args.id)] | group_by(.tid) | all(sort_by(.ts) |
			. as $lane | all(range(1; length); $lane[. - 1].ts + $lane[. - 1].dur <=
				$lane[.].ts + 0.001))'
}

@test "run gives fio's figures in any of its forms, and none that fio did not measure" {
	for option in unified_rw_reporting={1,both}; do
		job '[load]' 'rw=randrw' 'number_ios=20' "$option"
		raidsim run job.fio a --output result.json
		holds '.fio_requests == 20' '.fio_mean_ms as $fio | .mean_ms | near($fio)'
	done
	job 'rw=randrw' 'number_ios=20' '[timed]' '[untimed]' 'gtod_reduce=1'
	raidsim run job.fio a --output result.json
	holds '.fio_requests == 40 and .fio_mean_ms == null' 'any(.notes[]; test("did not time"))'
	job 'rw=randrw' 'number_ios=20' '[counted]' '[uncounted]' 'stats=0'
	raidsim run job.fio a --output result.json
	holds '.reads + .writes == 40 and .fio_requests == null and .fio_mean_ms == null'
}

@test "a run that is cut short has fio's figures, and fio's log and errors name the array" {
	job '[load]' 'rw=read' 'numjobs=2' 'time_based' 'runtime=1h'
	raidsim run job.fio a --duration 1s --output result.json
	holds '.fio_requests == .reads and .reads > 0'
	job '[load]' 'rw=read' 'number_ios=1' 'write_iolog=log'
	raidsim run job.fio a
	grep -q '/dev/mapper/a read' log
	raidsim fail a 0
	raidsim fail a 1 --force
	job '[load]' 'rw=read'
	run -1 raidsim run job.fio a
	[[ $output == *"error on file /dev/mapper/a"* ]]
}

@test "trace names the member that straggles, and the lock that writes wait for" {
	raidsim fault a 3 delay 50ms on read
	job '[load]' 'rw=read' 'bs=256k' 'number_ios=40'
	raidsim trace a --output result.json -- fio job.fio
	holds '.notes[0] | startswith("Member 3 straggles")' \
		'.tables.slowest.rows | length == 10 and all(.cause | test("read on member 3"))'

	job '[load]' 'rw=write' 'bs=4k' 'size=4k' 'numjobs=8'
	raidsim trace a --slowest 1 --output result.json -- fio job.fio
	holds '.tables.slowest.rows[0] | .method == "rmw" and (.cause | test("stripe lock"))'
}

@test "trace sees its own array alone, and counts every event that it lost" {
	raidsim create b --level 0 --volatile --null 1
	local load=(dd if=/dev/mapper/b of=/dev/null bs=4k count=2000 iflag=direct)

	raidsim trace a --output result.json -- "${load[@]}"
	holds '.reads == 0 and (.notes[0] | test("No request"))'

	run -0 raidsim trace b --buffer 16K --output result.json -- \
		sh -c 'kill -STOP $PPID; "$@"; kill -CONT $PPID' sh "${load[@]}"
	[[ $output == *"events were lost"* ]]
	holds '.lost_events > 0' '.lost_events + .reads + row("methods"; "read").stripes +
		row("members"; 0).reads == 3 * 2000'
}

@test "run turns a job on the array, and spares an array that holds data" {
	echo precious >other
	printf '[load]\r\nfilename=other\r\nrw=write\r\nbs=4k\r\nsize=16k\r\ndirect=1\r\n' >job.fio
	raidsim create b --level 0 --volatile --ram 1x8M
	mkswap --quiet /dev/mapper/b
	run -1 raidsim run job.fio b
	[[ $output == *swap*--force* ]]
	raidsim run job.fio b --force --output result.json
	holds '.writes == 4'
	[ "$(<other)" = precious ]
}

@test "Ctrl-C ends trace with its result, and run with none" {
	raidsim trace a --output result.json -- sh -c 'kill -INT $PPID $$'
	holds '.kind == "trace"'

	rm result.json
	job '[load]' 'rw=read' 'time_based' 'runtime=1h'
	echo 'at 0.1s fault 0 hang' >scenario
	raidsim run job.fio a --scenario scenario --output result.json --perfetto timeline.json &
	until [[ $(dmsetup status) == *hung=1* ]]; do sleep 0.1; done
	kill -INT $!
	wait $! || status=$?
	((status == 130))
	[ "$(echo *)" = "job.fio scenario" ]
	run ! pidof fio
}

@test "bad usage, a bad job and a full disk each give their status" {
	job '[load]' 'rw=read' 'number_ios=1'
	run -2 raidsim trace a --duration 1s --warm-up 2s
	run -2 raidsim run job.fio a --server nowhere
	run -1 raidsim trace nonesuch
	run -1 raidsim run absent.fio a
	run -1 raidsim run job.fio a --output absent/result.json
	run -1 raidsim run job.fio a --perfetto /dev/full
	[[ $output == *"No space left"* ]]
	run -1 raidsim trace a -- false
	job '[load]' 'colour=blue'
	run -1 raidsim run job.fio a
	[[ $output == *colour* ]]
}

@test "top gives the rates of a steady load, and a rebuild's progress" {
	job '[load]' 'rw=randwrite' 'bs=4k' 'time_based' 'runtime=1h'
	fio job.fio >/dev/null &
	until [[ $(dmsetup message a 0 stats) == *"method rmw "[1-9]* ]]; do sleep 0.1; done
	raidsim top --count 1 --interval 4s --json >result.json
	kill $!
	wait $! || true
	holds 'row("methods"; "rmw") | (.per_s | near(50)) and (.mean_ms | near(20))' \
		'[.tables.members.rows[].writes_per_s] | add | near(100)'

	raidsim fail a 1
	raidsim replace a 1 --throwaway
	run -0 raidsim top a --count 1
	[[ $output == *degraded*rebuild*"Time left"*rebuilding* ]]

	run -0 script --quiet --return --command 'raidsim top --interval 0.1s' /dev/null \
		< <(sleep 2 && echo q)
	[[ $output == *$'\e[?1049h'*Members*$'\e[?1049l'* ]]
}

@test "the guide finds each of the three causes of a slow write" {
	run_guide slow-write
	result=small.json holds '[.tables.methods.rows[].method] == ["rmw"]' \
		'.accesses_per_write == 4 and .notes == []'
	result=whole.json holds '[.tables.methods.rows[].method] == ["full-stripe"]'
	result=member.json holds '.notes[0] | startswith("Member 3 straggles")' \
		'.tables.slowest.rows | all(.cause | test("member 3"))'
	result=lock.json holds '.notes == []' \
		'row("phases"; "rmw") | .lock_ms > .read_ms + .write_ms' \
		'.tables.slowest.rows | all(.cause | test("stripe lock"))'
	grep -q 'lock: rmw' slow.html
}
