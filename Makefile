VENV := .venv
BIN := $(CURDIR)/$(VENV)/bin

# The environment keeps the Python that made it, until PYTHON= names another.
PYTHON ?= $(if $(wildcard $(VENV)/.ready-*),$(VENV)/bin/python,python3)
ask = $(shell $(1) -c 'import sys; print($(2))' 2>/dev/null)
version_of = $(call ask,$(1),"%d.%d" % sys.version_info[:2])
EXECUTABLE := $(call ask,$(PYTHON),sys.executable)
VERSION := $(call version_of,$(PYTHON))
IS_RECENT := $(filter True,$(call ask,$(PYTHON),sys.hexversion >= 0x030B0000))
HAS_OTHER_VERSION := $(filter-out $(VERSION),$(call version_of,$(VENV)/bin/python))
READY := $(VENV)/.ready-$(VERSION)
export PATH := $(BIN):$(PATH)

.PHONY: book pdf test binder quick lint refresh bench lock clean
.NOTPARALLEL:

# CHAPTERS=book/NAME.ipynb narrows test and refresh. NAME.md and 01-NAME.ipynb do as well.
CHAPTERS ?=

book: $(READY)  ## execute the chapters that need it, and write _build/html
	"$(BIN)/jupyter-book" build . --warningiserror --nitpick --keep-going

pdf: $(READY)  ## typeset _build/html/onlinefwer.pdf, link it from the site, and check it
	"$(BIN)/python" scripts/pdf.py --check-tools
	$(MAKE) book
	"$(BIN)/python" scripts/pdf.py
	"$(BIN)/pytest" tests/book/test_pdf.py

test: lint book  ## every check, on all cores
	"$(BIN)/python" scripts/copy_notebooks.py $(CHAPTERS)
	"$(BIN)/pytest" -n auto --nbval --nbval-current-env tests onlinefwer _build/rerun

binder: $(READY)  ## follow Binder's recipe, and read the book in its JupyterLab
	"$(BIN)/pytest" tests/binder

quick: $(READY)  ## the module's tests alone
	"$(BIN)/pytest" -q onlinefwer tests/module

lint: $(READY)
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/python" scripts/lint_cells.py
	"$(BIN)/mypy"

refresh: $(if $(CHAPTERS),$(READY),book)  ## rewrite book/notebooks, with outputs, from the chapters
	"$(BIN)/python" scripts/refresh.py $(CHAPTERS)

bench: $(READY)  ## measure speed and memory
	"$(BIN)/python" tests/benchmarks/run.py

LOCK := "$(BIN)/uv" pip compile --quiet --universal --python-version 3.11 \
	--custom-compile-command "make lock" pyproject.toml --group notebooks

lock: $(READY)  ## regenerate the pins; UPGRADE=--upgrade takes the newest versions
	$(LOCK) --group book --group test --group bench $(UPGRADE) -o requirements.txt
	$(LOCK) --constraint requirements.txt --no-annotate -o binder/requirements.txt

clean:  ## remove what the builds wrote, so that the next one starts from nothing
	rm -rf _build

# uv is pinned like everything else, and installs the rest ten times as fast as pip.
$(READY): requirements.txt pyproject.toml
	$(if $(IS_RECENT),,$(error This needs Python 3.11 or later, but $(PYTHON) is \
		$(or $(VERSION),missing). Name a newer one, as in: make $(MAKECMDGOALS) PYTHON=python3.13))
	"$(EXECUTABLE)" -m venv $(if $(HAS_OTHER_VERSION),--clear) $(VENV)
	"$(BIN)/python" -m pip install --quiet $$(grep '^uv==' requirements.txt)
	"$(BIN)/uv" pip install --quiet --python "$(BIN)/python" --compile-bytecode -r requirements.txt -e .
	"$(BIN)/python" -c "import matplotlib.pyplot"  # builds the font cache, which a chapter would report
	touch $@
