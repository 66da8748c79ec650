PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

TARGET ?= progen_max
SECONDS_TO_FUZZ ?= 600

.PHONY: install demo test test-lowest lint docs fuzz

install: $(VENV)/.installed

$(VENV)/.runnable: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $(VENV)/.runnable $@

demo: $(VENV)/.runnable
	$(BIN)/hiveplan demo

test: install
	$(BIN)/pytest -n 2

test-lowest: install
	$(BIN)/pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --seed --python $(BIN)/python build/lowest
	$(BIN)/uv pip install --quiet --python build/lowest --resolution lowest-direct --editable ".[dev]"
	build/lowest/bin/pytest -n 2

docs: install
	$(BIN)/pip install --quiet --editable ".[docs]"
	$(BIN)/mkdocs build --strict

fuzz: install
	$(BIN)/pip install --quiet atheris
	$(BIN)/python fuzz/run.py $(TARGET) build/fuzz $(SECONDS_TO_FUZZ)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
