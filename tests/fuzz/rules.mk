# Each tests/fuzz/NAME.c, and packets.cpp, is a libFuzzer program: build/tests/fuzz/NAME.

FUZZ_SOURCES := $(wildcard tests/fuzz/*.c)
FUZZ_FLAGS := $(SANITIZE) -fsanitize=fuzzer
FUZZ_RING := BYTES=64
fuzzed = $(patsubst %.c,build/fuzz/%.o,$(wildcard $(1)))

test-programs: $(addprefix build/tests/fuzz/,elf devicetree litmus replies)
verify-programs: build/tests/fuzz/packets
FUZZ_INCLUDES := -Iboards -Icmodel -Ibuild/gen -Ibuild/gen/boards
$(call host_flags,tests/fuzz/%,$(FUZZ_INCLUDES))
$(call tidy,$(FUZZ_SOURCES))
build/tidy/tests/fuzz/replies.c.ok: $(BOARD_C_HEADERS)

build/fuzz/%.o: %.c | $(SPEC_HEADERS) $(MACHINE_BLOBS) $(BOARD_C_HEADERS)
	@mkdir -p $(@D)
	$(Q)$(CLANG) $(HOST_FLAGS) $(FUZZ_INCLUDES) $(FUZZ_FLAGS) -MMD -MP -c $< -o $@

-include $(shell find build/fuzz -name '*.d' 2>/dev/null)

build/tests/fuzz/litmus: $(call fuzzed,$(foreach name,assemble expect forms histogram parse split tokens,cmodel/inspect/litmus/$(name).c))
build/tests/fuzz/replies: $(call fuzzed,$(foreach name,port recording replies transport,boards/bulkboard/$(name).c))

# Only the readers are instrumented; the rest comes from the ordinary library.
build/tests/fuzz/%: build/fuzz/tests/fuzz/%.o $(call fuzzed,cmodel/base/*.c cmodel/base/*/*.c) $(CMODEL)
	$(call say,LINK,$@)
	@mkdir -p $(@D)
	$(Q)$(CLANG) $(FUZZ_FLAGS) $(filter %.o,$^) $(CMODEL) $(CMODEL_LIBS) -lz -o $@

FUZZ_READER := boards/common/bulk_packet_in.v boards/common/bulk_crc.v $(filter %/bulk_ram.v,$(RTL_SOURCES))
build/tests/fuzz/packets: $(addprefix tests/fuzz/,packets.cpp fuzz.h line.h) $(FUZZ_READER) $(BOARD_C_HEADERS)
	$(call say,VERILATE,$@)
	@mkdir -p $(@D) build/fuzz/packets
	$(Q)$(VERILATOR) --cc -G$(FUZZ_RING) -Iboards/common -Irtl/include --Mdir build/fuzz/packets \
	    --top-module bulk_packet_in $(FUZZ_READER)
	$(Q)root=$$($(VERILATOR) --getenv VERILATOR_ROOT)/include && \
	    $(CLANG) --driver-mode=g++ -std=c++17 $(FUZZ_FLAGS) -D$(FUZZ_RING) -Ibuild/fuzz/packets $(FUZZ_INCLUDES) \
	    -isystem $$root $< build/fuzz/packets/*.cpp $$root/verilated.cpp $$root/verilated_threads.cpp -lz -o $@
