#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
#
# The check of includes in "make lint", on a small tree of its own.

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	mkdir -p src/{top,left,right,base}
	printf '%s\n' 'root src' top 'left right # side by side' base >plan
	touch src/{top/t,left/l,right/r,base/{a,b,c}}.{c,h}
	includes top/t.c top/t.h left/l.h right/r.h base/a.h
	includes base/a.c a.h b.h
	includes base/b.h base/c.h
}

includes() {
	printf '#include "%s"\n' "${@:2}" >>"src/$1"
}

check() {
	"$BATS_TEST_DIRNAME/../../scripts/check-layers" plan
}

fails_with() {
	run check
	[ "$status" = 1 ] && [ "$output" = "$1" ]
}

@test "includes that point down pass" {
	check
}

@test "an include that points up fails, however it is spelt" {
	for name in '"left/l.h"' '"../left/l.h"' '"./../base/../left/l.h"' '<left/l.h>'; do
		echo "#include $name" >src/base/c.c
		fails_with \
			"src/base/c.c:1: includes ${name:1:-1}, but src/left is not below src/base"
	done
}

@test "folders on one line may not use each other" {
	includes left/l.h right/r.h
	fails_with 'src/left/l.h:1: includes right/r.h, but src/right is not below src/left'
}

@test "a circle fails, through sources as well as headers, unless its folder is exempt" {
	includes base/c.c base/a.h
	fails_with "src/base/c.c:1: closes a circle: $(printf 'src/base/%s -> ' a b c)src/base/a"
	echo 'allow-circles base' >>plan
	check
}

@test "the plan and the tree must have the same folders" {
	mkdir src/base/new
	touch src/base/new/n.c
	fails_with 'src/base/new: this folder is missing from plan'
	rm -r src/base/new
	echo gone >>plan
	fails_with 'plan:5: src/gone has no sources'
}
