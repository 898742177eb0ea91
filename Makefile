PYTHON ?=
OUT ?= results
# Optional: a cluster profile, a number of workers, and the authors' result files.
SLURM ?=
JOBS ?=
PUBLISHED ?=
# For `make benchmark`: folders of instance files. Without them it runs generated instances.
FOLDERS ?=

BIN := .venv/bin
PAPER_STUDIES ?= configs/knapsack.yaml configs/scheduling.yaml
AUTHORS_STUDIES ?= configs/authors-knapsack.yaml configs/authors-scheduling.yaml
MORE_STUDIES ?= $(AUTHORS_STUDIES) $(patsubst %,configs/%.yaml,baseline-scheduling baseline-knapsack \
                scheduling-100-5 uniform identical \
                profiles-uniform profiles-identical sensitivity-knapsack sensitivity-scheduling \
                details-knapsack details-scheduling $(if $(PUBLISHED),scheduling-published)) \
                $(sort $(wildcard configs/growth-*.yaml))
# The three slowest studies answer their questions with fewer seeds than their configs have.
SAMPLE_SEEDS ?= 12
SAMPLED := $(filter configs/baseline-% configs/sensitivity-scheduling.yaml,$(MORE_STUDIES))
WHOLE := $(filter-out $(SAMPLED),$(MORE_STUDIES))
WORKERS := $(if $(JOBS),--jobs $(JOBS))
RUN := $(BIN)/bnbexp run $(WORKERS) $(if $(SLURM),--slurm "$(SLURM)")
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile \
           --only-binary numba,llvmlite,ortools,pyscipopt -c constraints.txt
PYTEST := $(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal
# For `make quick`: the paper's search against brute force, and a little of everything around it.
QUICK := knapsack scheduling/test_search.py search/test_driver.py search/test_explanation.py \
         core custom/test_examples.py tuned/test_single.py formats/test_reader.py \
         replication/test_necessity.py replication/test_claims.py verify/test_lemmas.py \
         store/test_store.py jit/test_calls.py test_package.py
LOG := $(OUT)/reproduce.log
STAGE := sh scripts/stage.sh "$(LOG)"
# Packages are installed without their bytecode, so Python must be able to keep what it makes.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: paper reproduce smoke benchmark test quick lint setup

paper:
	@echo "The paper's Figures 4 to 8, $(if $(SLURM),through Slurm,on this machine). Progress is in $(LOG); a stopped run resumes."
	@$(STAGE) "Setting up .venv" $(MAKE) --no-print-directory setup
	@$(STAGE) "The paper's two studies, and the authors' runs" $(RUN) --out "$(OUT)" $(PAPER_STUDIES) $(AUTHORS_STUDIES)
	@$(STAGE) "The figures" $(BIN)/bnbexp report $(WORKERS) "$(OUT)" $(PUBLISHED:%=--published %)
	@echo "The figures are in $(OUT)/paper/, and $(OUT)/report.html shows them."

reproduce:
	@echo "The paper's studies and ours, $(if $(SLURM),through Slurm,on this machine). Progress is in $(LOG); a stopped run resumes."
	@$(STAGE) "Setting up .venv" $(MAKE) --no-print-directory setup
	@$(STAGE) "The paper's two studies" $(RUN) --out "$(OUT)" $(PAPER_STUDIES)
	@$(if $(SAMPLED),$(STAGE) "Beside SCIP; ties in scheduling" $(RUN) --out "$(OUT)" --set instances.seeds=$(SAMPLE_SEEDS) $(SAMPLED))
	@$(if $(WHOLE),$(STAGE) "The other studies" $(RUN) --out "$(OUT)" $(WHOLE))
	@$(STAGE) "Verifying every run" $(BIN)/bnbexp verify $(WORKERS) "$(OUT)"
	@$(STAGE) "The report" $(BIN)/bnbexp report $(WORKERS) "$(OUT)" $(PUBLISHED:%=--published %)
	@echo; if [ -f "$(OUT)/paper/findings.txt" ]; then fold -s -w 100 "$(OUT)/paper/findings.txt"; echo; fi
	@echo "Read $(OUT)/report.html."
	@if [ -f "$(OUT)/paper/paper.tex" ]; then echo "The figures and tables for print are in $(OUT)/paper/paper.tex."; fi

smoke: setup
	$(RUN) --out "$(OUT)/tiny" configs/smoke.yaml configs/smoke-scheduling.yaml
	$(BIN)/bnbexp verify $(WORKERS) "$(OUT)/tiny"
	$(BIN)/bnbexp plot $(WORKERS) "$(OUT)/tiny"

benchmark: setup
	$(BIN)/python scripts/bench/bench_solvers.py --out "$(OUT)/benchmark" $(FOLDERS)

test: .venv/.dev
	$(PYTEST)

quick: .venv/.dev
	$(PYTEST) $(QUICK:%=tests/%)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

setup: .venv/.installed
	@:

$(BIN)/python:
	@python=$$(sh scripts/find_python.sh "$(PYTHON)") && echo "$$python -m venv .venv" && \
	  { "$$python" -m venv .venv || { rm -rf .venv; exit 1; }; }

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e ".[slurm]"
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e ".[dev]"
	@touch $@ .venv/.installed
