# SPDX-License-Identifier: GPL-2.0-or-later
#
# Assertions on a stored result.  "load ../lib/result".

# Usage: [result=FILE] holds FILTER...
# Fails, naming it, unless each jq filter is true of result.json.  mean() is that of a chart's
# first series between two times.
holds() {
	# shellcheck disable=SC2016 # jq's variables
	local program='
		def near($value; $share): (. - $value | fabs) <= $share * $value;
		def near($value): near($value; 0.03);
		def row($table; $name): first(.tables[$table].rows[] | select(first(.[]) == $name));
		def events: [.tables.events.rows[].event];
		def mean($chart; $from; $to): .charts[$chart].series[0] | [.x, .y] | transpose |
			map(select(.[0] > $from and .[0] < $to)[1]) | add / length;
		empty'
	local filter i=0 untrue

	for filter; do
		program+=", if [$filter] == [true] then empty else \$ARGS.positional[$((i++))] end"
	done
	untrue=$(jq --raw-output "$program" "${result:-result.json}" --args "$@") || return
	[[ -z $untrue ]] || { echo "untrue: $untrue" && return 1; }
}
