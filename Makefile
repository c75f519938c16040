PYTHON ?= python3
VENV := .venv
BIN := $(CURDIR)/$(VENV)/bin
READY := $(VENV)/.ready
CHAPTERS ?= $(wildcard book/*.ipynb)
export PATH := $(BIN):$(PATH)

.PHONY: book test quick lint refresh bench lock clean
.NOTPARALLEL:

# The book is built afresh whenever it or the module changes: Sphinx cannot see the module.
SITE := _build/html/.built
SOURCES := _config.yml _toc.yml $(wildcard onlinefwer/*.py book/*.md book/*/* book/*.bib book/matplotlibrc)

book: $(READY)  ## execute every chapter and write _build/html
	rm -rf _build book/*.csv
	"$(BIN)/jupyter-book" build . --warningiserror --nitpick --keep-going
	touch $(SITE)

$(SITE): $(READY) $(SOURCES)
	$(MAKE) book

test: lint $(SITE)  ## every check
	"$(BIN)/pytest"
	"$(BIN)/pytest" --nbval --nbval-current-env -W default $(CHAPTERS)

quick: $(READY)  ## the module's tests alone
	"$(BIN)/pytest" -q onlinefwer tests/module

lint: $(READY)
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"

refresh: $(READY)  ## rewrite each .ipynb, with its outputs, from its .md
	"$(BIN)/python" scripts/refresh.py $(CHAPTERS)

bench: $(READY)  ## measure speed and memory
	"$(BIN)/python" tests/benchmarks/run.py

LOCK := "$(BIN)/uv" pip compile --quiet --universal --python-version 3.11 \
	--custom-compile-command "make lock" pyproject.toml --group notebooks

lock: $(READY)  ## regenerate the pins; UPGRADE=--upgrade takes the newest versions
	$(LOCK) --group book --group test --group bench $(UPGRADE) -o requirements.txt
	$(LOCK) --constraint requirements.txt --no-annotate -o binder/requirements.txt

clean:
	rm -rf _build book/*.csv

# uv is pinned like everything else, and installs the rest ten times as fast as pip.
$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv $(VENV)
	"$(BIN)/python" -m pip install --quiet $$(grep '^uv==' requirements.txt)
	"$(BIN)/uv" pip install --quiet --python "$(BIN)/python" --compile-bytecode -r requirements.txt -e .
	"$(BIN)/python" -c "import matplotlib.pyplot"  # builds the font cache, which a chapter would report
	touch $@
