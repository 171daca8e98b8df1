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

# The halves that are scored where scoring is slow. The rest are simulated from their covariance.
_FEW_HALVES = 12
# The fewest runs in a half that can be scored. A smaller half gets a random ranking.
_FEWEST_RUNS = 4


def ranks(scores: Floats) -> Numbers:
    """Return each score's rank, 1 for the highest. Equal scores share the better rank."""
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
    """Return the lower and upper ends of each input's 95% range of ranks, by half-sampling.

    `rescore` gives the scores on some rows: those in a random half of each of the `draws`.
    """
    rng = np.random.default_rng(seed)
    n_halves = min(n_resamples, _FEW_HALVES) if few_halves else n_resamples
    halves = []
    for _ in with_progress(range(n_halves), "Halving", progress):
        rows = _random_half(draws, rng)
        halves.append(rescore(rows) if len(rows) >= _FEWEST_RUNS else rng.random(len(scores)))
    resampled = np.array(halves)
    if n_halves < n_resamples:
        resampled = _simulate_halves(resampled, n_resamples, rng)
    resampled_ranks = [ranks(row) for row in resampled]
    low = np.quantile(resampled_ranks, LEVEL / 2, axis=0, method="lower")
    high = np.quantile(resampled_ranks, 1 - LEVEL / 2, axis=0, method="higher")
    return np.minimum(low, ranks(scores)), np.maximum(high, ranks(scores))


def _random_half(draws: list[Numbers], rng: np.random.Generator) -> Numbers:
    """Return the rows whose units fall in a random half of each partition in `draws`."""
    is_kept = np.ones(len(draws[0]), bool)
    for units in draws:
        n_units = count(units)
        is_chosen = np.zeros(n_units, bool)
        is_chosen[next_orders(rng, n_units)[1][: n_units // 2]] = True
        is_kept &= is_chosen[units]
    return np.flatnonzero(is_kept)


def _simulate_halves(halves: Floats, n_wanted: int, rng: np.random.Generator) -> Floats:
    """Draw rows of scores from a multivariate t with the mean and covariance of `halves`."""
    mixes = rng.normal(size=(n_wanted, len(halves)))
    mixes /= np.sqrt(rng.chisquare(len(halves) - 1, (n_wanted, 1)))
    mean = halves.mean(axis=0)
    return mean + mixes @ (halves - mean)
