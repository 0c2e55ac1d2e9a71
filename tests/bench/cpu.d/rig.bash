# SPDX-License-Identifier: GPL-2.0-or-later
#
# A rig is an array with its members, described by a driver and settings: "md level=10 members=4".
# rig_members sets "rig" to those settings and makes the "members"; rig_array makes the "array".

declare -A rig
declare -rA rig_defaults=(
	[level]=5 [members]=5 [unit_kib]=64 [member_mib]=${BENCH_MEMBER_MIB:?}
	[on]=ram     # ram, which the user's devices stand in for, or null
	[under]=none # a target on each member: linear, disk or delay
	[missing]=0 [bitmap]=off [copy]=on
	[depth]=16
	[cache]=256 [workers]=0    # md
	[trace]=off [counters]=on) # raidsim

name=raidsim-bench-$$
events=/sys/kernel/tracing/instances/$name
# Commands that take the rig down, last first.
undo=()
ram=()

# Usage: prepare_ram [DEVICE...]
# Every sector is written once, so that no load pays for allocating it, or reads a hole.
prepare_ram() {
	local device mib=$((BENCH_MEMBER_MIB + 8))

	ram=("$@")
	if ((${#ram[@]} == 0)); then
		modprobe brd rd_nr=5 rd_size=$((mib * 1024)) max_part=1
		ram=(/dev/ram{0..4})
	fi
	for device in "${ram[@]}"; do
		dd if=/dev/zero of="$device" bs=1M count=$mib oflag=direct status=none
	done
}

wipe_metadata() {
	head --bytes 1M /dev/zero | tee "$@" >/dev/null
}

# Usage: map NAME TABLE
map() {
	dmsetup create "$1" --table "$2"
	undo+=("dmsetup remove --retry $1")
}

choose_members() {
	local i sectors=$(((rig[member_mib] + 8) * 2048))
	local -A targets=([linear]="linear @ 0" [disk]="raidsim-disk @ 0" [delay]="delay @ 0 50")

	if [[ ${rig[on]} == null ]]; then
		[[ -e /dev/nullb0 ]] || modprobe null_blk nr_devices=64 gb=2600 irqmode=0 \
			max_sectors=2048 shared_tags=1 hw_queue_depth=1024
		members=(/dev/nullb{0..63})
	else
		members=("${ram[@]}")
	fi
	members=("${members[@]:0:rig[members]}")
	[[ ${rig[under]} != none ]] || return 0
	for i in "${!members[@]}"; do
		map "$name-$i" "0 $sectors ${targets[${rig[under]}]/@/${members[i]}}"
		members[i]=/dev/mapper/$name-$i
	done
}

array_sectors() {
	local -A data_members=([0]=${rig[members]} [1]=1 [10]=$((rig[members] / 2))
		[5]=$((rig[members] - 1)) [6]=$((rig[members] - 2)))

	echo $((data_members[${rig[level]}] * rig[member_mib] * 2048))
}

# Usage: raidsim_table [OPTION_WORD...]
raidsim_table() {
	local devices=("${members[@]}")

	((rig[missing] == 0)) || devices[-1]=-
	[[ ${rig[bitmap]} == on ]] || set -- "$@" volatile
	[[ ${rig[copy]} == on ]] || set -- "$@" write_copy off
	echo "0 $(array_sectors) raidsim ${rig[level]} $((rig[unit_kib] * 2))" \
		"${rig[members]} ${devices[*]} $# $*"
}

up_raidsim() {
	if [[ ${rig[counters]} == off ]]; then
		rmmod dm-raidsim
		insmod "${BENCH_UNCOUNTED_MODULE:?}"
		undo+=("modprobe dm-raidsim" "rmmod dm-raidsim")
	fi
	if [[ ${rig[bitmap]} == on ]]; then
		undo+=("wipe_metadata ${members[*]@Q}")
		map "$name" "$(raidsim_table format assume_clean)"
	else
		map "$name" "$(raidsim_table)"
	fi
	if [[ ${rig[trace]} == on ]]; then
		mkdir "$events"
		undo+=("rmdir $events")
		echo 1 >"$events/events/raidsim/enable"
	fi
}

up_dm-stripe() {
	rig[level]=0
	map "$name" "0 $(array_sectors) striped ${rig[members]} $((rig[unit_kib] * 2)) \
		${members[*]/%/ 0}"
}

up_dm-raid() {
	map "$name" "0 $(array_sectors) raid raid5_ls 2 $((rig[unit_kib] * 2)) nosync \
		${rig[members]} ${members[*]/#/- }"
}

up_md() {
	local number=100 devices=("${members[@]}") how

	while [[ -e /sys/block/md$number ]]; do
		number=$((number + 1))
	done
	array=/dev/md$number
	md=/sys/block/md$number/md

	# null_blk forgets a superblock.
	if [[ ${rig[on]} == null ]]; then
		how=(--build "$array")
	else
		how=(--create "$array" --run --metadata 1.2 --data-offset 4M --bitmap none)
		[[ ${rig[bitmap]} == off ]] || how[-1]=internal
		undo+=("wipe_metadata ${members[*]@Q}")
	fi
	[[ ${rig[level]} == 1 ]] || how+=(--chunk "${rig[unit_kib]}")
	((rig[missing] == 0)) || devices[-1]=missing
	mdadm "${how[@]}" --quiet --assume-clean --level "${rig[level]}" \
		--size "${rig[member_mib]}M" --raid-devices "${rig[members]}" "${devices[@]}"
	undo+=("mdadm --stop --quiet $array")

	# md would hold a rebuild to 200 MB/s, where raidsim has no limit.
	echo 100000000 >"$md/sync_speed_min"
	echo 100000000 >"$md/sync_speed_max"
	[[ ${rig[level]} == [56] ]] || return 0
	[[ ${rig[copy]} == on ]] || echo 1 >"$md/skip_copy"
	echo "${rig[cache]}" >"$md/stripe_cache_size"
	echo "${rig[workers]}" >"$md/group_thread_cnt"
}

# Usage: rig_members DRIVER [SETTING=VALUE...]
rig_members() {
	local key setting

	for key in "${!rig_defaults[@]}"; do
		rig[$key]=${rig_defaults[$key]}
	done
	rig[driver]=$1
	for setting in "${@:2}"; do
		[[ -v rig_defaults[${setting%%=*}] ]] || die "a rig has no setting $setting"
		rig[${setting%%=*}]=${setting#*=}
	done
	choose_members
}

rig_array() {
	array=/dev/mapper/$name
	"up_${rig[driver]}"
}

rig_down() {
	local step

	while ((${#undo[@]})); do
		step=${undo[-1]}
		unset 'undo[-1]'
		eval "$step"
	done
}
