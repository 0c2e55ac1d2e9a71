# SPDX-License-Identifier: GPL-2.0-or-later

rs-sources := $(wildcard $(addprefix $(src)/dm-raidsim/,*.c core/*.c core/*/*.c array/*.c array/*/*.c \
	disk/*.c))

obj-m += dm-raidsim.o
dm-raidsim-y := $(patsubst $(src)/%.c,%.o,$(sort $(rs-sources)))

ccflags-y += -I$(src)/dm-raidsim -I$(obj) -DRS_VERSION='"$(shell cat $(src)/VERSION)"'

# The KUnit suites get their own copy of the core, so the module exports nothing for them.
# scripts/build-module lays that copy out under tests/kunit/core.
ifdef RS_KUNIT
rs-suites := $(wildcard $(addprefix $(src)/tests/kunit/,*.c core/*.c core/*/*.c))

obj-m += dm-raidsim-test.o
dm-raidsim-test-y := $(patsubst $(src)/%.c,%.o,$(sort $(rs-suites)))
endif

# Compile probes, for compat.h: probes.h defines RS_HAVE_FOO if probes/foo.c compiles.
rs-probes := $(patsubst $(src)/%.c,$(obj)/%.probe,$(sort $(wildcard $(src)/dm-raidsim/probes/*.c)))

quiet_cmd_rs_probe = PROBE   $(notdir $*)
      cmd_rs_probe = mkdir -p $(@D); \
	if $(CC) $(c_flags) -fsyntax-only $< 2>$@.log; then \
		echo $(notdir $*) | tr a-z A-Z | sed 's/.*/$(pound)define RS_HAVE_& 1/'; \
	fi >$@

$(obj)/%.probe: $(src)/%.c $(objtree)/include/generated/autoconf.h
	$(call cmd,rs_probe)

filechk_rs_probes = cat /dev/null $(rs-probes)

$(obj)/probes.h: $(rs-probes) FORCE
	$(call filechk,rs_probes)

$(addprefix $(obj)/,$(dm-raidsim-y) $(dm-raidsim-test-y)): | $(obj)/probes.h

clean-files += probes.h dm-raidsim/probes/*.probe dm-raidsim/probes/*.log
