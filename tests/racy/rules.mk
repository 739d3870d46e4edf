# build/tests/racy/racy writes random racy C programs that check themselves against SC.

RACY_SOURCES := $(wildcard tests/racy/*.c)

test-programs: build/tests/racy/racy
$(call tidy,$(RACY_SOURCES))

build/tests/racy/racy: $(RACY_SOURCES:%.c=build/san/%.o) $(CMODEL_SAN)
	$(call say,LINK,$@)
	@mkdir -p $(@D)
	$(Q)$(CC) $(SANITIZE) $^ $(CMODEL_LIBS) -o $@
