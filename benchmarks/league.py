"""Our measures beside other methods, by accuracy and time: `make league`.

All methods see the same runs, or as many in a design of their own. They are scored against the
true total indices: on the paper's metafunction, and on ten published models. Further tables show
`weighted` beside least squares on few runs, how often its intervals hold the truth on other models
and designs, how far its curves, directions and fixable inputs hold, and how it fits jumps.

The surrogates take most of the time. `--methods weighted peeled` runs only those methods' rows.
"""

import argparse
import warnings
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from numpy.typing import ArrayLike
from SALib.analyze import delta, discrepancy, pawn, rbd_fast
from scipy.stats import chatterjeexi

import discrepancy_sa as dsa
from discrepancy_sa._arrays import Floats
from discrepancy_sa.measures import MEASURES

from . import coverage, decisions, jumps, peers
from .baselines import BASELINES
from .published import NAMES, Published, error, jansen, truth
from .timing import machine, timed

Method = Callable[[Floats, Floats], ArrayLike]

SUBSET = 32  # the first simulations, on which the slow methods run too
SIZES, SEEDS = (100, 400), range(10, 14)  # `weighted` was tuned on other seeds of these models
FEW_SIZES = (15, 25, 50)
GIVEN = ", given the distributions"
JANSEN, VARS = "Jansen (special design)", "VARS (special design)"
SURROGATES = ("Gaussian process", "Sparse chaos")
_WARM_UP = np.random.default_rng(0).random((100, 3))
_BASE = 2**13  # of the Jansen design that reads a surrogate's indices


def ours(measure: str, scale: str, X: Floats, y: Floats) -> ArrayLike:
    return dsa.analyze(X, y, measure=measure, scale=scale, n_jobs=1).table["score"]


def salib(module: Any, key: str, X: Floats, y: Floats, **options: Any) -> ArrayLike:
    d = X.shape[1]
    problem = {"num_vars": d, "names": [f"x{k}" for k in range(d)], "bounds": [[0, 1]] * d}
    with warnings.catch_warnings(record=True):
        return module.analyze(problem, X, y, seed=1, **options)[key]


PLAIN: dict[str, Method] = {
    "Absolute Pearson correlation": BASELINES["pearson"],
    "Absolute Spearman correlation": BASELINES["spearman"],
    "Variance of binned means": BASELINES["binned_means"],
}
FAST: dict[str, Method] = {
    **{f"`{name}`": partial(ours, name, "rank") for name in MEASURES},
    "`symmetric`, minmax": partial(ours, "symmetric", "minmax"),
    "`ersatz`, minmax": partial(ours, "ersatz", "minmax"),
    # Resamples only give SALib's confidence intervals, so they are cut to the fewest it takes.
    "SALib RBD-FAST": partial(salib, rbd_fast, "S1", num_resamples=2),
    "SALib PAWN": partial(salib, pawn, "median"),
    "SciPy Chatterjee ξ": lambda X, y: [chatterjeexi(x, y).statistic for x in X.T],
    **PLAIN,
}
SLOW: dict[str, Method] = {
    "SALib discrepancy": partial(salib, discrepancy, "s_discrepancy"),
    "SALib delta": partial(salib, delta, "delta_raw", num_resamples=10, method="delta"),
}
NOT_SHARES = ("`symmetric`", *PLAIN)  # their scores rank the inputs, but estimate no total index


class Options(NamedTuple):
    methods: list[str]  # parts of the names of the rows to run; all rows if there is none
    simulations: int | None
    jobs: int

    def wants(self, method: str) -> bool:
        return not self.methods or any(part.lower() in method.lower() for part in self.methods)

    def run(self, function: Callable[..., Any], cases: Iterable[tuple[Any, ...]]) -> list[Any]:
        return Parallel(self.jobs)(delayed(function)(*case) for case in cases)


def play_metafunction(number: int, settings: pd.Series, options: Options) -> list[dict[str, Any]]:
    simulation = dsa.benchmark.simulate(settings, protocol="independent", seed=0)
    if np.isnan(simulation.truth).any():
        return []
    found = {JANSEN: (simulation.jansen, np.nan)} if options.wants(JANSEN) else {}
    for name, method in (FAST | SLOW if number < SUBSET else FAST).items():
        if not options.wants(name):
            continue
        if number < SUBSET:
            method(_WARM_UP, _WARM_UP.sum(axis=1))  # loads or compiles its code
        found[name] = timed(method, simulation.x, simulation.y)
    agreement = partial(dsa.statistics.savage_correlation, simulation.truth)
    return [
        {"simulation": number, "method": name, "r": agreement(scores), "seconds": taken}
        for name, (scores, taken) in found.items()
    ]


