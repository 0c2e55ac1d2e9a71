#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Disk profiles: the shipped ones, files as people save them, and what is refused.

# shellcheck disable=SC2154 # the library sets top

load ../lib/predict

setup() {
	enter_test
	cat >clean.ini <<-END
		[disk]
		version = 1
		rpm = 7200
		cylinders = 5000
		outer_track = 512K
		seek_min = 1ms
		seek_max = 16.5ms
	END
}

# Usage: idle PROFILE
idle() {
	raidsim predict --level 0 --members 1 --requests 500 --csv --model "$1"
}

# Usage: bad WORDS SED_SCRIPT
bad() {
	sed "$2" clean.ini >bad.ini
	refused 1 "$1" predict --members 3 --model bad.ini
}

@test "the shipped disks have their published capacity, mean seek and speed" {
	while read -r name gb seek_ms rpm; do
		result predict --level 0 --members 1 --unit 4K --model "$name,zones=1,capacity=1M"
		holds "rows(\"members\")[0].rotation_ms | near(30000 / $rpm; 3)"
		result predict --level 0 --members 1 --model "$name"
		holds "(.setup.capacity_bytes | near($gb * 1e9; 0.2)) and
			(rows(\"members\")[0].seek_ms | near($seek_ms; 5))"
	done <<-END
		amdahl-6380 0.544 15 3600
		seagate-st318452lw 18.4 4.2 15000
		seagate-st3500630ns 500 9.4 7200
	END
}

@test "a profile reads the same however it was saved" {
	wanted=$(idle clean.ini)
	sed 's/$/\r/' clean.ini >crlf.ini
	{ printf '\xef\xbb\xbf' && cat clean.ini; } >bom.ini
	iconv --to-code UTF-16 crlf.ini >utf16.ini
	sed 's/^[a-z]/\U&/; s/_/ /; s/ms$/ ms ; from the data sheet/; G' clean.ini >typed.ini
	sed '1,2d; s/ = /: /' clean.ini >colons.ini
	cp clean.ini 'a,b=c.ini'
	for file in *.ini; do
		[[ $(idle "$file") == "$wanted" ]]
	done
}

@test "a change after the name counts as if it were in the file" {
	sed 's/7200/15000/' clean.ini >fast.ini
	[[ $(idle clean.ini,rpm=15000) == "$(idle fast.ini)" ]]
	[[ $(idle clean.ini) != "$(idle fast.ini)" ]]
	refused 2 "is not KEY=VALUE" predict --members 3 --model clean.ini,rpm
}

@test "a wrong profile is refused with the line and the cause" {
	bad "bad.ini:3: rpm: 'fast' will not do" 's/7200/fast/'
	bad "bad.ini:6: seek_min: '1' will not do" 's/1ms/1/'
	bad "bad.ini:7: seek_max: '16,5ms' will not do" 's/16.5/16,5/'
	bad "bad.ini:3: 'speed' is not a disk parameter" 's/rpm/speed/'
	bad "bad.ini:4: rpm was already set on line 3" 3p
	bad "needs a newer raidsim" 's/version = 1/version = 2/'
	bad "needs rpm, cylinders" /cylinders/d
	bad "less than its seek_min" 's/16.5ms/0.5ms/'
	bad "holds no disk parameters" d
	refused 1 "amdahl-6380" predict --members 3 --model nonesuch
}

@test "the manual names every parameter" {
	run -2 raidsim predict --members 3 --model clean.ini,what=1
	names=${output#*these are: }
	names=${names%%$'\n'*}
	[[ $names == kind,* ]]
	for name in ${names//,/}; do
		grep --quiet "\`\`$name\`\`" "$top/Documentation/timing.rst"
	done
}
