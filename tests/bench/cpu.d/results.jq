# SPDX-License-Identifier: GPL-2.0-or-later
#
# From the groups to a plan, from raw samples to values, and from values to rows and their table.

def units: {
  "instructions": "instructions per request; rebuild and scrub per MiB of a member",
  "member-reads": "reads from members per MiB written",
  "member-read-kib": "KiB read from members per MiB written",
  "memory": "MiB of kernel memory",
  "throughput": "requests per second on two CPUs; rebuild and scrub in MiB/s of a member"
};

# In real time no path may be slower than md, and dm-stripe is only the floor to look at.
def rows($measures; $pattern): [
  $measures[] as $measure | .[] | select(any(.measures[]; . == $measure)) | . as $group
  | .loads | to_entries[]
  | { name: "\($group.name)/\(.key)", $measure, load: .key,
      title: $group.title, ours_rig: $group.ours, peer_rig: $group.peer,
      ratio_at_least: (if $measure != "throughput" then .value
                       elif .value >= 1 then 1 else null end),
      ours_at_most: $group.ours_at_most }
  | select(.name | test($pattern))
];

def in_order: reduce .[] as $item ([]; if any(.[]; . == $item) then . else . + [$item] end);

# Lines for "measure".  Rounds alternate the rigs, so that a host's drift falls on both sides.
def plan($rounds; $known):
  [.[] | { measure, load, rig: (.ours_rig, .peer_rig) }
   | select(. as $case | all($known[]; { measure, load, rig } != $case))] as $cases
  | range($rounds) as $round
  | $cases | map({ measure, rig }) | in_order[] | . as $step
  | [$cases[] | select({ measure, rig } == $step) | .load] | in_order
  | "\($step.measure)|\($round)|\($step.rig)|\(join(" "))";

def fio_samples($measure):
  .jobs[] | select(.jobname != "warm-up") | .jobname as $load
  | ."job options".runtime as $planned
  | if .write.total_ios > 0 then .write else .read end
  | { $load } + if $measure == "throughput"
      then { value: .iops, p99_us: (.lat_ns.percentile["99.000000"] / 1000) }
      # The clock leaps if the guest has to wait for the host.
      elif .runtime > 1.2 * ($planned | rtrimstr("ms") | tonumber) then empty
      else { value: (1e9 / .iops) } end;

def samples:
  .measure as $measure | { measure, round, rig } +
    if .fio then .fio | fio_samples($measure)
    elif .kib then { load, value: (.kib / 1024) }
    elif .ns and $measure == "throughput" then { load, value: (.mib * 1e9 / .ns) }
    elif .ns then { load, value: (.ns / .mib) }
    else { load, value } end;

def rounded($digits): if . then pow(10; $digits) as $scale | . * $scale | round / $scale else . end;

# A ratio above 1 is in our favour.  A target inside the rounds' spread, or unmeasured, is unclear.
# The values are those of the round with the median ratio.
def judge($samples):
  . as $row
  | [(.ours_rig, .peer_rig) as $rig
     | [$samples[] | select(.rig == $rig and .measure == $row.measure and .load == $row.load)]
    ] as [$ours, $peer]
  | def costs: map(.value) | if $row.measure == "throughput" then reverse else . end;
    def ratio: costs | if all and .[0] > 0 then .[1] / .[0] else null end;
    [[$ours, $peer] | transpose[] | select(all)] as $rounds
  | ($rounds | map(costs)) as $costs
  | ($rounds | sort_by(ratio // infinite)
     | .[(length - 1) / 2 | floor] // [$ours[0], $peer[0]]) as $middle
  | ($rounds | map(ratio | values)) as $ratios
  | [$costs[] | if $row.ratio_at_least then .[1] >= .[0] * $row.ratio_at_least
                elif $row.ours_at_most then .[0] <= $row.ours_at_most else empty end] as $met
  | . + {
      ours: ($middle[0].value | rounded(2)),
      peer: ($middle[1].value | rounded(2)),
      ratio: ($middle | ratio | rounded(3)),
      ratio_min: ($ratios | min | rounded(3)),
      ratio_max: ($ratios | max | rounded(3)),
      ours_p99_us: ($middle[0].p99_us | rounded(0)),
      peer_p99_us: ($middle[1].p99_us | rounded(0)),
      verdict: (if (.ratio_at_least // .ours_at_most | not) then null
                elif $met | unique == [true] then "met"
                elif $met | unique == [false] then "missed" else "unclear" end)
    };

def fixed($digits):
  if . == null then "-"
  elif $digits == 0 then round | tostring
  else pow(10; $digits) as $scale | (fabs * $scale | round) as $n
    | (if . < 0 then "-" else "" end) + "\($n / $scale | floor)."
      + ($n % $scale + $scale | tostring[1:])
  end;

def columns($widths): [., $widths] | transpose
  | map(.[1] as $width | .[0] // "" | (" " * (($width | fabs) - length) // "") as $pad
        | if $width < 0 then . + $pad else $pad + . end)
  | join(" ") | sub(" +$"; "");

def cells:
  (if .measure == "memory" then 1 else 0 end) as $digits
  | ["  " + .name, (.ours, .peer | fixed($digits)), (.ratio | fixed(2))]
  + [if .ratio_at_least then ">=\(.ratio_at_least | fixed(2))"
     elif .ours_at_most then "<=\(.ours_at_most)" else "" end, .verdict]
  + if .measure != "throughput" then []
    else ["\(.ratio_min | fixed(2))-\(.ratio_max | fixed(2))",
          (.ours_p99_us, .peer_p99_us | fixed(0))] end;

def table:
  def line: columns([-28, 8, 8, 6, 6, -7, 11, 8, 8]);
  .rows | . as $rows
  | (range(length) | $rows[.] as $row | (if . > 0 then $rows[. - 1] else {} end) as $before
     | if $row.measure == $before.measure then empty else
         "", "== \($row.measure): \(units[$row.measure])",
         (["", "ours", "peer", "ratio", "target", ""] + if $row.measure != "throughput" then []
          else ["spread", "p99 us", "peer's"] end | line)
       end,
       if [$row, $before | { title, measure }] | .[0] == .[1] then empty else $row.title end,
       ($row | cells | line)),
    "",
    "Targets: " + (["met", "unclear", "missed"]
      | map(. as $verdict | "\($rows | map(select(.verdict == $verdict)) | length) \(.)")
      | join(", "));
