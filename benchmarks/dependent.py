"""Shapley effects of dependent inputs, beside nearest neighbours: `python -m benchmarks.dependent`.

The error is the sum over the inputs of the distance to the true Shapley effect. The truth is
exact for linear Gaussian models, and else comes from pairs of runs that share some of the inputs.
"""

import argparse
import time
from collections.abc import Callable
from functools import cache
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from scipy.special import ndtr, ndtri
from scipy.stats import qmc

from discrepancy_sa._arrays import Floats
from discrepancy_sa.fitted.dependent.shares import DependentShares, dependent_shares
from discrepancy_sa.measures.planes import Axis, Planes
from discrepancy_sa.models import borehole, ishigami

SIZES = (100, 400, 1_600)
_TRUTH_RUNS = 2**15
_NEIGHBOURS = 3  # a run and its two nearest


class Model(NamedTuple):
    """A function of inputs that are joined by a Gaussian copula."""

    correlation: Floats
    margins: Callable[[Floats], Floats]  # from standard normal columns to the inputs
    function: Callable[[Floats], Floats] | list[float]  # a list holds a linear model's slopes

    def outputs(self, x: Floats) -> Floats:
        return self.function(x) if callable(self.function) else x @ self.function

    def runs(self, n: int, seed: int) -> tuple[Floats, Floats]:
        rng = np.random.default_rng([seed, n])
        normal = rng.normal(size=(n, len(self.correlation))) @ _root(self.correlation).T
        x = self.margins(normal)
        return x, self.outputs(x)


def paired(d: int, *pairs: tuple[int, int, float]) -> Floats:
    correlation = np.eye(d)
    for i, j, rho in pairs:
        correlation[i, j] = correlation[j, i] = rho
    return correlation


def chained(d: int, rho: float) -> Floats:
    return rho ** np.abs(np.subtract.outer(range(d), range(d)))


def normal(z: Floats) -> Floats:
    return z


TUNED_ON = {
    "a − b + c": Model(paired(3, (0, 1, 0.7)), normal, [1, -1, 1]),
    "linear, three pairs": Model(
        paired(6, (0, 1, 0.8), (2, 3, -0.5), (4, 5, 0.6)), normal, [1, 0, 1, 1, 0.5, -1]
    ),
    "Ishigami": Model(paired(3, (0, 2, 0.7)), ndtr, ishigami),
    "ab / (0.5 + c) + 0.3d": Model(
        paired(4, (0, 1, 0.6), (2, 3, 0.6)),
        ndtr,
        lambda x: x[:, 0] * x[:, 1] / (0.5 + x[:, 2]) + 0.3 * x[:, 3],
    ),
}
NOT_TUNED_ON = {
    "borehole": Model(paired(8, (0, 6, 0.6), (3, 5, 0.7)), ndtr, borehole),
    "a − b at ρ = 0.98": Model(paired(3, (0, 1, 0.98)), normal, [5, -5, 1]),
    "lognormal ab / c": Model(
        chained(4, 0.5), lambda z: np.exp(z / 2), lambda x: x[:, 0] * x[:, 1] / x[:, 2]
    ),
    "largest of three": Model(chained(5, 0.6), normal, lambda x: x[:, ::2].max(axis=1)),
    "a jump": Model(chained(4, 0.7), ndtr, lambda x: (x[:, 0] > 0.6) * (1 + x[:, 2]) + x[:, 3]),
    "abc + d / 2": Model(chained(5, 0.4), normal, lambda x: x[:, :3].prod(axis=1) + x[:, 3] / 2),
    "fails in 5%": Model(chained(4, 0.5), normal, lambda x: 1.0 * (x[:, 0] + x[:, 2] > 2.6)),
    "fast wave": Model(chained(3, 0.5), ndtr, lambda x: np.sin(12 * (x[:, 0] + x[:, 1])) + x[:, 2]),
}
MODELS = TUNED_ON | NOT_TUNED_ON


def _root(covariance: Floats) -> Floats:
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(np.maximum(values, 0))


def shapley(worth: Callable[[list[int]], float], d: int) -> Floats:
    """By the formula over all subsets, given the share of variance that each one explains."""
    worths = {(): 0.0, tuple(range(d)): 1.0}
    for size in range(1, d):
        worths |= {subset: worth(list(subset)) for subset in combinations(range(d), size)}
    effects = np.zeros(d)
    for subset, value in worths.items():
        for k in subset:
            without = tuple(j for j in subset if j != k)
            effects[k] += (value - worths[without]) / (d * comb(d - 1, len(without)))
    return effects


