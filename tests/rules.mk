# pytest drives every test. A folder here builds what its tests need in a rules.mk of its own.

include $(wildcard tests/*/rules.mk)

# The default machines' RTL is built before the tests, so that none of them has to wait for it.
.PHONY: default-simulators
test-programs: default-simulators
default-simulators: tools
	$(Q)build/bin/bulkcc --sc=off fw/examples/histogram.c -o build/tests-warm-up.elf
	$(Q)for ordering in bulk sc rc; do \
	    build/bin/bulksim --quiet --ordering $$ordering build/tests-warm-up.elf >/dev/null || exit; done
