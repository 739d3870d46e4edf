# build/tests/twins/SIZE runs the units of that size against their twins.

TWINS_SOURCES := $(wildcard tests/twins/*.c)
TWINS_small := HARTS=3 L1_SETS=4 L1_WAYS=2 SIGNATURE_BITS=64 DIRECTORIES=4 DIRECTORY_SETS=2 COMMITS=2 \
               MISSES=3
TWINS_large := HARTS=8 L1_SETS=128 L1_WAYS=4 SIGNATURE_BITS=2048 DIRECTORIES=2 DIRECTORY_SETS=2048 COMMITS=4 \
               MISSES=8
TWINS_FLAGS := -Iverilator -Iverilator/rtl -Ibuild/gen/harness
TWINS_RTL = $(RTL_SOURCES)

test-programs: build/tests/twins/small
verify-programs: build/tests/twins/large
$(call host_flags,tests/twins/%,$(TWINS_FLAGS) $(addprefix -D,$(TWINS_small)))
$(call tidy,$(TWINS_SOURCES))
$(TWINS_SOURCES:%.c=build/obj/%.o) $(TWINS_SOURCES:%=build/tidy/%.ok): $(HARNESS_HEADERS)

TWINS_DRIVERS := $(patsubst %.c,build/obj/%.o,$(filter-out %/main.c,$(TWINS_SOURCES)))

build/twins/bulk_drivers.vh: verilator/rtl/ports.awk verilator/rtl/ports.txt
	@mkdir -p $(@D)
	$(Q)awk -v to=drivers -f $^ >$@

build/twins/%/rtl.o: tests/twins/bulk_bench.v build/twins/bulk_drivers.vh $(RTL_SOURCES) \
                     $(RTL_HEADERS) $(SIMULATOR_FILES)
	$(call say,VERILATE,build/tests/twins/$*)
	$(Q)rm -rf $(@D)
	$(Q)$(VERILATOR) --cc --top-module bulk_bench --prefix Vbulk_probe --Mdir $(@D) -O3 \
	    --x-assign fast --x-initial fast -Wno-lint -Wno-style -Irtl/include -I$(SIMULATOR) \
	    -Ibuild/twins $(addprefix -G,$(TWINS_$*)) $< $(TWINS_RTL)
	$(Q)root=$$($(VERILATOR) --getenv VERILATOR_ROOT)/include && \
	    cat $(@D)/*.cpp $(SIMULATOR)/simulator.cpp $$root/verilated.cpp $$root/verilated_threads.cpp | \
	    $(CXX) -Og -DVM_TRACE=0 -I$(@D) -I$(SIMULATOR) -isystem $$root -x c++ -c - -o $@

build/tests/twins/%: tests/twins/main.c build/twins/%/rtl.o $(TWINS_DRIVERS) $(CMODEL)
	$(call say,LINK,$@)
	@mkdir -p $(@D)
	$(Q)$(CC) $(HOST_FLAGS) $(TWINS_FLAGS) $(addprefix -D,$(TWINS_$*)) $(WARNINGS) $(CFLAGS) -fno-lto \
	    $^ $(CMODEL_LIBS) -lstdc++ -lm -o $@