def linear_shapley(correlation: Floats, slopes: Floats) -> Floats:
    """The exact effects of a linear model of Gaussian inputs."""
    covariances = correlation @ slopes

    def worth(u: list[int]) -> float:
        explained = covariances[u] @ np.linalg.solve(correlation[np.ix_(u, u)], covariances[u])
        return explained / (slopes @ covariances)

    return shapley(worth, len(slopes))


@cache
def truth(name: str) -> Floats:
    model = MODELS[name]
    correlation, d = model.correlation, len(model.correlation)
    if not callable(model.function):
        return linear_shapley(correlation, np.array(model.function, float))
    first, second = np.hsplit(ndtri(qmc.Sobol(2 * d, rng=0).random(_TRUTH_RUNS)), 2)
    z = first @ _root(correlation).T
    y = model.outputs(model.margins(z))

    def worth(u: list[int]) -> float:
        """Jansen's formula, with the other inputs drawn again given those of u."""
        slopes = np.linalg.solve(correlation[np.ix_(u, u)], correlation[u])
        again = z[:, u] @ slopes + second @ _root(correlation - correlation[:, u] @ slopes).T
        return 1 - np.mean((y - model.outputs(model.margins(again))) ** 2) / (2 * y.var())

    return shapley(worth, d)


def ours(x: Floats, y: Floats) -> DependentShares:
    planes = Planes([Axis(column) for column in x.T], Axis(y))
    return dependent_shares(planes, players=[[k] for k in range(x.shape[1])])


def nearest_neighbours(x: Floats, y: Floats) -> Floats:
    """Broto, Bachoc and Depecker (2020): y's variance among the runs that are nearest in u."""
    scaled = (x - x.mean(axis=0)) / x.std(axis=0)

    def worth(u: list[int]) -> float:
        nearest = KDTree(scaled[:, u]).query(scaled[:, u], _NEIGHBOURS)[1]
        return 1 - y[nearest].var(axis=1, ddof=1).mean() / y.var(ddof=1)

    return shapley(worth, x.shape[1])


def accuracy(names: list[str], sizes: tuple[int, ...], seeds: range) -> pd.DataFrame:
    rows = []
    for name in names:
        for n in sizes:
            for seed in seeds:
                x, y = MODELS[name].runs(n, seed)
                shares = ours(x, y)
                errors = np.abs([shares.shapley, nearest_neighbours(x, y)] - truth(name)).sum(1)
                rows.append((name, n, *errors, shares.predicted))
    table = pd.DataFrame(rows, columns=["model", "runs", "ours", "neighbours", "predicted"])
    return table.groupby(["model", "runs"], sort=False).mean().unstack()


def twenty_inputs() -> None:
    """Four independent chains of five inputs, so that the exact effects are within reach."""
    chain, slopes = chained(5, 0.7), np.random.default_rng(0).normal(size=(4, 5))
    wanted = np.concatenate([linear_shapley(chain, one) * (one @ chain @ one) for one in slopes])
    correlation = np.kron(np.eye(4), chain)
    linear = Model(correlation, normal, slopes.ravel().tolist())
    curved = Model(correlation, ndtr, lambda x: ishigami(x) + borehole(x[:, 3:]) / 10)
    for name, model in (("linear", linear), ("Ishigami plus borehole", curved)):
        x, y = model.runs(1_000, 0)
        start = time.process_time()
        shares = ours(x, y)
        line = f"{name}: {time.process_time() - start:.1f} s, predicted {shares.predicted:.3f}"
        if model is linear:
            line += f", error {np.abs(shares.shapley - wanted / wanted.sum()).sum():.3f}"
        print(line)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, help="tables of each model and size")
    seeds = range(100, 100 + parser.parse_args().seeds)  # tuning used the seeds below 100
    for title, models in (("Tuned on", TUNED_ON), ("Not tuned on", NOT_TUNED_ON)):
        table = accuracy(list(models), SIZES, seeds).loc[list(models)]
        table.loc["mean"] = table.mean()
        print(f"{title}: mean error over {len(seeds)} tables\n{table.round(3).to_string()}\n")
    print("1,000 runs of 20 inputs, in CPU time")
    twenty_inputs()


if __name__ == "__main__":
    main()
