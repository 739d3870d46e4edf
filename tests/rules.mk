# pytest drives every test. A folder here builds what its tests need in a rules.mk of its own.

include $(wildcard tests/*/rules.mk)
