# `make help` lists the targets.

PYTHON ?= python3

# Use the environment at hand if it has the package (as on Binder); otherwise build .venv.
HAS_PACKAGE := $(shell $(PYTHON) -I -c "from importlib.util import find_spec as f; print(all(map(f, ['wabah', 'papermill', 'nbval', 'xdist', 'ipywidgets'])))" 2>/dev/null)
ifeq ($(HAS_PACKAGE),True)
PY := $(PYTHON)
ENV :=
else
PY := .venv/bin/python
ENV := .venv/installed
endif

# If PYTHON is named, and .venv was built from another, build it again.
WHICH = -I -c "import os, sys; print(os.path.realpath(sys.base_prefix), sys.version)" 2>/dev/null
ifneq ($(origin PYTHON),file)
ifneq ($(shell $(PYTHON) $(WHICH)),$(shell .venv/bin/python $(WHICH)))
.PHONY: .venv/installed
endif
endif

# Whichever wabah is installed, run the one in this checkout.
RUN = PYTHONPATH="$(CURDIR)/lib" $(PY)

ifeq ($(origin WABAH_MIRROR),undefined)
ifneq ($(wildcard ../shared/data),)
export WABAH_MIRROR := $(abspath ../shared/data)
endif
endif

.PHONY: help reproduce test env data demo restore refresh lint bench html lab binder-link examples clean
.NOTPARALLEL:

help: ## list the targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' Makefile | awk -F'|' '{printf "make %-12s %s\n", $$1, $$2}'

reproduce: ## run the notebooks, and fail unless their results are ours (STRICT=1: or if data are missing)
demo: ## run them on simulated data, into build/demo/
data: ## fetch and verify the public files
restore: ## undo your changes to the notebooks, and keep a copy of them
refresh: ## store new results as ours: in notebooks/, figures/ and the README (ONLY=paper)
html: ## build the book into build/html/
binder-link: ## print the Binder link and badge for this clone's remote
examples: ## simulate data/examples/ again
reproduce demo data restore refresh html binder-link examples: $(ENV)
	@$(RUN) -m wabah.run $@

test: $(ENV) ## run pytest, and nbval on the notebooks (ONLY=paper; STRICT=1: skip nothing)
	@$(RUN) -c "from wabah.cases import sources as s; print(*s.missing(s.registry()), sep='\n', end='')"
	$(RUN) -m pytest --nbval --nbval-current-env --numprocesses=auto --maxprocesses=4 \
		--dist=loadgroup --no-loadscope-reorder $(if $(ONLY),--paper="$(ONLY)")

env: $(ENV) ## build .venv from requirements.txt, unless the package is installed already

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c "import sys; sys.exit(0 if (3, 11) <= sys.version_info[:2] <= (3, 14) else 'The pinned packages need Python 3.11 to 3.14. Name one: make PYTHON=python3.13')"
	@$(PYTHON) -c "import os, sys; sys.exit('On Windows, run make inside WSL.' if os.name == 'nt' else 0)"
	@echo "Building .venv; this takes a minute or two, once."
	@$(PYTHON) -m venv --clear .venv
	@.venv/bin/python -m pip install --quiet --no-deps -r requirements.txt
	@.venv/bin/python -m pip install --quiet --no-deps --no-build-isolation -e .
	@touch $@

lint: $(ENV) ## run ruff on all code, and mypy on lib/
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy

bench: $(ENV) build/rival/installed ## score the estimators and time the commands (ONLY=name: just that one; INDONESIA=, NYC=, DENGUE=, FLU=, HUB=: clones)
	@$(PY) -m pip install --quiet --no-deps --upgrade --target build/bench-packages -r bench/requirements.txt
	@PYTHONPATH="$(CURDIR)/lib:$(CURDIR)/build/bench-packages" $(PY) bench/run.py $(ONLY)

# Its pins need Python 3.11. On a later one it stays empty, and the benchmark says what it left out.
build/rival/installed: bench/rival-requirements.txt | $(ENV)
	@$(PY) -m venv --clear build/rival
	@build/rival/bin/python -m pip install --quiet --no-deps -r $<
	@touch $@

# JupyterLab's terminal finds `wabah` by this PATH, which a login shell would reset.
lab: $(ENV) ## open the start page in JupyterLab
	@PATH="$$($(PY) -c "import sysconfig; print(sysconfig.get_path('scripts'))"):$$PATH" \
	$(RUN) -m jupyterlab --ServerApp.root_dir="$(CURDIR)" \
		--ServerApp.terminado_settings="{'shell_command': ['$${SHELL:-sh}']}" \
		--LabApp.default_url=/lab/tree/notebooks/00_start.ipynb

clean: ## remove build/ and the caches; keep .venv, data/raw/ and figures/
	rm -rf build dist .pytest_cache .ruff_cache .mypy_cache
	find lib tests bench -name __pycache__ -prune -exec rm -rf {} +
