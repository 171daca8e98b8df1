"""Our measures beside other methods, by accuracy and time: `make league`.

All methods see the same runs, or as many in a design of their own. They are scored against the
true total indices: on the paper's metafunction, and on ten published models.
"""

import argparse
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from numpy.typing import ArrayLike
from SALib.analyze import delta, discrepancy, pawn, rbd_fast
from scipy.stats import chatterjeexi

import discrepancy_sa as dsa
from discrepancy_sa._arrays import Floats
from discrepancy_sa.measures import MEASURES

from . import peers
from .published import NAMES, Published, error, jansen, truth
from .timing import machine, timed

Method = Callable[[Floats, Floats], ArrayLike]

SUBSET = 32  # the first simulations, on which the slow methods run too
SIZES, SEEDS = (100, 400), range(10, 14)  # `weighted` was tuned on other seeds of these models
GIVEN = ", given the distributions"
_WARM_UP = np.random.default_rng(0).random((100, 3))
_BASE = 2**13  # of the Jansen design that reads a surrogate's indices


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


def play_metafunction(number: int, settings: pd.Series) -> list[tuple[Any, ...]]:
    simulation = dsa.benchmark.simulate(settings, protocol="independent", seed=0)
    if np.isnan(simulation.truth).any():
        return []
    agreement = partial(dsa.statistics.savage_correlation, simulation.truth)
    rows = [(number, "Jansen (special design)", agreement(simulation.jansen), np.nan)]
    for name, method in (FAST | SLOW if number < SUBSET else FAST).items():
        if number < SUBSET:
            method(_WARM_UP, _WARM_UP.sum(axis=1))  # loads or compiles its code
        scores, taken = timed(method, simulation.x, simulation.y)
        rows.append((number, name, agreement(scores), taken))
    return rows


def play_published(name: str, true: Floats, n: int, seed: int) -> list[tuple[Any, ...]]:
    model = Published(name)
    (X, y), d = model.runs(n, seed), model.d
    ascending = np.sort(X, axis=0)

    def over_the_sample(surrogate: peers.Surrogate) -> Floats:
        return jansen(surrogate, lambda u: ascending[(n * u).astype(int), np.arange(d)], d, _BASE)

    # The estimator's own error on these points is taken off, so that no peer is charged with it.
    correction = true - jansen(model.function, model.inputs, d, _BASE)

    def over_the_laws(surrogate: peers.Surrogate) -> Floats:
        return jansen(surrogate, model.inputs, d, _BASE) + correction

    laws = {f"x{k + 1}": law for k, law in enumerate(model.laws)}
    given, given_time = timed(dsa.analyze, X, y, measure="weighted", distributions=laws, n_jobs=1)
    process, process_time = timed(peers.gaussian_process, X, y)
    chaos, chaos_time = timed(peers.sparse_chaos, X, y)
    suited, suited_time = timed(peers.sparse_chaos, X, y, model)
    stars = peers.vars_totals(lambda u: model.function(model.inputs(u)), d, n, seed)
    found = {
        **{f"`{m}`": timed(ours, m, "rank", X, y) for m in ("weighted", "peeled", "symmetric")},
        "Gaussian process": (over_the_sample(process), process_time),
        "Sparse chaos": (over_the_sample(chaos), chaos_time),
        "`weighted`" + GIVEN: (given.table["score"], given_time),
        "Gaussian process" + GIVEN: (over_the_laws(process), process_time),
        "Sparse chaos" + GIVEN: (over_the_laws(suited), suited_time),
        "Jansen (special design)": (
            jansen(model.function, model.inputs, d, n // (d + 1), seed),
            np.nan,
        ),
        "VARS (special design)": (stars, np.nan),
    }
    agreement = partial(dsa.statistics.savage_correlation, true)
    return [
        (n, method, np.nan if "symmetric" in method else error(t, true), agreement(t), taken)
        for method, (t, taken) in found.items()
    ]


def gather(tasks: Any, columns: list[str]) -> pd.DataFrame:
    return pd.DataFrame([row for rows in Parallel(-1)(tasks) for row in rows], columns=columns)


def metafunction() -> pd.DataFrame:
    tasks = (delayed(play_metafunction)(*row) for row in dsa.benchmark.design().iterrows())
    games = gather(tasks, ["simulation", "method", "r", "seconds"])
    early = games[games["simulation"] < SUBSET].groupby("method")
    whole = games[~games["method"].isin(SLOW)].groupby("method")["r"]
    columns = {
        "Median r, all 512": whole.median().map("{:.4f}".format),
        "5th percentile": whole.quantile(0.05).map("{:.2f}".format),
        f"Median r, first {SUBSET}": early["r"].median().map("{:.3f}".format),
        f"Mean ms, first {SUBSET}": (1e3 * early["seconds"].mean()).dropna().map("{:,.1f}".format),
    }
    order = whole.median().combine_first(early["r"].median()).sort_values(ascending=False).index
    return pd.DataFrame(columns).loc[order]


def published() -> pd.DataFrame:
    cases = ((name, truth(name), n, seed) for name in NAMES for n in SIZES for seed in SEEDS)
    tasks = (delayed(play_published)(*case) for case in cases)
    games = gather(tasks, ["n", "method", "error", "r", "seconds"])
    games["r"] = games["r"].fillna(0)  # a constant fit ranks nothing
    means = games.assign(error=np.log(games["error"])).groupby(["n", "method"]).mean()
    errors, last = np.exp(means["error"]).dropna(), SIZES[-1]
    columns = {
        **{f"Error, N = {n}": errors[n].map("{:.4f}".format) for n in SIZES},
        **{f"Mean r, N = {n}": means["r"][n].map("{:.3f}".format) for n in SIZES},
        f"Seconds, N = {last}": means["seconds"][last].dropna().map("{:.2g}".format),
    }
    return pd.DataFrame(columns).loc[games["method"].unique()]


def main() -> None:
    parts = {"metafunction": metafunction, "published": published}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    print(machine())
    for part in [parts[only]] if only else parts.values():
        table = part().fillna("")
        print(f"\n| Method | {' | '.join(table)} |\n|---|{'--:|' * table.shape[1]}")
        for name, *cells in table.itertuples():
            print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
