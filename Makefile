PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: all test bench league designs dependent accuracy lab lock

all: $(READY)  ## every figure, table and report page
	$(BIN)/python run_all.py

test: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

bench: $(READY)  ## speed beside SALib, SciPy and dcor
	$(BIN)/python -m benchmarks.speed

league: $(READY)  ## accuracy and time beside other methods
	$(BIN)/python -m benchmarks.league

designs: $(READY)  ## false alarms and power, by design and measure
	$(BIN)/python -m benchmarks.designs

dependent: $(READY)  ## Shapley effects of dependent inputs, beside the nearest-neighbour estimator
	$(BIN)/python -m benchmarks.dependent

accuracy: $(READY)  ## rounding error against exact arithmetic
	$(BIN)/python -m benchmarks.accuracy

lab: $(READY)
	$(BIN)/jupyter lab notebooks

lock:  ## renew the pinned versions; needs uv
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.txt

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt -e .
	touch $@
