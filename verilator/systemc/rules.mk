# The harness as a library, the SystemC module on it, and an example. Only users need SystemC.

tools: build/lib/libopenbulk-rtl.a build/lib/pkgconfig/openbulk-systemc.pc \
       build/include/bulk/soc.h build/include/bulk/systemc.h \
       build/share/openbulk/systemc/platform.cpp build/share/openbulk/systemc/adders.c
$(call tidy,verilator/systemc/soc.c)

build/lib/libopenbulk-rtl.a: build/obj/verilator/systemc/soc.o $(HARNESS)
	$(call say,AR,$@)
	$(Q)mkdir -p $(@D) && rm -f $@ && $(AR) qcs $@ $^

build/include/bulk/%.h: verilator/systemc/%.h
	$(Q)install -D -m 644 $< $@

build/share/openbulk/systemc/%: verilator/systemc/%
	$(Q)install -D -m 644 $< $@
