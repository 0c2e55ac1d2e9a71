# SPDX-License-Identifier: GPL-2.0-or-later
#
# For the tests of predict, sweep and fit.  "load ../lib/predict".

# shellcheck disable=SC2016,SC2154 # jq has variables of its own, and "run" sets stderr

bats_require_minimum_version 1.5.0

top=${BASH_SOURCE[0]%/tests/*}

# Starts a test in an empty directory, with the last result in the one above.
enter_test() {
	PATH=$top/build:$PATH
	mkdir "$BATS_TEST_TMPDIR/here"
	cd "$BATS_TEST_TMPDIR/here" || return
}

# Usage: result VERB ARGUMENT...
result() {
	raidsim "$@" --json >../result.json
}

# Usage: figure JQ_FILTER
figure() {
	jq --raw-output "$1" ../result.json
}

# Usage: holds JQ_CONDITION
# "near(VALUE; PERCENT)" shows both sides if it fails.
holds() {
	jq --exit-status '
		def near($value; $percent):
			(. - $value | fabs) <= $value * $percent / 100 or
				({found: ., wanted: $value} | debug | false);
		def rows($table): .tables[$table].rows;
		def method($name): [rows("methods")[] | select(.method == $name).pieces] | add // 0;
		'"$1" ../result.json
}

# Usage: refused STATUS WORDS VERB ARGUMENT...
refused() {
	run "-$1" --separate-stderr raidsim "${@:3}"
	[[ $stderr == *"$2"* && -z $output ]]
}
