"""How often the default's verdict says that an input's rank is far too low for its share.

    python -m benchmarks.cross_check

A warning is false if the input's true total is below that of every input ranked above it. One is
due if the true totals, with the ranks found, put an input at twice and 0.25 above such an input.

Further lines count the warnings about a lesser input on each design, and the tables in which a poor
fit, with its second look, names an idle input.
"""

import argparse
from functools import cache

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import discrepancy_sa as dsa
from discrepancy_sa._arrays import Floats

from . import designs, published

SIZES = (50, 150, 500)
# Models of four uniform inputs, on which ranks mislead. The rule was set on these, and on the ten
# that `weighted` was tuned on.
MISLEADING = {
    "spike": lambda x: x[:, 0] + 120 * np.maximum(0, x[:, 1] - 0.9),
    "coded levels": lambda x: (
        np.array([0, -0.5, 0.5, 0])[(4 * x[:, 2]).astype(int)] + x[:, 0] + 0.8 * x[:, 1]
    ),
    "wave": lambda x: x[:, 0] + 0.8 * x[:, 1] + 0.8 * np.cos(6 * np.pi * x[:, 2]),
}
SETS = {"misleading": MISLEADING, "tuned on": published.NAMES, "others": published.OTHER_NAMES}


@cache
def truth(name: str) -> Floats:
    if name in MISLEADING:
        return published.jansen(MISLEADING[name], lambda points: points, 4, 2**14)
    return published.truth(name)


def runs(name: str, n: int, seed: int) -> tuple[Floats, Floats]:
    if name not in MISLEADING:
        return published.Published(name).runs(n, seed)
    x = np.random.default_rng(seed).random((n, 4))
    return x, MISLEADING[name](x)


def outcome(x: Floats, y: Floats, totals: Floats) -> dict[str, bool]:
    if np.ptp(y) == 0:  # a small sample may miss all of a model's support
        return {"tables": False}
    result = dsa.analyze(x, y, n_resamples=99, n_jobs=1)
    ranks = result.table["rank"].to_numpy()
    least_above = np.array([totals[ranks < rank].min(initial=np.inf) for rank in ranks])
    warned = result.table.index.isin(list(result.underrated))
    is_due = totals > np.maximum(2 * least_above, least_above + 0.25)
    return {
        "tables": True,
        "due": is_due.any(),
        "due and given": (is_due & warned).any(),
        "given": warned.any(),
        "false": (warned & (totals < least_above)).any(),
    }


def poor_fit_names_an_idle_input(design: str, seed: int) -> bool:
    """The noise has four fifths of the variance."""
    table = designs.table(design, 5_000 + seed, sizes=(128,))
    table["y"] += 2 * table["y"].std() * np.random.default_rng(seed).normal(size=len(table))
    return designs.outcome(table, "weighted")["false alarm"]


def misjudges_a_rank(design: str, seed: int) -> bool:
    """In these tables x1 leads by far, so a warning about another input is all but always false."""
    result = dsa.analyze(designs.table(design, 6_000 + seed), "y", n_resamples=19, n_jobs=1)
    return bool(set(result.underrated) - {"x1"})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, help="tables of each model and size")
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_args()
    tasks = [
        (label, n, name, seed)
        for label, names in SETS.items()
        for n in SIZES
        for name in names
        for seed in range(options.seeds)
    ]
    rows = Parallel(options.jobs)(
        delayed(outcome)(*runs(name, n, seed), truth(name)) for _, n, name, seed in tasks
    )
    index = pd.MultiIndex.from_tuples([task[:2] for task in tasks], names=["models", "runs"])
    counts = pd.DataFrame(rows, index, dtype=float).groupby(index.names, sort=False).sum()
    print(counts.astype(int).to_string())
    for design in designs.WITH_VERDICT:
        trials = (delayed(misjudges_a_rank)(design, seed) for seed in range(100))
        print(f"{design}: a lesser input in {sum(Parallel(options.jobs)(trials))} of 100")
    for design in ("random", "replicated"):
        trials = (delayed(poor_fit_names_an_idle_input)(design, seed) for seed in range(100))
        print(f"{design}, poor fit: {sum(Parallel(options.jobs)(trials))} of 100")


if __name__ == "__main__":
    main()
