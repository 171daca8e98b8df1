"""`weighted` on models with jumps, beside boosted trees. The league prints these tables.

The models serve for no tuning of the search for steps. Tune it on others.
"""

from collections.abc import Callable
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri
from sklearn.ensemble import GradientBoostingRegressor

import discrepancy_sa as dsa
from discrepancy_sa._arrays import Floats
from discrepancy_sa.analysis.scoring.fit_notes import POOR_FIT

from .coverage import shares_beside_truth
from .published import error, jansen
from .timing import timed

SEED = 40
N_INPUTS = 6
N_RUNS, N_TABLES = 200, 8
# For the direction of a single step: the runs, and how many tables of each model.
STEP_TABLES = ((100, 3), (400, 2), (1_000, 2), (5_000, 1))
_FRESH_RUNS = 4_000


class Model(NamedTuple):
    """A function of six columns, which `inputs` makes from points in the unit cube."""

    function: Callable[..., Floats]
    direction: str | None = None  # of the first input, if its effect has one step and goes one way
    inputs: Callable[[Floats], Floats] = np.asarray
    noise: float = 0.0  # in standard deviations of the output

    def outputs(self, X: Floats) -> Floats:
        return self.function(*X.T)

    def runs(self, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        X = self.inputs(rng.random((n, N_INPUTS)))
        y = self.outputs(X)
        return X, y + self.noise * y.std() * rng.normal(size=n)


MODELS = {
    "A relief valve": Model(lambda a, b, c, *_: 2 * b + c**2 - 2.5 * (a > 0.82), "falls"),
    "A spillway": Model(lambda a, b, c, *_: (a > 0.65) * (1 + 2 * b) + 0.5 * c, "rises"),
    "A cold start, in 7% of the runs": Model(
        lambda a, b, c, *_: 5.0 * (a < 0.07) + np.exp(b) * c, "falls"
    ),
    "A fee on a slope": Model(lambda a, b, c, *_: a + 1.5 * (a > 0.35) + np.sin(3 * b), "rises"),
    "A noisy trip": Model(lambda a, b, c, *_: b - c - 2.0 * (a > 0.55), "falls", noise=0.25),
    "A limit on a normal load": Model(
        lambda a, b, c, *_: 4.0 * (a > 1.1) + b + 0.4 * b * c, "rises", ndtri
    ),
    "A limit on a lognormal dose": Model(
        lambda a, b, c, *_: np.log(b) + 0.3 * c - 3.0 * (a > 1.6),
        "falls",
        lambda points: np.exp(0.6 * ndtri(points)),
    ),
    "A quorum of 30 members": Model(
        lambda a, b, c, *_: 25.0 * (a >= 21) + b + c / 3, "rises", lambda u: np.ceil(30 * u)
    ),
    "Three breakers": Model(
        lambda a, b, c, d, *_: 2.0 * (a > 0.25) - 1.5 * (b > 0.6) + 2.5 * (c > 0.88) + d
    ),
    "A tariff with three bands": Model(lambda a, b, *_: 1.0 * (a > 0.3) + 2.0 * (a > 0.75) + b),
    "A change of regime": Model(lambda a, b, c, *_: np.where(a > 0.45, 1 + 2 * b, c**2)),
    "Two alarms at once": Model(lambda a, b, c, *_: 3.0 * (a > 0.5) * (b < 0.55) + c),
    "A limit on a sum": Model(lambda a, b, c, *_: 2.0 * (a + b > 1.2) + c),
}


@cache
def truth(name: str) -> Floats:
    model = MODELS[name]
    return jansen(model.outputs, model.inputs, N_INPUTS, 2**16)


def _generator(name: str, n: int, number: int) -> np.random.Generator:
    return np.random.default_rng([SEED, list(MODELS).index(name), n, number])


def play_fit(name: str, number: int) -> dict[str, Any]:
    """Score one table's fit. The trees get all its runs, and are scored on fresh ones."""
    model, rng = MODELS[name], _generator(name, N_RUNS, number)
    X, y = model.runs(N_RUNS, rng)
    result, seconds = timed(dsa.analyze, X, y, measure="weighted", n_jobs=1)
    trees = GradientBoostingRegressor(random_state=0).fit(X, y)
    covered = shares_beside_truth(result, truth(name))["covered"]
    return {
        "model": name,
        "predicted": result.predicted,
        "trees": trees.score(*model.runs(_FRESH_RUNS, rng)),
        "error": error(result.table["score"], truth(name)),
        "covered": covered.sum(),
        "shares": len(covered),
        "seconds": seconds,
    }


def fit_cases() -> list[tuple[str, int]]:
    return list(product(MODELS, range(N_TABLES)))


def fit_summary(tables: pd.DataFrame) -> pd.DataFrame:
    rows = {
        name: {
            "Median `predicted`": f"{part['predicted'].median():.2f}",
            "Boosted trees": f"{part['trees'].median():.2f}",
            "Poor fits": f"{(part['predicted'] < POOR_FIT).sum()} of {len(part)}",
            "Error": f"{np.exp(np.log(part['error']).mean()):.3f}",
            "Covered": f"{part['covered'].sum()} of {part['shares'].sum()}",
            "Seconds": f"{part['seconds'].mean():.2g}",
        }
        for name, part in [*tables.groupby("model", sort=False), ("All", tables)]
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def play_direction(name: str, n: int, number: int) -> dict[str, Any]:
    model = MODELS[name]
    X, y = model.runs(n, _generator(name, n, number))
    result = dsa.analyze(X, y, measure="weighted", n_resamples=199, n_jobs=1)
    return {"model": name, "n": n, "right": result.directions.get("x1") == model.direction}


def direction_cases() -> list[tuple[str, int, int]]:
    names = [name for name, model in MODELS.items() if model.direction]
    return [
        (name, n, number)
        for name, (n, repeats) in product(names, STEP_TABLES)
        for number in range(repeats)
    ]


def direction_summary(tables: pd.DataFrame) -> pd.DataFrame:
    counts = {
        f"N = {n:,}": f"{right.sum()} of {len(right)}" for n, right in tables.groupby("n")["right"]
    }
    return pd.DataFrame(counts, index=['Rightly called "rises" or "falls"'])
