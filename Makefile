# The everyday commands. Each installs the Debian packages that it lacks; the CMake presets do the building.

# Debian's own Python is the one that sees its pyopenvdb and OpenImageIO.
PYTHON ?= /usr/bin/python3
JOBS ?= $(shell nproc)
BUILD = cmake --build --preset release --parallel $(JOBS)
LINTERS = build/venv/lint
PEERS = build/venv/bench
CXX_FILES = $(shell find apps include src tests -name '*.cc' -o -name '*.h')

# Real scenes with reference pictures, where they lie beside the checkout.
ACCEPTANCE = $(wildcard ../shared/acceptance/check)
ACCEPTANCE_SCENES = race cloud cloud-dense smoke bunny inside shafts together fire

.PHONY: program demo everything test unit-tests command-tests acceptance lint format sanitize bench pictures clean
.NOTPARALLEL:

program:
	@tools/install-packages build
	@test -f build/build.ninja || cmake --preset release -DSFUMATO_TESTS=OFF
	$(BUILD) --target sfumato_cli

demo: program
	build/bin/sfumato render demo:cloud -o build/demo.png --quiet
	@echo "The picture is $(CURDIR)/build/demo.png"

everything:
	@tools/install-packages build test
	cmake --preset release -DSFUMATO_TESTS=ON --log-level=WARNING
	$(BUILD)

test: unit-tests command-tests acceptance lint

unit-tests: everything
	ctest --preset release --parallel $(JOBS)

command-tests: everything
	$(PYTHON) -m pytest

acceptance: everything
	$(if $(ACCEPTANCE),$(ACCEPTANCE) $(ACCEPTANCE_SCENES),@echo "No acceptance scenes beside the checkout: skipped.")

lint: everything $(LINTERS)/installed
	@tools/install-packages lint
	@clang-format-16 --dry-run --Werror $(CXX_FILES)
	$(LINTERS)/bin/ruff format --check
	$(LINTERS)/bin/ruff check
	$(LINTERS)/bin/mypy
	$(PYTHON) tools/tidy.py --jobs $(JOBS)

format: $(LINTERS)/installed
	@tools/install-packages lint
	@clang-format-16 -i $(CXX_FILES)
	$(LINTERS)/bin/ruff format

sanitize:
	@tools/install-packages build test
	cmake --preset sanitize --log-level=WARNING
	cmake --build --preset sanitize --parallel $(JOBS)
	ctest --preset sanitize --parallel $(JOBS)

# SECTIONS chooses among those that `python3 -m bench --help` lists.
bench: program $(PEERS)/installed
	@tools/install-packages bench
	$(PEERS)/bin/python -m bench $(SECTIONS)

pictures: program
	build/bin/sfumato render demo:cloud --size 1024x576 -o docs/images/cloud.png
	for demo in fire shafts city; do build/bin/sfumato render demo:$$demo --size 480x270 -o docs/images/$$demo.png; done

build/venv/%/installed: tools/%-requirements.txt
	@tools/install-packages python
	$(PYTHON) -m venv --system-site-packages $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@

clean:
	rm -rf build build-sanitize
