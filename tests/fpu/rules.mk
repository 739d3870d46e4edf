# build/tests/fpu/bench checks the FPU's datapath and the interpreter. sweep-SIZE.elf is the same
# sequence for QEMU and for the whole machine; a unit of SIZE is about a thousand operations.

FPU_BENCH_SOURCES := $(addprefix tests/fpu/,bench.c host.c)

test-programs: $(addprefix build/tests/fpu/,sweep-1.elf sweep-20.elf)
verify-programs: $(addprefix build/tests/fpu/,bench sweep-10000.elf)
$(call host_flags,tests/fpu/%,-frounding-math)
$(call tidy,$(FPU_BENCH_SOURCES))

build/fpu/datapath.o: tests/fpu/datapath.cpp tests/fpu/datapath.h $(wildcard rtl/fpu/*.v) $(RTL_HEADERS)
	$(call say,VERILATE,build/tests/fpu/bench)
	$(Q)rm -rf $(@D) && mkdir -p $(@D)
	$(Q)$(VERILATOR) --cc --top-module bulk_float_datapath --Mdir $(@D) -O3 -Irtl/include -y rtl/fpu \
	    rtl/fpu/bulk_float_datapath.v
	$(Q)root=$$($(VERILATOR) --getenv VERILATOR_ROOT)/include && \
	    cat $(@D)/*.cpp $< $$root/verilated.cpp $$root/verilated_threads.cpp | \
	    $(CXX) -O1 -I$(@D) -Itests/fpu -isystem $$root -x c++ -c - -o $@

build/tests/fpu/bench: $(FPU_BENCH_SOURCES:%.c=build/obj/%.o) build/fpu/datapath.o $(CMODEL)
	$(call say,LINK,$@)
	@mkdir -p $(@D)
	$(Q)$(CC) $(CFLAGS) -fno-lto $^ $(CMODEL_LIBS) -lstdc++ -lm -o $@

build/tests/fpu/sweep-%.elf: tests/fpu/sweep.c tests/fpu/cases.h $(wildcard tests/isa/bare.*) $(SPEC_HEADERS)
	@mkdir -p $(@D)
	$(Q)$(BARE_CC) -march=rv32imafd_zifencei -O2 -DSIZE=$* $< -o $@
