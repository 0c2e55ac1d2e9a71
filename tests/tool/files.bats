#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# What the readers of files share: unpacking, JSON, limits of memory, and safe text.

bats_require_minimum_version 1.5.0
load ../lib/trace

setup_file() {
	cd "$BATS_FILE_TMPDIR" || return
	workload 5000 >trace
	listed trace >expected
	raidsim analyze trace --json >result.json
}

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	cp "$BATS_FILE_TMPDIR"/* .
}

# Usage: in_memory MIB COMMAND...
in_memory() (
	ulimit -d $(($1 << 10))
	"${@:2}"
)

flip_a_bit() {
	perl -0777 -pe 'substr($_, length() / 2, 1) ^= "\x04"'
}

@test "every compressor is read, from a file or a pipe, in one stream or several" {
	for pack in gzip bzip2 xz zstd; do
		$pack <trace >packed
		listed packed | cmp - expected
		{ head -n 99 trace | $pack && tail -n +100 trace | $pack; } | listed - | cmp - expected
	done
}

@test "compressed data that is damaged or cut short is refused" {
	for pack in gzip bzip2 xz zstd 'zip -q' 'zip -q0'; do
		rm -f packed.zip
		if [[ $pack == zip* ]]; then $pack packed.zip trace; else $pack <trace >packed.zip; fi
		flip_a_bit <packed.zip >damaged
		run -1 raidsim analyze damaged --skip-damaged
		head -c 9000 packed.zip >short
		refused 1 'cut short' analyze short --skip-damaged
	done
}

@test "an archive stands for its one file, which may be compressed" {
	mkdir set
	echo 'About the trace' | tee set/README.txt >set/._trace
	gzip <trace >set/trace.gz
	zip -qr set.zip set
	tar -cJf set.tar.xz set
	listed set.zip | cmp - expected
	listed - <set.tar.xz | cmp - expected
	zip -q two.zip trace expected
	refused 1 'holds more than one file, among them expected; unpack it' analyze two.zip
}

@test "a result reads the same once another program has saved it" {
	jq '.notes += ["x" * 70000]' result.json >long.json
	raidsim report long.json --text >printed
	jq -c . long.json | raidsim report - --text | cmp - printed
	jq -c . long.json | iconv -t UTF-16 | xz | raidsim report - --text | cmp - printed
}

@test "a sweep keeps its series when its keys are sorted" {
	raidsim sweep --predict --members 3 --model fixed-latency --requests 20 --vary unit=4K,64K \
		--vary sizes=4K..32K --output sweep.json
	raidsim fit sweep.json --csv >fitted
	grep unit=64K fitted
	jq --sort-keys . sweep.json | raidsim fit - --csv | cmp - fitted
}

@test "fio's JSON is known by its content, whatever fio prints around it" {
	for size in 4 8 16 32 64 128; do
		printf '[A-%dk]\nioengine=null\nsize=1M\nbs=%dk\niodepth=2\n' $size $size
	done >job
	fio job --output-format=json --output=clean.json
	raidsim fit clean.json --csv >fitted
	{ echo 'note: both iodepth >= 1 and {synchronous} I/O' && jq '.jobs |= .[:1]' clean.json &&
		cat clean.json && echo 'Run status group 0'; } >fio.out
	raidsim fit fio.out --csv | cmp - fitted
	jq -c . clean.json | gzip | raidsim fit - --csv | cmp - fitted
}

@test "a small file that would fill the memory is refused with the limit" {
	for element in '{},' '[],' '0,'; do
		{ echo '[' && yes "$element" | head -n 3000000; } | gzip -1 >bomb
		run -1 in_memory 64 raidsim report bomb --text
		[[ $output == *'more than 128 MiB of memory'*'unpack it first' ]]
	done
	{ echo '[' && yes '{},' | head -n 1000000; } >bomb
	run -1 in_memory 64 raidsim report bomb --text
	[[ $output == *'128 MiB and 32 times its size'* ]]
	{ echo name,request_kib,mean_ms && yes "$(printf %060000d 0),4,1" | head -n 2000; } | zstd >bomb
	run -1 in_memory 64 raidsim fit bomb
	[[ $output == *'larger than 16 MiB'* ]]
	seq -f '/%060000.0f read 0 512' 2000 | zstd >bomb
	run -1 in_memory 100 raidsim analyze bomb
	[[ $output == *'32 MiB of their names'* ]]
}

@test "the working set of terabytes is measured in bounded memory" {
	seq 0 199 | awk '{ printf "0,%.0f,17179869184,w,%d\n", $1 * 2 ^ 25, $1 }' >huge
	run -0 in_memory 200 raidsim analyze huge --json
	result_holds '(.working_set_bytes / .bytes | near(1; 1e-5)) and noted("estimated") and
		rows("working_sets")[0].peak_bytes == 17179869184'
}

@test "control characters in a file do not reach the terminal" {
	steer=$'\e]0;x\a\xc2\x9b2J\x9b\x7f'
	printf '%s read 0 512\n' "/a$steer" /b >iolog
	echo "[disk]"$'\n'"rpm$steer = 1" >disk.ini
	jq --arg s "$steer" '.title += $s | .tables.volumes.rows[0].volume += $s' result.json >r.json
	jq --arg s "$steer" '.tables[$s] = 1' result.json >bad.json
	{
		for form in '' --json '--volume none'; do
			# shellcheck disable=SC2086 # several words
			raidsim analyze iolog $form || :
		done
		raidsim report r.json --text
		raidsim report r.json --table volumes
		raidsim report bad.json --text || :
		raidsim predict --members 3 --model disk.ini || :
	} &>shown
	(($(grep -c '?]0;x?' shown) == 6))
	LC_ALL=C run -1 grep -P '[\x07\x1b\x7f\x9b]' shown
}
