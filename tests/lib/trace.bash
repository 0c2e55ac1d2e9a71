# SPDX-License-Identifier: GPL-2.0-or-later
#
# For the tests of block traces.  "load ../lib/trace".

PUBLIC_TRACES=${BASH_SOURCE[0]%/tests/*}/../shared/traces

needs_public_traces() {
	[[ -d $PUBLIC_TRACES ]] || skip "../shared/traces is absent"
}

# Usage: workload COUNT [GAP_US [SECTORS]]
# Prints a seeded trace of 1 to 64 sectors a request, two thirds of them writes, in SPC's format.
workload() {
	awk -v count="$1" -v gap_us="${2:-1000}" -v sectors="${3:-16000}" '
		function draw(below) { seed = seed * 16807 % 2147483647; return seed % below }
		BEGIN {
			for (seed = 1; count--; time_us += 1 + draw(2 * gap_us))
				printf "0,%.0f,%d,%s,%.6f\n", draw(sectors), 512 * (1 + draw(64)),
				       draw(3) ? "w" : "r", time_us / 1e6
		}'
}

# Usage: listed [OPTION...] TRACE...
# Prints the seconds, sector, sectors and direction of each request.
listed() {
	set -o pipefail
	raidsim convert --to blkreplay "$@" | awk 'NR > 1 { print $1, $3, $5, $7 }'
}

# Usage: result_holds JQ_CONDITION [JQ_OPTION...]
# Of the result in $output.  The condition sees near(X; TOLERANCE), noted(TEXT) and rows(TABLE).
result_holds() {
	# shellcheck disable=SC2154 # bats sets it
	jq --exit-status "def near(\$x; \$d): (. - \$x | fabs) <= \$d;
		def noted(\$text): any(.notes[]?; contains(\$text));
		def rows(\$table): .tables[\$table].rows;
		(with_entries(select(.value | scalars)) | debug | empty), ($1)" "${@:2}" <<<"$output"
}

# Usage: refused STATUS TEXT VERB [ARGUMENT...]
refused() {
	run "-$1" raidsim "${@:3}"
	[[ $output == *"$2"* ]]
}
