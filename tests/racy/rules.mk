# build/tests/racy/racy writes random racy C programs that check themselves against SC. It is built
# without sanitizers, since the long checks run it thousands of times.

RACY_SOURCES := $(wildcard tests/racy/*.c)

test-programs: build/tests/racy/racy
# The tables of forms leave out the members that they do not use.
$(call host_flags,tests/racy/%,-Wno-missing-field-initializers)
$(call tidy,$(RACY_SOURCES))

build/tests/racy/racy: $(RACY_SOURCES:%.c=build/obj/%.o) $(CMODEL)
	$(call say,LINK,$@)
	@mkdir -p $(@D)
	$(Q)$(CC) $(LDFLAGS) $^ $(CMODEL_LIBS) -o $@
