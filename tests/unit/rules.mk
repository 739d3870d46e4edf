# Each tests/unit/NAME.c is a cmocka program, build/tests/unit/NAME, under ASan and UBSan.

UNIT_SOURCES := $(wildcard tests/unit/*.c)

test-programs: $(UNIT_SOURCES:%.c=build/%)
$(call tidy,$(UNIT_SOURCES))

build/tests/unit/%: build/san/tests/unit/%.o $(CMODEL_SAN)
	$(call say,LINK,$@)
	@mkdir -p $(@D)
	$(Q)$(CC) $(SANITIZE) $^ $(CMODEL_LIBS) -lcmocka -o $@
