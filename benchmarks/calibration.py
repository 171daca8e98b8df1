"""False alarms where p-values are approximate: on large tables, and over many outputs."""

import numpy as np
from joblib import Parallel, delayed

import discrepancy_sa as dsa

from .designs import ACTIVE, MODELS, table

OUTPUTS = {"symmetric": 200, "peeled": 40, "weighted": 15}  # fewer for the slower measures


def large_table(measure: str, seed: int) -> tuple[bool, int, int]:
    """Whether an idle input stands out, how many have p ≤ 0.05, and how many there are."""
    runs = table("random", 5_000 + seed, sizes=(8_192, 16_384))
    result = dsa.analyze(runs, "y", measure=measure, n_resamples=199, n_jobs=1)
    idle = result.table["p_value"].drop(ACTIVE)
    return bool(idle.index.isin(result.standouts).any()), (idle <= 0.05).sum(), len(idle)


def many_outputs(measure: str, seed: int) -> bool:
    """Whether an idle input stands out in the overview."""
    rng = np.random.default_rng([77, seed])
    X = rng.random((128, 7))
    signals = (MODELS[k % len(MODELS)](X) for k in range(OUTPUTS[measure]))
    Y = np.column_stack([y + 0.5 * y.std() * rng.normal(size=len(y)) for y in signals])
    overview = dsa.analyze_outputs(X, Y, measure=measure, n_resamples=199, n_jobs=1, progress=False)
    return bool(set(overview.standouts) - set(ACTIVE))


def main() -> None:
    for measure in ("symmetric", "peeled"):
        rows = Parallel(-1)(delayed(large_table)(measure, seed) for seed in range(200))
        alarms, low, idle = np.sum(rows, axis=0)
        print(
            f"Large tables, {measure}: p <= 0.05 for {low / idle:.1%} of idle inputs; "
            f"one stands out in {alarms} of {len(rows)} tables"
        )
    for measure, count in OUTPUTS.items():
        rows = Parallel(-1)(delayed(many_outputs)(measure, seed) for seed in range(100))
        print(f"{count} outputs, {measure}: an idle input stands out in {sum(rows)} of {len(rows)}")


if __name__ == "__main__":
    main()
