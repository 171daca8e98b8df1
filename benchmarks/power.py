"""Inputs that are easy to miss, and how often the default call names them.

In each table the input `x1` matters and `x4` to `x6` are idle. `make designs` prints the rates.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from numpy.random import Generator
from scipy.special import ndtri

import discrepancy_sa as dsa
from discrepancy_sa._arrays import Floats

# From six uniform columns, which it may change, to the output.
Shape = Callable[[pd.DataFrame, Generator], Floats | pd.Series]

IDLE = {"x4", "x5", "x6"}


def _failure(rate: float) -> Shape:
    def shape(X: pd.DataFrame, rng: Generator) -> pd.Series:
        load = 2 * ndtri(X["x1"]) + 1.5 * ndtri(X["x2"]) + ndtri(X["x3"])
        return load > load.quantile(1 - rate)

    return shape


def _rare_flag(X: pd.DataFrame, rng: Generator) -> pd.Series:
    X["x1"] = X["x1"].rank(pct=True) <= 0.025
    return X["x2"] + 2 * X["x1"]


def _rare_level(X: pd.DataFrame, rng: Generator) -> pd.Series:
    X["x1"] = np.where(X["x1"].rank(pct=True) <= 0.03, "peat", rng.choice(["clay", "sand"], len(X)))
    X["x4"] = rng.choice(list("abcdefgh"), len(X))
    return X["x2"] + 2 * (X["x1"] == "peat")


def _redone(X: pd.DataFrame, rng: Generator) -> pd.Series:
    """The last 150 runs are the first again, each with one input nudged."""
    x = X.to_numpy(copy=True)
    x[-150:] = x[:150]
    x[np.arange(-150, 0), np.arange(150) % 6] *= 0.9
    X[:] = x
    return X["x1"] > 0.7


def _noise(X: pd.DataFrame, rng: Generator) -> Floats:
    return rng.normal(size=len(X))


# The runs, and the shape. The tests were made to find the first set, and not tried on the others.
TUNED_ON: dict[str, tuple[int, Shape]] = {
    "decides a failure in 2% of the runs": (1_000, _failure(0.02)),
    "decides a failure in 1% of the runs": (1_000, _failure(0.01)),
    "lifts an output that is mostly zero": (300, lambda X, _: (X.x1 + X.x2 + X.x3 - 2.35).clip(0)),
    "is a flag that 2.5% of the runs set": (400, _rare_flag),
    "has an optimum worth 6% of the variance": (
        200,
        lambda X, _: 3 * X.x2 + 1.5 * X.x3 - 3.4 * (X.x1 - 0.5) ** 2,
    ),
    "is weak beside a strong one": (300, lambda X, _: X.x2 + 0.1 * X.x1),
    "causes a jump in 2% of the runs": (500, lambda X, _: X.x2 + X.x3 + 3 * (X.x1 > 0.98)),
    "sets a threshold, with some runs redone": (650, _redone),
}
OTHERS: dict[str, tuple[int, Shape]] = {
    "is a label, whose rare level matters": (400, _rare_level),
    "raises the rate of a rare count": (1_000, lambda X, rng: rng.poisson(0.12 * X.x1**3)),
    "only widens the output": (400, lambda X, rng: X.x2 + X.x1 * _noise(X, rng)),
    "acts only with another input": (300, lambda X, _: X.x3 + 3 * (X.x1 - 0.5) * (X.x2 - 0.5)),
    "is a wave of four periods": (300, lambda X, _: 2 * X.x2 + 0.3 * np.sin(8 * np.pi * X.x1)),
    "matters in a band of 4% of its range": (
        500,
        lambda X, _: X.x2 + (abs(X.x1 - 0.4) < 0.02),
    ),
    "is weak, in a skewed and noisy output": (
        500,
        lambda X, rng: np.exp(3 * X.x2 + 0.5 * X.x1 + 0.3 * _noise(X, rng)),
    ),
    "acts only with two other inputs": (
        500,
        lambda X, _: (X.x1 - 0.5) * (X.x2 - 0.5) * (X.x3 - 0.5),
    ),
    "is half of a diagonal wave": (500, lambda X, _: np.sin(4 * np.pi * (X.x1 + X.x2))),
}
SHAPES = TUNED_ON | OTHERS


def outcome(name: str, seed: int) -> dict[str, bool]:
    (n, shape), rng = SHAPES[name], np.random.default_rng([seed, len(name)])
    X = pd.DataFrame(rng.random((n, 6)), columns=[f"x{k + 1}" for k in range(6)])
    y = np.asarray(shape(X, rng), dtype=np.float64)
    result = dsa.analyze(X, y, n_resamples=199, n_jobs=1)
    named = {*result.standouts, *result.overlooked}
    return {
        "stands out": "x1" in result.standouts,
        "named": "x1" in named,
        "an idle one named": bool(named & IDLE),
    }


def power_table(n_tables: int, first_seed: int) -> pd.DataFrame:
    """In percent of the tables."""
    tasks = [(name, first_seed + seed) for name in SHAPES for seed in range(n_tables)]
    rows = pd.DataFrame(Parallel(-1)(delayed(outcome)(*task) for task in tasks))
    shares = rows.groupby([name for name, _ in tasks], sort=False).mean()
    return (100 * shares).round().astype(int).assign(runs=[n for n, _ in SHAPES.values()])
