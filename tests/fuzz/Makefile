# SPDX-License-Identifier: GPL-2.0-or-later
#
# Included by the top Makefile.  "make fuzz" runs each fuzzer for FUZZ_SECONDS.

FUZZ_SECONDS ?= 60
FUZZERS := $(patsubst tests/fuzz/%.c,%,$(wildcard tests/fuzz/*.c))
FUZZ_CFLAGS := -O1 -g -w -fsanitize=address,undefined -fno-sanitize-recover=all

# Only what input reaches is built with the sanitizers.  The rest comes from the ordinary archive.
FUZZ_SOURCES := $(wildcard dm-raidsim/core/*.c dm-raidsim/core/*/*.c) $(addprefix tools/raidsim/, \
	profile/profile.c scenario/scenario.c results/load.c sweep/input.c \
	$(addprefix util/,alloc.c text.c units.c utf8.c) \
	$(addprefix files/,csv.c inifile.c json_load.c reader.c unpack.c)) \
	$(wildcard $(addprefix tools/raidsim/traces/,*.c formats/*.c)) \
	$(addprefix tools/raidsim/traces/analysis/,analysis.c bins.c footprint.c)
FUZZ_OBJECTS := $(FUZZ_SOURCES:%.c=build/fuzz/obj/%.o)

.PHONY: fuzz fuzzers

fuzzers: $(FUZZERS:%=build/fuzz/%)

fuzz: fuzzers
	$(Q)for fuzzer in $(FUZZERS); do \
		echo "== $$fuzzer"; tests/fuzz/run $$fuzzer -max_total_time=$(FUZZ_SECONDS) || exit; \
	done

build/fuzz/obj/%.o: %.c | packages-build packages-fuzz
	$(call say,CC,$<)
	@mkdir -p $(@D)
	$(Q)clang $(TOOL_CPPFLAGS) $(FUZZ_CFLAGS) -fsanitize=fuzzer-no-link -MMD -MP -c -o $@ $<

$(FUZZERS:%=build/fuzz/%): build/fuzz/%: build/fuzz/obj/tests/fuzz/%.o $(FUZZ_OBJECTS) \
		build/libraidsim.a
	$(call say,LD,$@)
	$(Q)clang $(FUZZ_CFLAGS) -fsanitize=fuzzer -o $@ $^ $(TOOL_LIBS)

-include $(FUZZ_OBJECTS:.o=.d) $(FUZZERS:%=build/fuzz/obj/tests/fuzz/%.d)
