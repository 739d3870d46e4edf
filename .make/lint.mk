# Lint for C and Python. clang-tidy reads the files that the folders name with `tidy`.

CLANG_FORMAT ?= clang-format-19
CLANG_TIDY ?= clang-tidy-19

sources = $(shell find . -path ./build -prune -o -path ./.git -prune -o -name '$(1)' -printf '%P\n')
C_FILES = $(foreach pattern,*.c *.h *.cpp,$(call sources,$(pattern)))
TYPED_PYTHON = $(foreach file,$(call sources,*.py),$(if $(filter test_% conftest.py,$(notdir $(file))),,$(file)))

build/tidy/%.ok: % .clang-tidy | $(SPEC_HEADERS)
	@mkdir -p $(@D)
	$(Q)$(CLANG_TIDY) --quiet $< -- $(HOST_FLAGS) 2>$@.log || { cat $@.log; exit 1; }
	@touch $@

.PHONY: lint-format lint-python
lint-all: lint-format lint-python

lint-format:
	$(call say,LINT,clang-format)
	$(Q)$(CLANG_FORMAT) --dry-run -Werror $(C_FILES)

lint-python:
	$(call say,LINT,ruff and mypy)
	$(Q)$(VENV)/bin/ruff check --quiet .
	$(Q)$(VENV)/bin/ruff format --check --quiet .
	$(Q)$(VENV)/bin/mypy --strict --no-error-summary --cache-dir build/cache/mypy $(TYPED_PYTHON)

format:
	@.make/setup.sh test python
	$(Q)$(CLANG_FORMAT) -i $(C_FILES)
	$(Q)$(VENV)/bin/ruff format --quiet .
