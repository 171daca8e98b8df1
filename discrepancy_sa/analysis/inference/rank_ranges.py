"""The ranks that other runs of the same model might well give.

The inputs are scored again on random halves of the independent units. A score on half of a sample
strays from the whole sample's about as far as that strays from the truth (half-sampling; McCarthy,
1969). A bootstrap would repeat points, and repeated points look like a pattern.
"""

from collections.abc import Callable

import numpy as np

from ..._arrays import Floats, Numbers
from ..._progress import with_progress
from ..common.level import LEVEL
from ..common.partitions import count
from .permutation import next_orders

# Where halves are dear, this many give the scores' covariance. Student's law allows for so few.
_FEW_HALVES = 12
# A half with fewer runs cannot be scored, and stands for any ranking at all.
_FEWEST_RUNS = 4


def ranks(scores: Floats) -> Numbers:
    """1 for the highest score. Equal scores share the better rank."""
    return 1 + np.searchsorted(np.sort(-scores), -scores)


def rank_ranges(
    scores: Floats,
    rescore: Callable[[Numbers], Floats],
    draws: list[Numbers],
    n_resamples: int,
    *,
    seed: int,
    few_halves: bool,
    progress: bool | None,
) -> tuple[Numbers, Numbers]:
    """The middle 95% of each rank. `rescore` takes the rows in a half of each of the `draws`."""
    rng = np.random.default_rng(seed)
    n_halves = min(n_resamples, _FEW_HALVES) if few_halves else n_resamples
    halves = []
    for _ in with_progress(range(n_halves), "Halving", progress):
        rows = _random_half(draws, rng)
        halves.append(rescore(rows) if len(rows) >= _FEWEST_RUNS else rng.random(len(scores)))
    resampled = np.array(halves)
    if n_halves < n_resamples:
        resampled = _more_like(resampled, n_resamples, rng)
    resampled_ranks = [ranks(row) for row in resampled]
    low = np.quantile(resampled_ranks, LEVEL / 2, axis=0, method="lower")
    high = np.quantile(resampled_ranks, 1 - LEVEL / 2, axis=0, method="higher")
    return np.minimum(low, ranks(scores)), np.maximum(high, ranks(scores))


def _random_half(draws: list[Numbers], rng: np.random.Generator) -> Numbers:
    """The rows whose units are in a random half on every side of the design."""
    is_kept = np.ones(len(draws[0]), bool)
    for units in draws:
        n_units = count(units)
        is_chosen = np.zeros(n_units, bool)
        is_chosen[next_orders(rng, n_units)[1][: n_units // 2]] = True
        is_kept &= is_chosen[units]
    return np.flatnonzero(is_kept)


def _more_like(halves: Floats, n_wanted: int, rng: np.random.Generator) -> Floats:
    """Random scores, by Student's multivariate law with the `halves`' mean and covariance."""
    mixes = rng.normal(size=(n_wanted, len(halves)))
    mixes /= np.sqrt(rng.chisquare(len(halves) - 1, (n_wanted, 1)))
    mean = halves.mean(axis=0)
    return mean + mixes @ (halves - mean)
