# SPDX-License-Identifier: GPL-2.0-or-later

VERSION := $(shell cat VERSION)
PREFIX ?= /usr/local
# The tool and raidsim-vm find this from their own paths, so an installed tree may be moved.
DATADIR := $(PREFIX)/share/dm-raidsim
UDEVDIR ?= $(PREFIX)/lib/udev/rules.d
UNITDIR ?= $(PREFIX)/lib/systemd/system
DKMSDIR := /usr/src/dm-raidsim-$(VERSION)

LIBRARIES := devmapper blkid liburing libtracefs libtraceevent json-c inih libarchive zlib gsl

CFLAGS ?= -O2 -g
# Elsewhere than on Debian, a warning from an untried compiler should not stop the build.
WERROR ?= $(if $(filter ID=debian,$(file </etc/os-release)),-Werror)
WARNINGS := -Wall -Wextra -Wno-unused-parameter -Wmissing-prototypes -Wstrict-prototypes $(WERROR)
# Expanded late, since the libraries may only be installed by this very run.
TOOL_CPPFLAGS = -std=gnu11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -DRS_VERSION='"$(VERSION)"' \
	-Idm-raidsim -Itools/raidsim \
	$(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(LIBRARIES))) $(CPPFLAGS)
TOOL_LIBS = -Wl,--as-needed $(shell pkg-config --libs $(LIBRARIES)) -lm -pthread

