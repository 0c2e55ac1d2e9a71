# SPDX-License-Identifier: GPL-2.0-or-later
#
# Bash completion for raidsim and raidsim-vm.  Verbs, options and their values come from the
# programs themselves.  Where nothing is offered, the shell completes a file name.

# Usage: _raidsim_offer WORD CANDIDATE...
_raidsim_offer() {
	local candidate

	for candidate in "${@:2}"; do
		[[ $candidate != "$1"* ]] || COMPREPLY+=("$candidate")
	done
}

# Usage: _raidsim_options WORD PREVIOUS_WORD <LINES_OF_"--option [VALUE...]"
# Fails if the word is an operand.
_raidsim_options() {
	local word=$1 previous=$2 option values options=()

	# The shell splits --option=value in three.
	[[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}
	[[ $word != = ]] || word=
	while read -r option values; do
		options+=("$option")
		[[ $option == "$previous" && $values ]] || continue
		read -ra values <<<"$values"
		case ${values[*]} in
		PROFILE) _raidsim_profiles "$word" ;;
		*[[:upper:]]*) ;;
		*) _raidsim_offer "$word" "${values[@]}" ;;
		esac
		return 0
	done
	[[ $word == -* ]] && _raidsim_offer "$word" "${options[@]}"
}

_raidsim_profiles() {
	local home profile

	home=$(readlink -f "$(type -P "${COMP_WORDS[0]}")")
	for profile in "${home%/*/*}"{/share/dm-raidsim,}/tools/profiles/*.ini; do
		[[ ! -e $profile ]] || _raidsim_offer "$1" "$(basename "$profile" .ini)"
	done
}

# Sysfs names the arrays to anyone, where device-mapper would answer only root.
_raidsim_arrays() {
	local device

	for device in /sys/block/dm-*/dm; do
		[[ ! -e $device || $(<"$device/uuid") != RAIDSIM-ARRAY-* ]] ||
			_raidsim_offer "$1" "$(<"$device/name")"
	done
}

_raidsim() {
	local verb=${COMP_WORDS[1]} verbs

	COMPREPLY=()
	if ((COMP_CWORD == 1)) || [[ $verb == help ]]; then
		mapfile -t verbs < <("$1" --complete)
		_raidsim_offer "$2" "${verbs[@]}" --help --version
	elif ! _raidsim_options "$2" "$3" < <("$1" --complete "$verb" 2>/dev/null); then
		_raidsim_arrays "$2"
	fi
}

_raidsim_vm() {
	COMPREPLY=()
	if [[ $3 == -- ]]; then
		mapfile -t COMPREPLY < <(compgen -c -- "$2")
	elif [[ " ${COMP_WORDS[*]:0:COMP_CWORD} " != *" -- "* ]]; then
		_raidsim_options "$2" "$3" < <("$1" --help |
			awk -F '  +' '$2 ~ /^--/ { gsub(/\|/, " ", $2); print $2 }')
	fi
}

complete -o default -F _raidsim raidsim
complete -o default -F _raidsim_vm raidsim-vm
