PYTHON ?= python3
CORES ?= all
TESTS ?= not slow and not peer
VENV := .venv
BIN := $(VENV)/bin

.PHONY: run setup test lint format docs site clean

run: setup ## Run the stocks of config/config.yaml
	$(BIN)/stockwright run --cores $(CORES)

setup: $(VENV)/.installed ## Make .venv from the pinned versions

test: setup ## Run the tests; TESTS= adds the slow ones and those against a live peer
	$(BIN)/python -m pytest -n auto --maxprocesses 4 -m "$(TESTS)" $(PYTEST_ARGS)

lint: site ## Check style, types, layers, rules and the manual
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

format: $(VENV)/.linters
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .
	$(BIN)/snakefmt Snakefile workflow

docs: setup ## Rewrite the stock-file reference from the models
	$(BIN)/python -m stockwright.plan.reference > docs/stock-file.md

site: $(VENV)/.linters ## Build the manual into site/, and check its links
	$(BIN)/mkdocs build --strict

clean: ## Remove results and logs; downloads stay
	rm -rf results logs .snakemake

$(VENV)/.installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Stockwright needs Python 3.11 or later: make PYTHON=python3.12")'
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -qq --no-compile --no-deps -r requirements.txt
	$(BIN)/python -m pip install -qq --no-deps -e .
	@# Imports are some three times slower without bytecode. pip would compile it on one core.
	-@$(BIN)/python -W ignore -m compileall -qq -j 0 -x '/tests/' $(VENV)/lib workflow/stockwright
	touch $@

$(VENV)/.linters: $(VENV)/.installed requirements-lint.txt
	$(BIN)/python -m pip install --quiet -r requirements-lint.txt
	touch $@