SOURCES := $(sort $(shell find tools/raidsim dm-raidsim/core -name '*.c' 2>/dev/null))
OBJECTS := $(SOURCES:%.c=build/obj/%.o)
UNIT_TESTS := $(patsubst %.c,build/%,$(wildcard tests/tool/*.c))
GUEST_PROGRAMS := $(patsubst %.c,build/%,$(wildcard tests/vm/programs/*.c))
GUEST_OBJECTS := $(patsubst %.c,build/obj/%.o,$(wildcard tests/vm/programs/lib/*.c))
MANUAL_PAGES := $(patsubst Documentation/%.rst,build/%.roff,$(wildcard Documentation/man/*.rst))

# Installed under the names that they have here.
MODULE_SOURCE := Kbuild VERSION dm-raidsim
DATA := $(MODULE_SOURCE) fio-jobs scripts/build-module scripts/install-packages \
	$(wildcard scripts/packages*.txt) \
	$(filter-out tools/raidsim tools/boot tools/completion.bash,$(wildcard tools/*))
RULES := $(notdir $(wildcard tools/boot/*.rules))
UNITS := $(notdir $(wildcard tools/boot/*.service))

# ccache, where it is installed, shares objects between clones.
CCACHE := $(if $(shell command -v ccache),CCACHE_BASEDIR="$(CURDIR)" CCACHE_NOHASHDIR=1 ccache)

Q := $(if $(V),,@)
say = $(if $(V)$(findstring s,$(firstword -$(MAKEFLAGS))),@:,@printf '  %-7s %s\n' $1 $2)

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: all module man guest-programs install install-dkms uninstall deb test quick test-slow \
	lint format print-cppflags bench demo drives clean FORCE

all: build/raidsim

packages-%: FORCE
	@scripts/install-packages $*

build/obj/%.o: %.c VERSION | packages-build
	$(call say,CC,$<)
	@mkdir -p $(@D)
	$(Q)$(CCACHE) $(CC) $(TOOL_CPPFLAGS) $(WARNINGS) $(CFLAGS) -MMD -MP -c -o $@ $<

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

guest-programs: $(GUEST_PROGRAMS)

build/tests/vm/programs/%: build/obj/tests/vm/programs/%.o $(GUEST_OBJECTS)
	$(call say,LD,$@)
	@mkdir -p $(@D)
	$(Q)$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(TOOL_LIBS)

build/tests/vm/programs/twin: build/libraidsim.a

# For the running kernel, for the headers in KDIR, or for the guest kernel that KERNEL names.
KDIR ?= $(if $(KERNEL),$$(tools/vm/kernel $(KERNEL))/build,/lib/modules/$(shell uname -r)/build)
module:
	+$(Q)scripts/build-module "$(KDIR)" build/module/$(or $(KERNEL),native) KCFLAGS=$(WERROR)

man: $(MANUAL_PAGES)

build/man/%.roff: Documentation/man/%.rst | packages-man
	$(call say,MAN,$@)
	@mkdir -p $(@D)
	$(Q)rst2man --halt warning $< $@

# Usage: $(call install-tree,FILES AND DIRECTORIES,DESTINATION)
install-tree = install -d "$2" && tar --create --mode u=rwX,go=rX $1 | \
	tar --extract --no-same-owner --same-permissions --directory "$2"

# Usage: $(call install-boot,FILES,DESTINATION)
install-boot = for file in $1; do sed 's|@BINDIR@|$(PREFIX)/bin|' tools/boot/$$file | \
	install -D -m 644 /dev/stdin "$2/$$file" || exit; done

install: all man
	$(call say,INSTALL,"$(DESTDIR)$(PREFIX)")
	$(Q)install -D build/raidsim "$(DESTDIR)$(PREFIX)/bin/raidsim"
	$(Q)$(call install-tree,$(DATA),$(DESTDIR)$(DATADIR))
	$(Q)ln -sf ../share/dm-raidsim/tools/raidsim-vm "$(DESTDIR)$(PREFIX)/bin"
	$(Q)install -D -m 644 tools/completion.bash \
		"$(DESTDIR)$(PREFIX)/share/bash-completion/completions/raidsim"
	$(Q)ln -sf raidsim "$(DESTDIR)$(PREFIX)/share/bash-completion/completions/raidsim-vm"
	$(Q)$(call install-boot,$(RULES),$(DESTDIR)$(UDEVDIR))
	$(Q)$(call install-boot,$(UNITS),$(DESTDIR)$(UNITDIR))
	$(Q)for page in $(MANUAL_PAGES); do \
		section=$$(awk '$$1 == ".TH" { print $$3 }' $$page | tr -d '"'); \
		name=man$$section/$$(basename $$page .roff).$$section; \
		install -D -m 644 $$page "$(DESTDIR)$(PREFIX)/share/man/$$name" || exit; \
	done
	$(Q)$(call install-tree,-C Documentation .,$(DESTDIR)$(PREFIX)/share/doc/raidsim)

install-dkms:
	$(call say,INSTALL,"$(DESTDIR)$(DKMSDIR)")
	$(Q)$(call install-tree,$(MODULE_SOURCE),$(DESTDIR)$(DKMSDIR))
	$(Q)sed 's/#MODULE_VERSION#/$(VERSION)/' debian/dm-raidsim-dkms.dkms \
		>"$(DESTDIR)$(DKMSDIR)/dkms.conf"

uninstall:
	$(Q)rm -f $(RULES:%="$(DESTDIR)$(UDEVDIR)/%") $(UNITS:%="$(DESTDIR)$(UNITDIR)/%")
	$(Q)cd "$(DESTDIR)$(PREFIX)" && rm -rf bin/raidsim bin/raidsim-vm share/dm-raidsim \
		share/doc/raidsim share/bash-completion/completions/raidsim \
		share/bash-completion/completions/raidsim-vm \
		$(MANUAL_PAGES:build/man/%.roff=share/man/man?/%.?)

# dpkg-buildpackage cleans its tree and writes beside it, so it gets a copy.
deb:
	@scripts/install-packages build man deb
	$(Q)rm -rf build/deb build/*.deb && mkdir -p build/deb/source
	$(Q)cp -a $(filter-out build,$(wildcard *)) build/deb/source
	$(Q)cd build/deb/source && MAKEFLAGS= dpkg-buildpackage --build=binary --no-sign
	$(Q)cp build/deb/*.deb build

test:
	@tests/run

quick:
	@tests/run --quick

test-slow: | packages-deb-test
	@tests/run --jobs 1 --stall 0 --timeout 3600 slow

lint:
	@scripts/install-packages build lint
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

# Profiles fitted to the measurements in DRIVES, which are not ours to ship.
DRIVES ?= ../shared/drives
drives: all
	@scripts/fit-drives "$(DRIVES)" build/drives

clean:
	rm -rf build

include tests/fuzz/Makefile

-include $(patsubst %.o,%.d,$(OBJECTS) $(GUEST_OBJECTS)) \
	$(patsubst build/%,build/obj/%.d,$(UNIT_TESTS) $(GUEST_PROGRAMS))
