ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif
# In the order that tests/conftest.py gives the files, and from a newly migrated database.
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder --cache-clear
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

# Each notes that a file of requirements is installed.
TO_RUN := .venv/.to-run
TO_TEST := .venv/.to-test
QUICKFIX := .venv/.quickfix

.PHONY: demo test test-postgresql test-quickfix test-queues check bench screenshots

demo: $(TO_RUN)
	@$(BIN)/python manage.py demo $(ARGS)

test: $(TO_TEST)
	@$(BIN)/python -m tests.browser.chromium
	$(PYTEST) $(ARGS)

test-postgresql: $(TO_TEST)
	$(BIN)/python -m tests.postgres $(PYTEST) --ignore tests/browser $(ARGS)

test-quickfix: $(QUICKFIX)
	$(BIN)/python -m pytest -m quickfix tests/trace $(ARGS)

test-queues: $(TO_TEST)
	$(PYTEST) -m broker tests/queues $(ARGS)

check: $(TO_TEST)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(TO_TEST)
	@$(BIN)/python -m tests.benchmarks $(ARGS)

screenshots: $(TO_TEST)
	$(BIN)/python -m tests.browser.screenshots

$(TO_RUN): requirements.txt
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or later is needed: make PYTHON=python3.11')"
	$(PYTHON) -m venv .venv
	$(INSTALL) -r $<
	@echo $< > $@

$(TO_TEST): tests/requirements.txt $(TO_RUN)
	$(INSTALL) -r $<
	@echo $< > $@

$(QUICKFIX): tests/trace/requirements.txt $(TO_TEST)
	$(INSTALL) -r $<
	@echo $< > $@
