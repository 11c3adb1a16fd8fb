# Every target sets up what it needs in .venv. All you need is make and Python 3.11 or newer, on Unix or WSL.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
PACKAGE := .venv/.package
TOOLS := .venv/.tools
PEERS := .venv-bench/.peers

# Use the kernel in .venv even if the user has another one called python3.
export JUPYTER_PREFER_ENV_PATH := 1

.DEFAULT_GOAL := help
.PHONY: help demo lab test browser-test docs export outputs bench lock
.NOTPARALLEL:

help: ## List these commands
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-13s %s\n", $$1, $$2}' Makefile

demo: $(PACKAGE) ## Run the paper's examples, solve a benchmark shop, and save charts in out/
	@$(BIN)/python tools/demo.py

lab: $(TOOLS) ## Open the tutorial in JupyterLab
	$(BIN)/jupyter-lab --allow-root --ServerApp.root_dir=. $(firstword $(sort $(wildcard nbs/paper/*.ipynb)))

# Both kinds of test depend on docs, so `make test browser-test` builds the site once.
test: docs ## Check the export, style, types and layers; run every notebook and test; build the site
	$(BIN)/python tools/export.py --check
	$(BIN)/python tools/readme.py --check
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/python tools/notebooks.py
	$(BIN)/pytest -q --numprocesses auto --maxprocesses 4 --dist worksteal

browser-test: docs ## Test the site and JupyterLab in headless Chromium, which is installed if need be
	@sh tools/chromium.sh
	$(BIN)/pytest -q --numprocesses 2 --dist worksteal tests/browser

docs: $(TOOLS) ## Build the site in _site/
	$(BIN)/python tools/docs.py

export: $(TOOLS) ## Write flowshop_nb/ and README.md from the notebooks
	$(BIN)/python tools/export.py
	$(BIN)/python tools/readme.py

outputs: $(TOOLS) ## Export, then run every notebook and save its outputs
	$(BIN)/python tools/export.py
	$(BIN)/python tools/notebooks.py --save
	$(BIN)/python tools/readme.py

# Without SUITES both scripts run in full. With it, each runs only if one of its own suites is named.
bench: $(PACKAGE) $(PEERS) ## Measure the solvers and their peers; takes SUITES="name ...", VRF=folder and DATA=folder
ifneq ($(if $(SUITES),$(filter-out peers_%,$(SUITES)),all),)
	$(BIN)/python benchmarks/measure.py $(filter-out peers_%,$(SUITES)) $(if $(VRF),--vrf "$(VRF)") $(if $(DATA),--data "$(DATA)")
endif
ifneq ($(if $(SUITES),$(filter peers_%,$(SUITES)),all),)
	$(BIN)/python benchmarks/peers.py $(filter peers_%,$(SUITES))
endif

lock: | $(BIN)/uv ## Pin the dependencies of pyproject.toml in requirements.txt
	$(BIN)/uv export --quiet --no-emit-project --all-extras --no-hashes --no-header --no-annotate -o requirements.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || { \
		echo "Python 3.11 or newer is needed, but '$(PYTHON) --version' says: $$($(PYTHON) --version 2>&1)"; \
		echo "Name another one, as in: make $(MAKECMDGOALS) PYTHON=python3.12"; exit 1; } >&2
	$(PYTHON) -m venv .venv

$(BIN)/uv: | $(BIN)/pip
	$(PIP) --constraint requirements.txt uv

$(PACKAGE): pyproject.toml settings.ini requirements.txt | $(BIN)/pip
	@echo "Installing flowshop_nb in .venv ..."
	@$(PIP) --constraint requirements.txt --editable .
	@touch $@

$(TOOLS): $(PACKAGE)
	@echo "Installing JupyterLab and the development tools in .venv ..."
	@$(PIP) --requirement requirements.txt
	@touch $@

$(PEERS): benchmarks/requirements.txt | $(BIN)/pip
	@echo "Installing the peers in .venv-bench ..."
	@$(BIN)/python -m venv .venv-bench
	@.venv-bench/bin/python -m pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@
