# `make install` copies build/, which has the layout of an installation; `make dist` archives the
# sources.

PREFIX ?= /usr/local
ARCHIVE := build/openbulk-$(VERSION).tar.gz

tools: $(patsubst cmodel/%,build/%,$(wildcard cmodel/include/bulk/*.h)) $(SPEC_HEADERS) \
       build/lib/pkgconfig/openbulk.pc build/share/openbulk/rtl/openbulk.core

build/include/bulk/%.h: cmodel/include/bulk/%.h
	$(Q)install -D -m 644 $< $@

# Its paths are relative to itself, so an installation can be moved.
build/lib/pkgconfig/%.pc: .make/%.pc.in Makefile cmodel/rules.mk
	@mkdir -p $(@D)
	$(Q)sed 's/@VERSION@/$(VERSION)/; s/@LIBS@/$(CMODEL_LIBS)/' $< >$@

build/share/openbulk/rtl/openbulk.core: $(RTL_SOURCES) $(RTL_HEADERS) $(AXI_FILES) Makefile .make/install.mk
	@mkdir -p $(@D)
	$(Q){ printf '%s\n' CAPI=2: 'name: ::openbulk:$(VERSION)' \
	        'description: A RISC-V multicore that gives sequential consistency by chunks' \
	        filesets: '  rtl:' '    file_type: verilogSource-2005' '    files:'; \
	    printf '      - %s: {is_include_file: true}\n' $(RTL_HEADERS:rtl/%=%); \
	    printf '      - %s\n' $(RTL_SOURCES:rtl/%=%); \
	    printf '%s\n' '  axi:' '    file_type: verilogSource-2005' '    files:'; \
	    printf '      - %s: {is_include_file: true}\n' $(filter %.vh,$(AXI_FILES)); \
	    printf '      - %s\n' $(filter %.v,$(AXI_FILES)); \
	    printf '%s\n' '  example:' '    file_type: verilogSource-2005' '    files:' \
	        '      - $(AXI_EXAMPLE): {is_include_file: true}' targets: \
	        '  default:' '    filesets: [rtl, "openbulk_axi ? (axi)"]' '    toplevel: bulk_soc' \
	        '  axi:' '    filesets: [rtl, example, axi]' '    toplevel: bulk_axi' \
	        '    flow: lint' '    flow_options: {tool: verilator}'; } >$@

# The folder's name reaches the shell through the environment, so any character may be in it.
.PHONY: install dist
install: export BULK_PREFIX := $(value DESTDIR)$(value PREFIX)
install: all
	@.make/install.sh "$$BULK_PREFIX"

dist:
	@test -e .git || { echo 'make dist needs a git clone' >&2; exit 2; }
	$(Q)mkdir -p build && git archive --prefix=openbulk-$(VERSION)/ -o $(ARCHIVE).tmp.tar.gz HEAD
	$(Q)mv $(ARCHIVE).tmp.tar.gz $(ARCHIVE)
	@echo "$(ARCHIVE) holds the last commit"
