PYTHON ?= python3
OUT ?= results
# Optional: a cluster profile, a number of workers, and the authors' result files.
SLURM ?=
JOBS ?=
PUBLISHED ?=

BIN := .venv/bin
STUDIES := knapsack scheduling scheduling-published baseline-knapsack baseline-scheduling \
           uniform identical sensitivity-knapsack sensitivity-scheduling
RUN := $(BIN)/bnbexp run $(if $(JOBS),--jobs $(JOBS)) $(if $(SLURM),--slurm "$(SLURM)")
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
stage = @echo; echo "== $$(date +%T) $(1)"

.PHONY: reproduce smoke benchmark test lint setup

reproduce:
	@echo "This sets up .venv, runs these studies $(if $(SLURM),through Slurm,on this machine), verifies them,"
	@echo "and writes figures and a report to $(OUT)/. It resumes if it is stopped."
	@printf '  %s\n' $(STUDIES)
	$(call stage,Set-up)
	@$(MAKE) --no-print-directory setup
	$(call stage,Runs)
	@$(RUN) --out "$(OUT)" $(STUDIES:%=configs/%.yaml)
	$(call stage,Verification)
	@$(BIN)/bnbexp verify "$(OUT)"
	$(call stage,Figures)
	@$(BIN)/bnbexp plot "$(OUT)"
	$(call stage,Report)
	@$(BIN)/bnbexp report "$(OUT)" $(PUBLISHED:%=--published %)

smoke: setup
	$(RUN) --out "$(OUT)/tiny" configs/smoke.yaml configs/smoke-scheduling.yaml
	$(BIN)/bnbexp verify "$(OUT)/tiny"
	$(BIN)/bnbexp plot "$(OUT)/tiny"

benchmark: setup
	$(BIN)/python scripts/bench_solvers.py --out "$(OUT)/benchmark"

test: .venv/.dev
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

setup: .venv/.installed
	@:

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("bnbexp needs Python 3.11 or newer: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e ".[slurm]"
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e ".[dev]"
	@touch $@ .venv/.installed
