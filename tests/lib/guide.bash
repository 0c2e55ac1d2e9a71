# SPDX-License-Identifier: GPL-2.0-or-later
#
# Runs the commands of a page of the manual, so that the page stays true.  "load ../lib/guide".
#
# The commands are the blocks under ".. code:: sh".  Sample output, and whatever a test cannot
# run, goes under a plain "::" instead.

# Usage: guide_commands PAGE [SECTION]...
# Prints the commands under the headings SECTION, by default all.  PAGE is a path from the top
# of the checkout, or the name of a guide.
guide_commands() {
	local top=${BASH_SOURCE[0]%/tests/*} page=$1 IFS=$'\n'

	[[ $page == *.rst ]] || page=Documentation/guides/$page.rst
	SECTIONS="${*:2}" awk '
		BEGIN {
			count = split(ENVIRON["SECTIONS"], names, "\n")
			for (i = 1; i <= count; i++)
				wanted[names[i]] = 0
			if (!count)
				wanted[""] = 0
		}
		{ depth = match($0, /[^ ]/) }
		inside && depth && depth <= directive { inside = 0 }
		inside && depth && !margin { margin = depth }
		inside && margin { print substr($0, margin) }
		/^(===+|---+|~~~+)$/ && count { section = previous }
		/^ *\.\. code:: sh$/ && section in wanted {
			inside = ++wanted[section]
			directive = depth
			margin = 0
		}
		{ previous = $0 }
		END {
			for (name in wanted) {
				if (!wanted[name]) {
					print FILENAME ": no commands under \"" name "\"" >"/dev/stderr"
					exit 1
				}
			}
		}' "$top/$page"
}

# Usage: run_guide PAGE [SECTION]...
# Runs them in one shell, in the test's own directory, and fails at the first that fails.  They
# see exported variables and functions.  Use it under bats's "run" to look at what they print.
run_guide() {
	local commands

	commands=$(guide_commands "$@") || return
	(cd "$BATS_TEST_TMPDIR" && exec bash -eE -o pipefail -c \
		"trap 'echo \"the guide failed at: \$BASH_COMMAND\" >&2' ERR; $commands")
}
