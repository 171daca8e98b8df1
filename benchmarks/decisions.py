"""How far `weighted`'s curves, directions and fixable inputs hold, and what "uniform" gains.

The league prints this table. All comes through `analyze`, on models that served for no tuning.
"""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import discrepancy_sa as dsa
from discrepancy_sa._arrays import Floats

from .coverage import GOOD_FIT, shares_beside_truth
from .published import FURTHER_NAMES, OTHER_NAMES, Published, error, truth

MODELS = (*OTHER_NAMES, *FURTHER_NAMES)
SEED = 30
# The runs, the noise in deviations of y, and how many tables of each model.
TABLES = ((30, 0, 3), (100, 0, 3), (100, 0.3, 2), (400, 0, 2), (800, 0, 1))
UNIFORM_RUNS = 400
LIMIT, WEAK, VERY_GOOD_FIT = 0.01, 0.002, 0.995
_SLICES, _CURVE_POINTS, _TOTAL_POINTS = 10, 2**11, 2**15


def true_curve(model: Published, k: int, values: Floats) -> Floats:
    """The mean output with input k at each of the `values`."""
    X = model.inputs(dsa.samplers.sample(_CURVE_POINTS, model.d))
    is_k = np.arange(model.d) == k
    return np.array([model.function(np.where(is_k, value, X)).mean() for value in values])


def true_total(model: Published, inputs: list[int]) -> float:
    """Of those inputs together, by Jansen's estimator."""
    a, b = map(model.inputs, np.hsplit(dsa.samplers.sample(_TOTAL_POINTS, 2 * model.d), 2))
    y, mixed = model.function(a), np.where(np.isin(range(model.d), inputs), b, a)
    return float(np.mean((y - model.function(mixed)) ** 2) / 2 / y.var())


def curve_errors(model: Published, X: Floats, y: Floats, result: Any) -> dict[str, float]:
    """Root mean squares over all inputs' curves: as they are, and each about its own mean."""
    gaps: dict[str, list[Floats]] = {"fit": [], "slices": []}
    for k, name in enumerate(model.distributions):
        curve = result.effects[result.effects["input"] == name]
        values, outputs = curve[["value", "output"]].to_numpy(float).T
        gaps["fit"].append(outputs - true_curve(model, k, values))
        slices = np.array_split(np.argsort(X[:, k]), _SLICES)
        middles, means = np.array([(X[rows, k].mean(), y[rows].mean()) for rows in slices]).T
        gaps["slices"].append(means - true_curve(model, k, middles))
    errors = {}
    for kind, of_inputs in gaps.items():
        errors[f"{kind} level"] = np.sqrt(sum(np.mean(gap**2) for gap in of_inputs)) / y.std()
        errors[f"{kind} shape"] = np.sqrt(sum(gap.var() for gap in of_inputs)) / y.std()
    return errors


def count_directions(model: Published, X: Floats, result: Any) -> dict[str, int]:
    """One is wrong unless the true curve goes that way from the lowest run to the highest."""
    signs, stated, wrong = {"rises": 1, "falls": -1}, 0, 0
    for k, name in enumerate(model.distributions):
        if sign := signs.get(result.directions.get(name)):
            first, last = true_curve(model, k, np.array([X[:, k].min(), X[:, k].max()]))
            stated, wrong = stated + 1, wrong + int(sign * (last - first) <= 0)
    return {"stated": stated, "wrong way": wrong}


def play(name: str, n: int, noise: float, number: int) -> dict[str, Any]:
    model, true = Published(name), truth(name)
    rng = np.random.default_rng([SEED, MODELS.index(name), n, round(100 * noise), number])
    X = model.inputs(rng.random((n, model.d)))
    y = model.function(X)
    y = y + noise * y.std() * rng.normal(size=n)
    result = dsa.analyze(X, y, measure="weighted", n_resamples=199, n_jobs=1)
    fixable = [list(model.distributions).index(one) for one in result.fixable]
    row = {
        "model": name,
        "n": n,
        "predicted": result.predicted,
        "n fixable": len(fixable),
        "fixed share": true_total(model, fixable) if fixable else 0.0,
        "has weak input": true.min() < WEAK,
        **count_directions(model, X, result),
    }
    if result.predicted > GOOD_FIT and n >= _SLICES**2:
        row |= curve_errors(model, X, y, result)
    if n == UNIFORM_RUNS and model.is_uniform:
        even = dsa.analyze(X, y, measure="weighted", distributions="uniform", n_jobs=1)
        covered = shares_beside_truth(even, true)["covered"]
        row |= {"covered": covered.sum(), "shares": len(covered)}
        row |= {"error": error(result.table["score"], true)}
        row |= {"error if even": error(even.table["score"], true)}
    return row


def cases() -> list[tuple[str, int, float, int]]:
    return [
        (name, n, noise, number)
        for name, (n, noise, repeats) in product(MODELS, TABLES)
        for number in range(repeats)
    ]


def summary(tables: pd.DataFrame) -> pd.DataFrame:
    """The curves' errors are means over the tables, and the shares' are geometric means."""

    def ratio(ours: str, other: str, geometric: bool = False) -> str:
        errors = tables[[ours, other]].dropna()
        top, bottom = np.exp(np.log(errors).mean()) if geometric else errors.mean()
        return f"{top / bottom:.3f} ({top:.4f} against {bottom:.4f}; {tables[ours].count()} tables)"

    def share(count: float, of: float) -> str:
        return f"{count / of:.1%} ({count:.0f} of {of:.0f})"

    fixing = tables[tables["n fixable"] > 0]
    easy = tables[(tables["predicted"] >= VERY_GOOD_FIT) & tables["has weak input"]]
    rows = {
        "Error of the curves on good fits, each about its mean, over that of ten slices": (
            ratio("fit shape", "slices shape"),
            "at most 0.1",
        ),
        "The same, with the error in the mean of all runs": (
            ratio("fit level", "slices level"),
            "",
        ),
        'A "rises" or "falls" is the wrong way round': (
            share(tables["wrong way"].sum(), tables["stated"].sum()),
            "at most 1%",
        ),
        "The fixable inputs have over 1% together, in tables that name any": (
            share((fixing["fixed share"] > LIMIT).sum(), len(fixing)),
            "at most 5%",
        ),
        "Some are named, if the fit predicts 99.5% and an input has under 0.2%": (
            share((easy["n fixable"] > 0).sum(), len(easy)),
            "at least 90%",
        ),
        'Error of the shares with "uniform" at 400 runs, over that without': (
            ratio("error if even", "error", geometric=True),
            "at most 0.333",
        ),
        "Their intervals hold the truth": (
            share(tables["covered"].sum(), tables["shares"].sum()),
            "at least 90%",
        ),
    }
    return pd.DataFrame.from_dict(rows, orient="index", columns=["Measured", "Target"])