def entrants(model: Published, true: Floats, n: int, seed: int) -> dict[str, Callable[[], Any]]:
    """For each method, a call that gives its scores, or `weighted`'s result, and its seconds."""
    (X, y), d = model.runs(n, seed), model.d
    ascending = np.sort(X, axis=0)

    def over_the_sample(surrogate: peers.Surrogate, taken: float) -> tuple[Floats, float]:
        def inputs(points: Floats) -> Floats:
            return ascending[(n * points).astype(int), np.arange(d)]

        return jansen(surrogate, inputs, d, _BASE), taken

    def over_the_laws(surrogate: peers.Surrogate, taken: float) -> tuple[Floats, float]:
        # The estimator's own error on these points is taken off, so that no peer is charged for it.
        correction = true - jansen(model.function, model.inputs, d, _BASE)
        return jansen(surrogate, model.inputs, d, _BASE) + correction, taken

    def on_the_cube(points: Floats) -> Floats:
        return model.function(model.inputs(points))

    weighted = partial(timed, dsa.analyze, X, y, measure="weighted", n_jobs=1)
    process = cache(partial(timed, peers.gaussian_process, X, y))
    return {
        "`weighted`": weighted,
        **{name: partial(timed, FAST[name], X, y) for name in ("`peeled`", *NOT_SHARES)},
        "Gaussian process": lambda: over_the_sample(*process()),
        "Sparse chaos": lambda: over_the_sample(*timed(peers.sparse_chaos, X, y)),
        "`weighted`" + GIVEN: partial(weighted, distributions=model.distributions),
        "Gaussian process" + GIVEN: lambda: over_the_laws(*process()),
        "Sparse chaos" + GIVEN: lambda: over_the_laws(*timed(peers.sparse_chaos, X, y, model)),
        JANSEN: lambda: (jansen(model.function, model.inputs, d, n // (d + 1), seed), np.nan),
        VARS: lambda: (peers.vars_totals(on_the_cube, d, n, seed), np.nan),
    }


def play_published(
    name: str, true: Floats, n: int, seed: int, options: Options
) -> list[dict[str, Any]]:
    rows = []
    for method, call in entrants(Published(name), true, n, seed).items():
        if not options.wants(method):
            continue
        scores, taken = call()
        row = {"n": n, "method": method, "seconds": taken, "error": np.nan, "shares": None}
        if hasattr(scores, "table"):
            row["shares"] = coverage.shares_beside_truth(scores, true)
            scores = scores.table["score"]
        if method not in NOT_SHARES:
            row["error"] = error(scores, true)
        rows.append(row | {"r": dsa.statistics.savage_correlation(true, scores)})
    return rows


def metafunction(options: Options) -> list[pd.DataFrame]:
    design = dsa.benchmark.design().iloc[: options.simulations]
    cases = ((number, settings, options) for number, settings in design.iterrows())
    games = pd.DataFrame(row for rows in options.run(play_metafunction, cases) for row in rows)
    if games.empty:
        return []
    early = games[games["simulation"] < SUBSET].groupby("method")
    whole = games[~games["method"].isin(SLOW)].groupby("method")["r"]
    first = min(SUBSET, len(design))
    columns = {
        f"Median r, all {len(design)}": whole.median().map("{:.4f}".format),
        "5th percentile": whole.quantile(0.05).map("{:.2f}".format),
        f"Median r, first {first}": early["r"].median().map("{:.3f}".format),
        f"Mean ms, first {first}": (1e3 * early["seconds"].mean()).dropna().map("{:,.1f}".format),
    }
    order = whole.median().combine_first(early["r"].median()).sort_values(ascending=False).index
    return [pd.DataFrame(columns).loc[order].rename_axis("Method")]


def published(options: Options) -> list[pd.DataFrame]:
    cases = ((m, truth(m), n, seed, options) for m in NAMES for n in SIZES for seed in SEEDS)
    games = pd.DataFrame(row for rows in options.run(play_published, cases) for row in rows)
    if games.empty:
        return []
    games["r"] = games["r"].fillna(0)  # a constant fit ranks nothing
    games["log error"] = np.log(games["error"])
    means = games.groupby(["n", "method"])[["log error", "r", "seconds"]].mean()
    errors, last = np.exp(means["log error"]), SIZES[-1]
    columns = {
        **{f"Error, N = {n}": errors[n].dropna().map("{:.4f}".format) for n in SIZES},
        **{f"Mean r, N = {n}": means["r"][n].map("{:.3f}".format) for n in SIZES},
        f"Seconds, N = {last}": means["seconds"][last].dropna().map("{:.2g}".format),
    }
    tables = [pd.DataFrame(columns).loc[games["method"].unique()].rename_axis("Method")]
    shares = [
        game.shares.assign(kind=f"Random, N = {game.n}", given=game.method.endswith(GIVEN))
        for game in games.itertuples()
        if game.shares is not None
    ]
    if shares:
        tables.append(coverage.summary(pd.concat(shares)).rename_axis("Intervals, same tables"))
    return tables


def play_few_runs(name: str, n: int, seed: int) -> list[dict[str, Any]]:
    """An empty list if the runs are too few for least squares, or all have the same output."""
    model, true = Published(name), truth(name)
    X, y = model.runs(n, seed)
    if n < model.d + 3 or not np.ptp(y):
        return []
    result = dsa.analyze(X, y, measure="weighted", n_jobs=1)
    found = {
        "`weighted`": (result.table["score"], result.predicted),
        "Least squares": peers.least_squares(X, y),
    }
    return [
        {"n": n, "method": method, "log error": np.log(error(shares, true)), "predicted": predicted}
        for method, (shares, predicted) in found.items()
    ]


def few_runs(options: Options) -> list[pd.DataFrame]:
    if not options.wants("`weighted`"):
        return []
    tables = []
    for title, names in (("the ten models", NAMES), ("other models", decisions.MODELS)):
        cases = ((name, n, seed) for name in names for n in FEW_SIZES for seed in SEEDS)
        games = pd.DataFrame(row for rows in options.run(play_few_runs, cases) for row in rows)
        by_size = games.groupby(["n", "method"])
        errors, predicted = np.exp(by_size["log error"].mean()), by_size["predicted"].median()
        columns = {f"Error, N = {n}": errors[n].map("{:.3f}".format) for n in FEW_SIZES}
        columns |= {
            f"Median predicted, N = {n}": predicted[n].map("{:.2f}".format) for n in FEW_SIZES
        }
        tables.append(pd.DataFrame(columns).rename_axis(f"Few runs of {title}"))
    return tables


def to_decide(options: Options) -> list[pd.DataFrame]:
    if not options.wants("`weighted`"):
        return []
    tables = pd.DataFrame(options.run(decisions.play, decisions.cases()))
    return [decisions.summary(tables).rename_axis("Effects, other models")]


def intervals(options: Options) -> list[pd.DataFrame]:
    if not options.wants("`weighted`"):
        return []
    shares = pd.concat(options.run(coverage.play, coverage.cases()))
    return [coverage.summary(shares).rename_axis("Intervals, other models")]


def with_jumps(options: Options) -> list[pd.DataFrame]:
    if not options.wants("`weighted`"):
        return []
    fits = pd.DataFrame(options.run(jumps.play_fit, jumps.fit_cases()))
    directions = pd.DataFrame(options.run(jumps.play_direction, jumps.direction_cases()))
    return [
        jumps.fit_summary(fits).rename_axis(f"Models with jumps, N = {jumps.N_RUNS}"),
        jumps.direction_summary(directions).rename_axis("A single step"),
    ]


def print_markdown(table: pd.DataFrame) -> None:
    print(f"\n| {table.index.name} | {' | '.join(table)} |\n|---|{'--:|' * table.shape[1]}")
    for name, *cells in table.fillna("").itertuples():
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parts = {
        "metafunction": metafunction,
        "published": published,
        "few": few_runs,
        "intervals": intervals,
        "effects": to_decide,
        "jumps": with_jumps,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--methods", nargs="+", default=[], help="parts of the rows' names")
    parser.add_argument("--simulations", type=int, help="only the metafunction's first so many")
    parser.add_argument("--jobs", type=int, default=-1, help="processes; all cores by default")
    arguments = parser.parse_args()
    options = Options(arguments.methods, arguments.simulations, arguments.jobs)
    known = [*FAST, *SLOW, *SURROGATES, JANSEN, VARS]
    for part in options.methods:
        if not any(map(options._replace(methods=[part]).wants, known)):
            parser.error(f"no method has {part!r} in its name; choose from {'; '.join(known)}")

    print(machine())
    for name in [arguments.only] if arguments.only else parts:
        for table in parts[name](options):
            print_markdown(table)


if __name__ == "__main__":
    main()
