# SPDX-License-Identifier: GPL-2.0-or-later

VERSION := $(shell cat VERSION)
PREFIX ?= /usr/local
DATADIR := $(PREFIX)/share/raidsim

LIBRARIES := devmapper blkid liburing libtracefs libtraceevent json-c inih zlib gsl

CFLAGS ?= -O2 -g
WERROR ?= -Werror
WARNINGS := -Wall -Wextra -Wno-unused-parameter -Wmissing-prototypes -Wstrict-prototypes $(WERROR)
# Expanded late, since the libraries may only be installed by this very run.
TOOL_CPPFLAGS = -std=gnu11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -DRS_VERSION='"$(VERSION)"' \
	-Idm-raidsim -Itools/raidsim \
	$(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(LIBRARIES))) $(CPPFLAGS)
TOOL_LIBS = -Wl,--as-needed $(shell pkg-config --libs $(LIBRARIES)) -lm -pthread

SOURCES := $(sort $(shell find tools/raidsim dm-raidsim/core -name '*.c' 2>/dev/null))
OBJECTS := $(SOURCES:%.c=build/obj/%.o)
UNIT_TESTS := $(patsubst %.c,build/%,$(wildcard tests/tool/*.c))

Q := $(if $(V),,@)
say = $(if $(V)$(findstring s,$(firstword -$(MAKEFLAGS))),@:,@printf '  %-7s %s\n' $1 $2)

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: all module test test-quick test-slow lint format print-cppflags bench demo clean FORCE

all: build/raidsim

packages-%: FORCE
	@scripts/install-packages $*

build/obj/%.o: %.c VERSION | packages-build
	$(call say,CC,$<)
	@mkdir -p $(@D)
	$(Q)$(CC) $(TOOL_CPPFLAGS) $(WARNINGS) $(CFLAGS) -MMD -MP -c -o $@ $<

# Changes when a source file comes or goes, so that what was linked from it is linked again.
build/obj/list: FORCE
	@mkdir -p $(@D)
	@echo $(OBJECTS) | cmp -s - $@ || echo $(OBJECTS) >$@

# Linked under another name, so that a guest that is running the old one keeps it whole.
build/raidsim: $(OBJECTS) build/obj/list
	$(call say,LD,$@)
	$(Q)$(CC) $(CFLAGS) $(LDFLAGS) -o $@.new $(OBJECTS) $(TOOL_LIBS)
	@mv $@.new $@

# All of the tool but main(), for tests.
build/libraidsim.a: $(filter-out %/raidsim/main.o,$(OBJECTS)) build/obj/list
	@rm -f $@
	$(Q)$(AR) qcsT $@ $(filter %.o,$^)

build/tests/tool/%: build/obj/tests/tool/%.o build/libraidsim.a
	$(call say,LD,$@)
	@mkdir -p $(@D)
	$(Q)$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(TOOL_LIBS) -lcmocka

# For the running kernel, for the headers in KDIR, or for the guest kernel KERNEL=6.1|6.12|debug.
KDIR ?= $(if $(KERNEL),$$(tools/vm/kernel $(KERNEL))/build,/lib/modules/$(shell uname -r)/build)
module:
	+$(Q)scripts/build-module "$(KDIR)" build/module/$(or $(KERNEL),native) KCFLAGS=$(WERROR)

test:
	@tests/run

test-quick:
	@tests/run --quick

test-slow:
	@tests/run --jobs 1 slow

lint: | packages-build packages-lint
	@scripts/lint $(FILES)

format: | packages-lint
	@scripts/lint --format $(FILES)

# For scripts/lint.
print-cppflags:
	@printf '%s\n' $(TOOL_CPPFLAGS)

bench: all | packages-bench
	@for benchmark in $$(find tests/bench -maxdepth 1 -type f -executable | sort); do \
		echo "== $$benchmark"; $$benchmark || failed=1; \
	done; exit $${failed:-0}

demo:
	@tools/demo

clean:
	rm -rf build

-include $(OBJECTS:.o=.d) $(UNIT_TESTS:build/%=build/obj/%.d)
