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
MORE_STUDIES ?= $(patsubst %,configs/%.yaml,baseline-scheduling baseline-knapsack \
                authors-knapsack authors-scheduling scheduling-100-5 uniform identical \
                profiles-uniform profiles-identical sensitivity-knapsack sensitivity-scheduling \
                details-knapsack details-scheduling $(if $(PUBLISHED),scheduling-published)) \
                $(sort $(wildcard configs/growth-*.yaml))
# The three dearest studies answer their questions with fewer seeds than their configs have.
SAMPLE_SEEDS ?= 12
SAMPLED := $(filter configs/baseline-% configs/sensitivity-scheduling.yaml,$(MORE_STUDIES))
WHOLE := $(filter-out $(SAMPLED),$(MORE_STUDIES))
RUN := $(BIN)/bnbexp run $(if $(JOBS),--jobs $(JOBS)) $(if $(SLURM),--slurm "$(SLURM)")
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile \
           --only-binary numba,llvmlite,ortools,pyscipopt -c constraints.txt
stage = @echo; echo "== $$(date +%T) $(1)"

.PHONY: reproduce smoke benchmark test lint setup

reproduce:
	@echo "This sets up .venv, runs the paper's two studies $(if $(SLURM),through Slurm,on this machine) and draws them, then runs"
	@echo "the other studies, verifies all, and writes a report to $(OUT)/. It resumes if it is stopped."
	$(call stage,Set-up)
	@$(MAKE) --no-print-directory setup
	$(call stage,The studies of the paper)
	@$(RUN) --out "$(OUT)" $(PAPER_STUDIES)
	@$(BIN)/bnbexp plot "$(OUT)" --update
	@echo "You can look at the figures in those folders now."
	$(call stage,The other studies)
	@$(if $(SAMPLED),$(RUN) --out "$(OUT)" --set instances.seeds=$(SAMPLE_SEEDS) $(SAMPLED))
	@$(if $(WHOLE),$(RUN) --out "$(OUT)" $(WHOLE))
	$(call stage,Figures beside verification and the report)
	@$(BIN)/bnbexp plot "$(OUT)" --update & drawing=$$!; \
	  $(BIN)/bnbexp verify "$(OUT)" && $(BIN)/bnbexp report "$(OUT)" $(PUBLISHED:%=--published %); \
	  reported=$$?; wait $$drawing && exit $$reported
	$(call stage,Done)

smoke: setup
	$(RUN) --out "$(OUT)/tiny" configs/smoke.yaml configs/smoke-scheduling.yaml
	$(BIN)/bnbexp verify "$(OUT)/tiny"
	$(BIN)/bnbexp plot "$(OUT)/tiny"

benchmark: setup
	$(BIN)/python scripts/bench/bench_solvers.py --out "$(OUT)/benchmark" $(FOLDERS)

test: .venv/.dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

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
