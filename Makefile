# The everyday commands. Each installs the Debian packages that it lacks; the CMake presets do the building.

# Debian's own Python is the one that sees its pyopenvdb and OpenImageIO.
PYTHON ?= /usr/bin/python3
JOBS ?= $(shell nproc)
PREFIX ?= /usr/local
BUILD = cmake --build --preset release --parallel $(JOBS)
LINTERS = build/venv/lint
PEERS = build/venv/bench
PYTHON_TOOLS = build/venv/python
PYTEST = -m pytest --numprocesses $(JOBS) --dist loadfile
CXX_FILES = $(shell find apps examples include python src tests -name '*.cc' -o -name '*.h')

# All that renders or reads a file.
CORE_LAYERS = core simd field image surface scan light render scene io

# Some libraries that the tests load reset the locale.
export PYTHONUTF8 = 1

# The wheel's build then reuses what has been compiled, though its folder differs and Python may set LC_CTYPE.
export CCACHE_BASEDIR = $(CURDIR)
export CCACHE_SLOPPINESS = locale

# Real scenes with reference pictures, where they lie beside the checkout.
ACCEPTANCE = $(wildcard ../shared/acceptance/check)

.PHONY: program demo install deb wheel blender-addon everything test unit-tests command-tests python-tests acceptance \
        lint format sanitize-setup sanitize-core sanitize fuzz bench pictures clean
.NOTPARALLEL:

program:
	@tools/install-packages build viewer
	@test -f build/build.ninja || cmake --preset release -DSFUMATO_TESTS=OFF --log-level=WARNING
	$(BUILD) --target sfumato_installed

demo: program
	build/bin/sfumato render demo:cloud -o build/demo.png --quiet
	@echo "The picture is $(CURDIR)/build/demo.png"

install: program
	cmake --install build --prefix $(PREFIX) --strip

deb: program
	@tools/install-packages deb
	cpack --config build/CPackConfig.cmake

wheel: $(PYTHON_TOOLS)/installed
	@tools/install-packages build viewer
	rm -rf build/wheel
	$(PYTHON_TOOLS)/bin/pip wheel --quiet --no-deps --no-build-isolation --wheel-dir build/wheel .

blender-addon: program
	$(BUILD) --target sfumato_blender_addon

everything: $(PYTHON_TOOLS)/installed
	@tools/install-packages build viewer deb test
	cmake --preset release -DSFUMATO_TESTS=ON -DSFUMATO_PYTHON=ON -DPython_EXECUTABLE=$(CURDIR)/$(PYTHON_TOOLS)/bin/python \
	  --log-level=WARNING
	$(BUILD)

test: unit-tests command-tests python-tests acceptance lint sanitize-core

unit-tests: everything
	ctest --preset release --parallel $(JOBS)

command-tests: everything
	$(PYTHON) $(PYTEST) --ignore tests/python

python-tests: everything wheel
	SFUMATO_PACKAGE=$$(echo build/wheel/*.whl) $(PYTHON_TOOLS)/bin/python $(PYTEST) tests/python

acceptance: everything
	$(if $(ACCEPTANCE),$(ACCEPTANCE),@echo "No acceptance scenes beside the checkout: skipped.")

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

sanitize-setup:
	@tools/install-packages build test sanitize
	cmake --preset sanitize --log-level=WARNING

sanitize-core: sanitize-setup
	cmake --build --preset sanitize --parallel $(JOBS) --target $(CORE_LAYERS:%=%_test)
	ctest --preset sanitize --parallel $(JOBS) --label-regex "^($$(echo $(CORE_LAYERS) | tr ' ' '|'))$$"

sanitize: sanitize-setup
	cmake --build --preset sanitize --parallel $(JOBS)
	ctest --preset sanitize --parallel $(JOBS)

# FUZZ may be such as "--seconds 600 'scan-*.dcm'".
fuzz: sanitize-setup
	cmake --build --preset sanitize --parallel $(JOBS) --target fuzzer
	$(PYTHON) tests/fuzz/fuzz.py $(FUZZ)

# SECTIONS chooses among those that `python3 -m bench --help` lists.
bench: everything $(PEERS)/installed
	@tools/install-packages bench
	$(PEERS)/bin/python -m bench $(SECTIONS)

pictures: blender-addon
	@tools/install-packages test
	$(PYTHON) -m tools.pictures $(PICTURES)

build/venv/%/installed: tools/%-requirements.txt
	@tools/install-packages python
	$(PYTHON) -m venv --system-site-packages $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@

clean:
	rm -rf build build-sanitize build-wheel
