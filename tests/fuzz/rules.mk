# Each tests/fuzz/NAME.c, and loader.cpp, is a libFuzzer program: build/tests/fuzz/NAME.

FUZZ_SOURCES := $(wildcard tests/fuzz/*.c)
FUZZ_FLAGS := $(SANITIZE) -fsanitize=fuzzer
FUZZ_RAM := RAM_BYTES=4096
fuzzed = $(patsubst %.c,build/fuzz/%.o,$(wildcard $(1)))

test-programs: $(addprefix build/tests/fuzz/,elf devicetree litmus)
verify-programs: $(addprefix build/tests/fuzz/,loader replies)
FUZZ_INCLUDES := -Iboards -Icmodel -Ibuild/gen -Ibuild/gen/boards
$(call host_flags,tests/fuzz/%,$(FUZZ_INCLUDES))
$(call tidy,$(FUZZ_SOURCES))
build/tidy/tests/fuzz/replies.c.ok: build/gen/boards/loader.h

build/fuzz/%.o: %.c | $(SPEC_HEADERS) $(MACHINE_BLOBS) $(addprefix build/gen/boards/,loader.h recorder.h)
	@mkdir -p $(@D)
	$(Q)$(CLANG) $(HOST_FLAGS) $(FUZZ_INCLUDES) $(FUZZ_FLAGS) -MMD -MP -c $< -o $@

-include $(shell find build/fuzz -name '*.d' 2>/dev/null)

build/tests/fuzz/litmus: $(call fuzzed,$(foreach name,assemble expect forms histogram parse split tokens,cmodel/inspect/litmus/$(name).c))
build/tests/fuzz/replies: $(call fuzzed,$(foreach name,link load recording,boards/bulkboard/$(name).c))

# Only the readers are instrumented; the rest comes from the ordinary library.
build/tests/fuzz/%: build/fuzz/tests/fuzz/%.o $(call fuzzed,cmodel/base/*.c cmodel/base/*/*.c) $(CMODEL)
	$(call say,LINK,$@)
	@mkdir -p $(@D)
	$(Q)$(CLANG) $(FUZZ_FLAGS) $(filter %.o,$^) $(CMODEL) $(CMODEL_LIBS) -o $@

build/tests/fuzz/loader: tests/fuzz/loader.cpp tests/fuzz/fuzz.h $(BOARD_COMMON) build/gen/boards/loader.h
	$(call say,VERILATE,$@)
	@mkdir -p $(@D) build/fuzz/loader
	$(Q)$(VERILATOR) --cc -G$(FUZZ_RAM) -Iboards/common -Irtl/include --Mdir build/fuzz/loader boards/common/bulk_loader.v
	$(Q)root=$$($(VERILATOR) --getenv VERILATOR_ROOT)/include && \
	    $(CLANG) --driver-mode=g++ -std=c++17 $(FUZZ_FLAGS) -D$(FUZZ_RAM) -Ibuild/fuzz/loader -Ibuild/gen/boards \
	    -isystem $$root $< build/fuzz/loader/*.cpp $$root/verilated.cpp $$root/verilated_threads.cpp -o $@
