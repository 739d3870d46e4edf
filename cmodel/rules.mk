# The C library: every C file in the layers, and the built-in machine descriptions.

CMODEL_SOURCES := $(wildcard cmodel/*/*.c cmodel/*/*/*.c)
CMODEL := build/lib/libopenbulk.a
CMODEL_SAN := build/san/libopenbulk.a
CMODEL_LIBS := -lfdt -ldw -lelf -ljansson

MACHINES := $(wildcard cmodel/machines/*.dts)
MACHINE_BLOBS := $(MACHINES:cmodel/machines/%.dts=build/gen/machines/%.inc)

tools: $(CMODEL) $(MACHINES:cmodel/%=build/share/openbulk/%)
$(call tidy,$(CMODEL_SOURCES))

# The firmware shares this header with the library. It is no part of the RTL, which ignores marks.
SPEC_HEADERS += build/include/bulk/spec/marks.h
build/include/bulk/spec/marks.h: cmodel/include/bulk/spec/marks.h
	$(Q)install -D -m 644 $< $@

# A cycle of the model crosses many small files, so the tools optimise it again as they link.
build/obj/cmodel/%.o: CFLAGS += -O3 -flto -ffat-lto-objects

$(CMODEL): $(CMODEL_SOURCES:%.c=build/obj/%.o)
$(CMODEL_SAN): $(CMODEL_SOURCES:%.c=build/san/%.o)
$(CMODEL) $(CMODEL_SAN):
	$(call say,AR,$@)
	@mkdir -p $(@D)
	$(Q)rm -f $@ && $(AR) qcs $@ $^

build/share/openbulk/machines/%.dts: cmodel/machines/%.dts
	$(Q)install -D -m 644 $< $@

# The library holds the built-in descriptions as blobs, so it needs no file at run time.
build/gen/machines/%.inc: cmodel/machines/%.dts $(MACHINES)
	@mkdir -p $(@D)
	$(Q)dtc -o $(@:.inc=.dtb) $<
	$(Q)od -An -v -tu1 $(@:.inc=.dtb) | sed 's/[0-9][0-9]*/&,/g' >$@

$(call host_flags,cmodel/base/machine/%,-Ibuild/gen)
$(addprefix build/,obj/cmodel/base/machine/describe.o san/cmodel/base/machine/describe.o \
                   tidy/cmodel/base/machine/describe.c.ok): $(MACHINE_BLOBS)
