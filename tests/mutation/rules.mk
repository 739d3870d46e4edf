# build/mutated/ is rtl/ with every mutant planted, and build/tests/twins/mutated is made from it.

verify-programs: build/tests/twins/mutated

build/mutated/planted: tests/mutation/mutants.py $(RTL_SOURCES) $(RTL_HEADERS)
	$(Q)$(VENV)/bin/python $< $(@D) && touch $@

TWINS_mutated = $(TWINS_small)
build/twins/mutated/rtl.o: build/mutated/planted
build/twins/mutated/rtl.o: TWINS_RTL = $(RTL_SOURCES:rtl/%=build/mutated/%)
