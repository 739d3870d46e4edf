FIRMWARE_TESTS := $(wildcard tests/firmware/*.c)
$(FIRMWARE_TESTS:%=build/tidy/%.ok): HOST_FLAGS = $(FW_FLAGS) -std=c11
$(FIRMWARE_TESTS:%=build/tidy/%.ok): tests/firmware/cases.h
$(call tidy,$(FIRMWARE_TESTS))
build/tidy/tests/firmware/floating.c.ok: FW_ABI = ilp32d
