PYTHON ?= python3
BIN := .venv/bin
FOLDERS := cli examples flows model report schemas sources tasks warehouse
export PREFECT_SERVER_ANALYTICS_ENABLED := false
export DO_NOT_TRACK := 1
unexport PYTHONDONTWRITEBYTECODE
PYTEST := OPENBLAS_NUM_THREADS=1 POLARS_MAX_THREADS=1 $(BIN)/pytest -n 2

.PHONY: demo test drills lint types wheel-check docs bench constraints warehouse-format

demo: .venv/installed
	test -d demo || $(BIN)/capwright init demo
	$(BIN)/capwright run demo

test: .venv/installed
	$(PYTEST) --dist loadfile -m 'not drill'

# Whole runs that are scheduled, killed, starved of disk or spread over workers.
drills: .venv/installed
	$(PYTEST) --dist loadfile -m drill

lint: .venv/installed types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p capwright
	PYTHONPATH=build/types $(BIN)/lint-imports

# mypy and import-linter need the folders under one `capwright` folder, as they are installed.
types:
	@mkdir -p build/types/capwright
	@for folder in $(FOLDERS); do ln -sfn ../../../$$folder build/types/capwright/$$folder; done

wheel-check: .venv/installed
	bash .ci/check-install

docs: .venv/installed
	$(BIN)/python docs/generate.py

bench: .venv/installed
	$(BIN)/python benchmarks/run.py $(ONLY)

# After a change to the definition of a table.
warehouse-format: .venv/installed
	PYTHONPATH=tests $(BIN)/python tests/warehouse/regenerate.py

constraints: .venv/installed
	$(BIN)/pip freeze --exclude-editable > constraints.txt

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
