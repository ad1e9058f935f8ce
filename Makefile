# Every target makes .venv first, with plain python3 and pip.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test test-long lint format pictures settings

run: $(VENV)/.has-exo3d
	$(BIN)/exo3d run -o out $(or $(ARGS),--chair wheelchair --support armrests)

test: $(VENV)/.has-test
	$(BIN)/pytest -n auto --maxprocesses 8 --dist worksteal -m 'not long' $(ARGS)

test-long: $(VENV)/.has-test
	$(BIN)/pytest -n auto --maxprocesses 8 --dist worksteal -m long $(ARGS)

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: $(VENV)/.has-dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

pictures: $(VENV)/.has-test
	$(BIN)/python docs/pictures.py

settings: $(VENV)/.has-exo3d
	$(BIN)/python docs/reference.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "exo3d needs Python 3.11 or newer. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-exo3d: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --disable-pip-version-check --progress-bar off --editable .
	touch $@

$(VENV)/.has-test: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --disable-pip-version-check --progress-bar off --editable '.[test]'
	touch $(VENV)/.has-exo3d $@

$(VENV)/.has-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --disable-pip-version-check --progress-bar off --editable '.[dev]'
	touch $(VENV)/.has-exo3d $(VENV)/.has-test $@
