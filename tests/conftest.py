import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

ROOT = Path(__file__).parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    # The notebooks take as long as all the rest, so in a parallel run they start first.
    items.sort(key=lambda item: item.path.name != "test_run_all.py")


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def reference():
    return lambda name: pd.read_csv(ROOT / "data" / "reference" / f"{name}_r.csv")


@pytest.fixture(scope="session")
def notebook_functions():
    """What the cell of a notebook that holds `marker` defines."""

    def define(name, marker):
        cells = json.loads((ROOT / "notebooks" / f"{name}.ipynb").read_text("utf-8"))["cells"]
        (code,) = (text for cell in cells if marker in (text := "".join(cell["source"])))
        exec(code, names := {"np": np})
        return names

    return define
