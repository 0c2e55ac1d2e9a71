# SPDX-License-Identifier: GPL-2.0-or-later
#
# What every verb owes its user when things go wrong.  "load ../lib/verbs".
# The tests run in a directory of their own, where a file left behind shows.

# tests/tool/verbs.bats tries the first, and tests/vm/tool-verbs.bats the second.
# shellcheck disable=SC2034 # the tests use these
{
	VERBS_WITHOUT_KERNEL=(report predict sweep fit analyze convert replay experiment)
	VERBS_WITH_KERNEL=(create assemble remove status set replace spare wait scrub fail fault
		grow monitor examine erase stats top trace run calibrate)
}

enter_own_directory() {
	mkdir "$BATS_TEST_TMPDIR/work"
	cd "$BATS_TEST_TMPDIR/work" || return
}

# Usage: ends_with STATUS TEXT VERB [ARGUMENT...]
# It says TEXT, in which * stands for anything, on standard error.
ends_with() {
	local said status=0

	{ said=$(raidsim "${@:3}" 2>&1 >&4) || status=$?; } 4>&1
	[[ $status == "$1" && $said == *raidsim:*$2* ]] && return
	echo "raidsim ${*:3}: status $status: $said" >&2
	return 1
}

# Usage: launch VERB [ARGUMENT...]
# Starts it in the background, in a process group of its own as on a terminal.
launch() {
	launched="raidsim $*"
	setsid raidsim "$@" >"$BATS_TEST_TMPDIR/stdout" 2>"$BATS_TEST_TMPDIR/stderr" 3>&- &
	launched_pid=$!
}

press_ctrl_c() {
	kill -INT -- "-$launched_pid"
}

# Usage: launched_ends_with STATUS
# With 130 it must also say that it was interrupted.
launched_ends_with() {
	local status=0 said

	wait "$launched_pid" || status=$?
	said=$(<"$BATS_TEST_TMPDIR/stderr")
	[[ $status == "$1" && ($1 != 130 || $said == *"raidsim: interrupted") ]] && return
	echo "$launched: status $status: $said" >&2
	return 1
}

# Usage: files_are [NAME...]
files_are() {
	local files

	shopt -s nullglob dotglob
	files=(*)
	shopt -u nullglob dotglob
	[[ ${files[*]} == "$*" ]] && return
	echo "the directory holds: ${files[*]}" >&2
	return 1
}

# Usage: eventually COMMAND...
eventually() {
	local tries

	for ((tries = 0; tries < 300; tries++)); do
		! "$@" >/dev/null 2>&1 || return 0
		sleep 0.2
	done
	"$@"
}
