PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
OLDEST := build/oldest

.PHONY: all site test lint pytest oldest browser bench league designs dependent accuracy lab lock

all: $(READY)  ## every figure, table and notebook, and the site
	$(BIN)/python run_all.py

site: $(READY)  ## the site alone, from the notebooks as they are
	$(BIN)/python run_all.py --site-only

test: $(READY)  ## the static checks and the tests, side by side
	@$(MAKE) --no-print-directory -j 2 lint pytest

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Idle OpenBLAS threads spin by default, on the core that the other worker needs. With 4, the least
# value that OpenBLAS takes, they sleep after 2^4 cycles.
pytest: $(READY)
	OPENBLAS_THREAD_TIMEOUT=4 $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

# Numba gets a cache of its own, or each of its two versions would overwrite the other's.
# The stored results were pickled with pandas 3, and an older pandas cannot open those.
oldest: $(OLDEST)/.ready  ## test reading and analysis on the oldest allowed versions
	NUMBA_CACHE_DIR=$(abspath $(OLDEST))/numba $(OLDEST)/bin/pytest -W error tests/analysis tests/cli \
		--ignore tests/analysis/results/test_migration.py -W ignore::FutureWarning:SALib.util

browser: site  ## walk the site and JupyterLab in Chromium; see docs/architecture.md
	$(BIN)/pytest tests/browser/walk_site.py tests/browser/walk_lab.py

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
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/notebooks/00_start.ipynb

lock:  ## renew the pinned versions; needs uv
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.txt

# pip would compile on one core, and the libraries' own tests too, which takes longer.
$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -r requirements.txt -e .
	-$(BIN)/python -m compileall -qq -j 0 -x '\.venv/.*/tests/' .venv/lib discrepancy_sa
	touch $@

# Each lower bound in pyproject.toml becomes a pin. The tests' own tools are as new as those allow.
# pyparsing 3.3 warns of the calls that the oldest Matplotlib makes.
$(OLDEST)/.ready: pyproject.toml
	$(PYTHON) -m venv --clear $(OLDEST)
	grep -oE '"[^" ]+>=[0-9.]+"' $< | sed -E 's/"|\[.*\]//g; s/>=/==/' > $(OLDEST)/pins.txt
	$(OLDEST)/bin/python -m pip install --quiet --disable-pip-version-check \
		--constraint $(OLDEST)/pins.txt -e '.[dask,parquet,dev]' SALib 'pyparsing<3.3'
	touch $@
