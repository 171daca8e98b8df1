"""How often `weighted`'s intervals hold the true total index, and how wide they are.

The league prints this table. It has models that the measure was not tuned on, and designs.
"""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import discrepancy_sa as dsa
from discrepancy_sa._arrays import Floats
from discrepancy_sa.analysis.common.notes import Kind

from .designs import DESIGNS
from .published import OTHER_NAMES, Published, truth

SMALLEST_SHARE = 0.01  # the coverage of smaller ones is not counted
GOOD_FIT, POOR_FIT = 0.95, 0.6  # in `predicted`
SEED = 20
# The notes that say that the shares rest on too little, or are of other runs than were asked about.
WARNINGS = {Kind.BEYOND_OUTPUTS, Kind.EXTRAPOLATED, Kind.UNREACHED_VALUES, Kind.WILD_RUNS}

Sampler = Callable[[np.random.Generator, int, int], Floats]


def _of_designs(name: str) -> Sampler:
    return lambda rng, n, d: DESIGNS[name](rng, n, d, None)


def _saltelli(rng: np.random.Generator, n: int, d: int) -> Floats:
    halves = np.hsplit(dsa.samplers.sample(n // (d + 1), 2 * d, seed=rng), 2)
    return dsa.samplers.jansen_design(*halves)


def _replicated(rng: np.random.Generator, n: int, d: int) -> Floats:
    return rng.random((n // 4, d)).repeat(4, axis=0)


# For each kind of table: its points in the unit cube, its runs, and its noise in deviations of y.
TABLES: dict[str, tuple[Sampler, int, float]] = {
    "Random, N = 100": (_of_designs("random"), 100, 0),
    "Random, N = 400": (_of_designs("random"), 400, 0),
    "Random, N = 800": (_of_designs("random"), 800, 0),
    "Random with noise, N = 200": (_of_designs("random"), 200, 0.7),
    "Latin hypercube, N = 128": (_of_designs("Latin hypercube"), 128, 0),
    "Sobol' points, N = 128": (_of_designs("Sobol'"), 128, 0),
    "Replicates with noise, N = 400": (_replicated, 400, 0.2),
    "Saltelli, N = 256": (_saltelli, 256, 0),
}


def shares_beside_truth(result: Any, true: Floats) -> pd.DataFrame:
    """A row for each share that counts: whether it is covered, the width, and the fit's quality."""
    low, high = result.table["score_low"], result.table["score_high"]
    columns = {"covered": (low <= true) & (true <= high), "width": high - low}
    warned = any(note.kind in WARNINGS for note in result.workings.notes)
    shares = pd.DataFrame(columns).assign(predicted=result.predicted, warned=warned)
    return shares[true > SMALLEST_SHARE]


def play(name: str, kind: str) -> pd.DataFrame:
    model, (sampler, n, noise) = Published(name), TABLES[kind]
    rng = np.random.default_rng([SEED, OTHER_NAMES.index(name), list(TABLES).index(kind)])
    X = model.inputs(sampler(rng, n, model.d))
    y = model.function(X)
    y = y + noise * y.std() * rng.normal(size=len(y))
    found = []
    for laws in (None, model.distributions):
        result = dsa.analyze(X, y, measure="weighted", distributions=laws, n_jobs=1)
        found.append(shares_beside_truth(result, truth(name)).assign(given=laws is not None))
    return pd.concat(found).assign(kind=kind, model=name)


def cases() -> list[tuple[str, str]]:
    return list(product(OTHER_NAMES, TABLES))


def summary(shares: pd.DataFrame) -> pd.DataFrame:
    """Coverage and median width by kind of table and by quality of fit."""
    good, poor = shares["predicted"] > GOOD_FIT, shares["predicted"] < POOR_FIT
    subsets = {kind: shares["kind"] == kind for kind in shares["kind"].unique()}
    subsets |= {
        f"Good fits (`predicted` above {GOOD_FIT})": good,
        "Good fits of random samples, N = 400": good & (shares["kind"] == "Random, N = 400"),
        "Middling fits": ~good & ~poor,
        f"Poor fits (`predicted` below {POOR_FIT})": poor,
    }
    rows: dict[str, dict[str, str]] = {label: {} for label in subsets}
    for label, subset in subsets.items():
        for given, part in shares[subset].groupby("given"):
            suffix = ", given the distributions" if given else ""
            rows[label]["Covered" + suffix] = f"{part['covered'].mean():.0%} of {len(part)}"
            if given:
                is_safe = part["covered"] | part["warned"]
                rows[label]["Covered or warned of"] = f"{is_safe.mean():.0%}"
                rows[label]["Warned of"] = f"{part['warned'].mean():.0%}"
            rows[label]["Median width" + suffix] = f"{part['width'].median():.3f}"
    return pd.DataFrame.from_dict(rows, orient="index")
