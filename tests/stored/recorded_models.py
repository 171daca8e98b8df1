"""The models of `third_release_records.json`. An edit to their code voids those records."""

import argparse
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

SOILS = {"clay": [1.5, 2], "sand": {"depth": np.arange(3.0)}}
WEATHER = pd.DataFrame({"month": np.arange(12_000) % 12, "site": "north", "rain": 1.0})
GRID, STEPS = np.arange(1_000_001.0), list(range(10_001))
ARGUMENTS = argparse.Namespace(slope=2)
SETTINGS = {"slope": 2}


@dataclass
class Pond:
    depth: float

    def __call__(self, a, b):
        return self.depth * a


def small_values(a, b, offset):
    return a * SOILS["clay"][0] + offset


def long_tables(a, b):
    return a * WEATHER["rain"].iloc[-1] + GRID[-1] + STEPS[-1]


def with_state(a, b):
    SETTINGS.update(a=a)
    return SETTINGS["slope"] * ARGUMENTS.slope * a


MODELS = {
    "small values": partial(small_values, offset=1),
    "long tables": long_tables,
    "state": with_state,
    "object": Pond(3),
}
