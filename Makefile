PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup
USUAL := not install and not fuzz and not redmine

# Without cached bytecode, each of the many processes would compile the whole source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run install test test-processes test-services test-install test-redmine fuzz check bench

run: .venv/.runtime
	@exec $(BIN)/srel serve --demo $(ARGS)

install: .venv/.development

test: .venv/.development
	$(PYTEST) -m 'not processes and $(USUAL)' $(ARGS)

# With real servers, workers and a browser.
test-processes: .venv/.development
	$(PYTEST) -m 'processes and $(USUAL)' $(ARGS)

# pg_virtualenv, from Debian's postgresql package, starts a throwaway server and names it in PG* variables.
test-services: .venv/.development
	DATABASE_URL=postgres:///srel pg_virtualenv -t $(PYTEST) -m 'database and $(USUAL)' $(ARGS)

test-install: .venv/.development
	$(BIN)/pytest -m install $(ARGS)

test-redmine: .venv/.development
	$(BIN)/pytest -m redmine $(ARGS)

fuzz: .venv/.development
	$(BIN)/pytest -m fuzz --capture=no $(ARGS)

check: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run --settings tests.settings

bench: .venv/.benchmarks
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "SRel needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.runtime: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing SRel into .venv (a minute or two, once)"
	$(PIP) --editable .
	@touch $@

.venv/.development: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[dev]'
	@touch $@ .venv/.runtime

.venv/.benchmarks: .venv/.development
	$(PIP) --editable '.[dev,bench]'
	@touch $@
