# The RTL is linted here, and copied to build/share for the tools that compile it.

RTL_SOURCES := $(sort $(wildcard rtl/*/*.v))
RTL_HEADERS := $(sort $(wildcard rtl/include/*.vh))

tools: $(addprefix build/share/openbulk/,$(RTL_SOURCES) $(RTL_HEADERS) rtl/openbulk.f)

build/share/openbulk/rtl/%: rtl/%
	$(Q)install -D -m 644 $< $@

# A file list for simulators, with paths relative to itself: verilator -F openbulk.f
build/share/openbulk/rtl/openbulk.f: $(RTL_SOURCES)
	@mkdir -p $(@D)
	$(Q)printf '%s\n' +incdir+include $(RTL_SOURCES:rtl/%=%) >$@

# Between them, these take every branch of the generate blocks and both ends of each range.
LINT_bulk  := -GMISSES=4 -GLOAD_QUEUE=8 -GPREFETCH=1 -GFPU=1 -GUSER_MODE=1 -DBULK_ASSERTIONS
LINT_sc    := -GMISSES=8 -GLOAD_QUEUE=2 -GORDERING=1 -GHARTS=1 -GL1_WAYS=8 -GDIRECTORY_SETS=32768
LINT_rc    := -GMISSES=3 -GLOAD_QUEUE=4 -GORDERING=2 -GHARTS=3 -GDIRECTORIES=2 -GJITTER=1 -DBULK_ASSERTIONS
LINT_lazy  := -GORDERING=2 -GHARTS=1 -GLAZY_BUFFERS=1 -GPREFETCH=1
LINT_tiny  := -GHARTS=8 -GL1_SETS=2 -GL1_WAYS=1 -GICACHE_LINES=8 -GICACHE_WAYS=4 -GSIGNATURE_BITS=64 \
              -GDIRECTORIES=4 -GDIRECTORY_SETS=2 -GCOMMITS=1
LINT_large := -GHARTS=1 -GFPU=1 -GL1_SETS=4096 -GL1_WAYS=8 -GSIGNATURE_BITS=4096 -GCOMMITS=8

lint-all: $(addprefix build/lint/rtl-,bulk sc rc lazy tiny large)

build/lint/rtl-%: $(RTL_SOURCES) $(RTL_HEADERS)
	$(call say,LINT,rtl ($*))
	@mkdir -p $(@D)
	$(Q)$(VERILATOR) --lint-only -Wall --default-language 1364-2005 -Irtl/include \
	    --top-module bulk_soc $(LINT_$*) $(RTL_SOURCES)
	@touch $@
