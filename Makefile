PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The R bridge is installed only where R is, so installing R later sets up afresh.
DEV := $(VENV)/.dev$(if $(shell command -v R),-with-r)
# The tests run in parallel, and their matrices are too small to gain from threads.
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: demo test lint docs proofs studies benchmark reference clean

demo: $(VENV)/.core
	@$(BIN)/sparsest demo

test: lint
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

lint: $(DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

docs: $(DEV)
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning docs build/docs
	@echo "The manual is in build/docs/index.html"

proofs: $(DEV)
	$(BIN)/python -m verification.proofs

studies: $(DEV)
	$(BIN)/python -m verification.studies.power --figure docs/images/power.png
	$(BIN)/python -m verification.studies.level
	$(BIN)/python -m verification.studies.rounding_level
	$(BIN)/python -m verification.studies.minimax_level
	$(BIN)/python -m verification.studies.notes
	$(BIN)/python -m verification.studies.false_alarms
	$(BIN)/python -m verification.studies.shuffled
	$(BIN)/python -m verification.studies.resampling_power
	$(BIN)/python -m verification.studies.resampling_level --runs 200
	$(BIN)/python -m verification.studies.designs
	$(BIN)/python -m verification.studies.counts level
	$(BIN)/python -m verification.studies.counts level --form tpm --runs 40
	$(BIN)/python -m verification.studies.counts level --form estimates --runs 40
	$(BIN)/python -m verification.studies.counts power
	$(BIN)/python -m verification.studies.counts power --fresh --runs 21 --deseq2-runs 3
	$(BIN)/python -m verification.studies.factors real
	$(BIN)/python -m verification.studies.factors level
	$(BIN)/python -m verification.studies.factors unequal
	$(BIN)/python -m verification.studies.factors power
	$(BIN)/python -m verification.studies.factors sva
	$(BIN)/python -m verification.studies.discoveries level
	$(BIN)/python -m verification.studies.discoveries few
	$(BIN)/python -m verification.studies.discoveries power
	$(BIN)/python -m verification.studies.discoveries planted
	$(BIN)/python -m verification.studies.discoveries totals
	$(BIN)/python -m verification.studies.discoveries independent

benchmark: $(DEV)
	$(BIN)/python -m verification.studies.benchmark

reference: $(DEV)
	$(BIN)/python -m verification.registry

clean:
	rm -rf $(VENV) build dist .mypy_cache .pytest_cache .ruff_cache .hypothesis

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "sparsest needs Python 3.11 or later: run make PYTHON=/path/to/a/newer/python")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet -e .
	@touch $@

$(DEV): pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet -e ".[dev]"
	$(if $(shell command -v R),-$(BIN)/python -m sparsest.r.install --quiet)
	@touch $@ $(VENV)/.core
