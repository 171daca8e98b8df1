"""Our measures beside other methods that need no special design, by accuracy and time.

Every method sees the same simulations of the independent protocol, and is scored by its Savage
correlation r with the true total indices.
"""

import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from SALib.analyze import delta, discrepancy, pawn, rbd_fast
from scipy.stats import chatterjeexi

import discrepancy_sa as dsa
from discrepancy_sa._arrays import Floats
from discrepancy_sa.measures import MEASURES

from .timing import machine

Method = Callable[[Floats, Floats], ArrayLike]

SUBSET = 32  # the first simulations, on which the slow methods run too


def ours(measure: str, scale: str, X: Floats, y: Floats) -> ArrayLike:
    return dsa.analyze(X, y, measure=measure, scale=scale, n_jobs=1).table["score"]


def salib(module: Any, key: str, X: Floats, y: Floats, **options: Any) -> ArrayLike:
    d = X.shape[1]
    problem = {"num_vars": d, "names": [f"x{k}" for k in range(d)], "bounds": [[0, 1]] * d}
    with warnings.catch_warnings(record=True):
        return module.analyze(problem, X, y, seed=1, **options)[key]


FAST: dict[str, Method] = {
    **{f"`{name}`": partial(ours, name, "rank") for name in MEASURES},
    "`symmetric`, minmax": partial(ours, "symmetric", "minmax"),
    "`ersatz`, minmax": partial(ours, "ersatz", "minmax"),
    # Resamples only give SALib's confidence intervals, so they are cut to the fewest it takes.
    "SALib RBD-FAST": partial(salib, rbd_fast, "S1", num_resamples=2),
    "SALib PAWN": partial(salib, pawn, "median"),
    "SciPy Chatterjee ξ": lambda X, y: [chatterjeexi(x, y).statistic for x in X.T],
}
SLOW: dict[str, Method] = {
    "SALib discrepancy": partial(salib, discrepancy, "s_discrepancy"),
    "SALib delta": partial(salib, delta, "delta_raw", num_resamples=10, method="delta"),
}


def play() -> pd.DataFrame:
    rows = []
    for number, settings in dsa.benchmark.design().iterrows():
        simulation = dsa.benchmark.simulate(settings, protocol="independent", seed=0)
        if np.isnan(truth := simulation.truth).any():
            continue
        agreement = partial(dsa.statistics.savage_correlation, truth)
        rows.append((number, "Jansen (special design)", agreement(simulation.jansen), np.nan))
        for name, method in (FAST | SLOW if number < SUBSET else FAST).items():
            if number == 0:
                method(simulation.x, simulation.y)  # loads or compiles its code
            start = time.perf_counter()
            scores = method(simulation.x, simulation.y)
            taken = time.perf_counter() - start
            rows.append((number, name, agreement(scores), taken))
    return pd.DataFrame(rows, columns=["simulation", "method", "r", "seconds"])


def main() -> None:
    games = play()
    early = games[games["simulation"] < SUBSET].groupby("method")
    whole = games[~games["method"].isin(SLOW)].groupby("method")["r"]
    columns = {
        "Median r, all 512": whole.median().map("{:.3f}".format),
        "5th percentile": whole.quantile(0.05).map("{:.2f}".format),
        f"Median r, first {SUBSET}": early["r"].median().map("{:.3f}".format),
        f"Mean ms, first {SUBSET}": (1e3 * early["seconds"].mean()).dropna().map("{:,.1f}".format),
    }
    order = whole.median().combine_first(early["r"].median()).sort_values(ascending=False).index
    print(f"{machine()}\n\n| Method | {' | '.join(columns)} |\n|---|--:|--:|--:|--:|")
    for name, *cells in pd.DataFrame(columns).loc[order].fillna("").itertuples():
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
