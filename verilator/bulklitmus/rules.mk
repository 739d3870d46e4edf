# bulklitmus, and the tests that it generates, with their SC states.

BULKLITMUS_SOURCES := $(wildcard verilator/bulklitmus/*.c)
LITMUS := build/share/openbulk/litmus

tools: build/bin/bulklitmus $(LITMUS)/sc.log
$(call tidy,$(BULKLITMUS_SOURCES))

build/bin/bulklitmus: $(BULKLITMUS_SOURCES:%.c=build/obj/%.o) $(HARNESS) $(CMODEL)
	$(call say,LINK,$@)
	@mkdir -p $(@D)
	$(Q)$(CC) $(CFLAGS) -flto=auto $(LDFLAGS) $^ $(CMODEL_LIBS) -ldl -o $@

$(LITMUS)/sc.log: build/bin/bulklitmus
	$(Q)rm -rf $(@D) && $< --generate $(@D) && $< --quiet --enumerate $(@D) >$@
