#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The helper that runs the manual's commands: a guide's test is only as good as it.

load ../lib/guide

setup() {
	local top=${BATS_TEST_DIRNAME%/tests/*}

	page=$(realpath --relative-to "$top" "$BATS_TEST_TMPDIR")/page.rst
	cat >"$top/$page" <<-'END'
		One
		===

		.. code:: sh

		  word=kept
		  cat <<EOF
		    indented

		  EOF

		Text::

		  echo sample output

		- In a list:

		  .. code:: sh

		    echo $word

		  echo prose

		Two words
		---------

		.. code:: sh

		  false | true
		  echo not reached
	END
}

@test "only sh blocks run, in one shell, with their own indentation" {
	run run_guide "$page" One
	[ "$status" = 0 ]
	[ "$output" = $'  indented\n\nkept' ]
}

@test "the first command that fails is named, and ends the run" {
	run run_guide "$page"
	[ "$status" = 1 ]
	[[ $output == *kept*"the guide failed at"* && $output != *"not reached"* ]]
}

@test "a section with no commands is an error" {
	run run_guide "$page" One Three
	[ "$status" = 1 ]
	[[ $output == *'no commands under "Three"' ]]
}
