PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test pytest programs lint bench docs clean

run: $(VENV)/.run
	$(BIN)/lobelab

test: lint pytest

pytest: $(VENV)/.test programs
	$(BIN)/python tests/programs.py --or-playwrights
	$(BIN)/pytest

programs:
	$(PYTHON) tests/programs.py

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks

docs: $(VENV)/.run
	$(BIN)/python -m lobelab.study.publications.manual docs/publications.md

clean:
	rm -rf $(VENV) build dist .hypothesis .mypy_cache .pytest_cache .ruff_cache

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(None if sys.version_info >= (3, 11) else \
		"lobelab needs Python 3.11 or newer. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/.test $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@ $(VENV)/.run
