# Products go to $(BUILD); every cmd/TOOL.c becomes $(BUILD)/bin/TOOL.
VERSION = 1.0.0
BUILD ?= build
CFLAGS ?= -O2 -g
PKG_CONFIG ?= pkg-config

PACKAGES = sndfile flac libpng libtiff-4 jansson
# No fused multiply-add: every CPU path must round alike, so that output is the same on all of them.
OUR_CFLAGS = -std=c11 -Wall -Wextra -pthread -ffp-contract=off -fno-math-errno
OUR_CPPFLAGS := -Ilib -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -DCVBS_VERSION='"$(VERSION)"' \
	$(shell $(PKG_CONFIG) --cflags $(PACKAGES))
OUR_LDLIBS := -Wl,--as-needed $(shell $(PKG_CONFIG) --libs $(PACKAGES)) -lnetpbm -lm
COMPILE = $(CC) $(OUR_CPPFLAGS) $(CPPFLAGS) $(OUR_CFLAGS) $(CFLAGS) -MMD -MP -c
LINK = $(CC) $(OUR_CFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(OUR_LDLIBS) $(LDLIBS)

# A NAME.simd.c is compiled once for each instruction set; dsp/cpu.c chooses among them at run time.
ISAS := vector $(if $(filter x86_64%,$(shell $(CC) -dumpmachine)),avx2 avx512)
ISA_FLAGS_avx2 = -mavx2 -mbmi2 -mpopcnt -mpclmul
ISA_FLAGS_avx512 = $(ISA_FLAGS_avx2) -mavx512f -mavx512bw -mavx512dq -mavx512vl

SIMD_SOURCES := $(wildcard lib/dsp/kernels/*.simd.c)
LIB_SOURCES := $(filter-out $(SIMD_SOURCES),$(wildcard lib/*/*.c lib/*/*/*.c))
LIB_OBJECTS := $(LIB_SOURCES:%.c=$(BUILD)/obj/%.o) \
	$(foreach isa,$(ISAS),$(SIMD_SOURCES:%.simd.c=$(BUILD)/obj/%.$(isa).o))
TOOLS := $(basename $(notdir $(wildcard cmd/*.c)))
UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/unit/%,$(wildcard tests/unit/*.c))
KERNEL_TEST_OBJECTS := $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard tests/unit/kernels/*.c))

.PHONY: all check unit clean
.SECONDARY:
.DELETE_ON_ERROR:

all: $(TOOLS:%=$(BUILD)/bin/%)

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILE) -o $@ $<

define simd_rule
$$(BUILD)/obj/%.$(1).o: %.simd.c
	@mkdir -p $$(@D)
	$$(COMPILE) -DCVBS_ISA=$(1) $$(ISA_FLAGS_$(1)) -o $$@ $$<
endef
$(foreach isa,$(ISAS),$(eval $(call simd_rule,$(isa))))

$(BUILD)/libcvbs.a: $(LIB_OBJECTS)
	$(RM) $@
	$(AR) qcs $@ $^

$(BUILD)/bin/%: $(BUILD)/obj/cmd/%.o $(BUILD)/libcvbs.a
	@mkdir -p $(@D)
	$(LINK)

$(BUILD)/unit/kernels: $(BUILD)/obj/tests/unit/kernels.o $(KERNEL_TEST_OBJECTS) $(BUILD)/libcvbs.a
	@mkdir -p $(@D)
	$(LINK)

$(BUILD)/unit/%: $(BUILD)/obj/tests/unit/%.o $(BUILD)/libcvbs.a
	@mkdir -p $(@D)
	$(LINK)

unit: $(UNIT_TESTS)

check: all unit
	CVBS_BUILD=$(abspath $(BUILD)) bats tests

clean:
	$(RM) -r $(BUILD)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
