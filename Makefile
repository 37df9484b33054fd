PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

.PHONY: demo test test-postgresql check bench screenshots

demo: $(READY)
	@$(BIN)/python manage.py demo $(ARGS)

test: $(READY)
	@$(BIN)/python -m tests.browser.chromium
	$(PYTEST) $(ARGS)

test-postgresql: $(READY)
	$(BIN)/python -m tests.postgres $(PYTEST) --ignore tests/browser $(ARGS)

check: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(READY)
	@$(BIN)/python -m tests.benchmarks $(ARGS)

screenshots: $(READY)
	$(BIN)/python -m tests.browser.screenshots

$(READY): requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	@touch $@
