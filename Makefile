# Needs only Python 3.11 or later. Another interpreter: make run PYTHON=python3.12
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: run test reference lint

run: $(VENV)/.has-core
	$(BIN)/python -m runtime.main cluster lesmis --seed Myriel --size 10 --phi 0.2

# Many tests start a new Python, which would compile the whole project again if it could not keep bytecode.
test: $(VENV)/.has-test
	PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest -n auto --dist worksteal

# The runtime against the reference simulator, on many more cases than `make test` tries.
reference: $(VENV)/.has-test
	REFERENCE_RUNS=20000 $(BIN)/python -m pytest -n auto tests/reference

lint: $(VENV)/.has-test $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python .ci/docstrings.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("heatsweep needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/.has-core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

# Installs the extra of that name.
$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@
