"""An additive model of y in the inputs' ranks, fitted by backfitting.

Backfitting is Buja, Hastie and Tibshirani's (1989). A trend is a cosine series whose
coefficients are shrunk one by one, after Efromovich (1999), or else a set of level means.
"""

from collections.abc import Iterator
from functools import lru_cache
from math import isqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Floats, Indices, Numbers
from ..._compute import compiled, vectorised
from ..planes import Planes
from ..sorting import sort_with_order

Bins = NDArray[np.uint16]

_SLAB = 8_192
_MAX_BINS = 256
_MAX_TERMS = 32
_MAX_LEVELS = 4_096  # further levels share bins
# The squared z at which half of an effect is kept, and its growth with the log of the frequency.
_HURDLE, _HURDLE_GROWTH = 2.0, 3.0


class BinnedInputs(NamedTuple):
    bins: Bins  # (d, n): the bin of each run, in the order of the output
    counts: Floats  # (d, bins): the runs in each bin
    by_level: NDArray[np.bool_]  # which inputs take level means instead of a series
    cosines: Floats  # (terms, bins)


def bin_inputs(planes: Planes) -> BinnedInputs:
    """Bin each input by rank. Tied values share a bin, so no tie is ever broken."""
    n = planes.n_runs
    n_bins, terms = min(n, _MAX_BINS), min(_MAX_TERMS, isqrt(n), n // 4 + 1)
    bins = np.empty((len(planes.inputs), n), np.uint16)

    def fill(k: int) -> bool:
        x = planes.by_output(k)
        if planes.inputs[k].categorical:
            bins[k] = np.unique(x, return_inverse=True)[1] % _MAX_LEVELS
            return True
        return _bin_by_rank(*sort_with_order(x), n_bins, terms, bins[k])

    by_level = np.array(planes.each(fill))
    width = max(n_bins, int(bins.max()) + 1)
    counts = np.array([np.bincount(row, minlength=width) for row in bins], dtype=np.float64)
    return BinnedInputs(bins, counts, by_level, _cosine_basis(terms, n_bins))


@lru_cache(maxsize=8)
def _cosine_basis(terms: int, n_bins: int) -> Floats:
    """Rows of mean 0 and variance 1, uncorrelated over equal bins."""
    centres = (np.arange(n_bins) + 0.5) / n_bins
    return np.sqrt(2) * np.cos(np.pi * np.outer(np.arange(1, terms + 1), centres))


def standardised_output(planes: Planes) -> Floats:
    """y ascending, with variance 1. A few wild values are pulled in, or they would be all of it."""
    y = planes.sorted_output().values
    tail = max(1, len(y) // 200)
    low, high = y[tail], y[-1 - tail]
    if low < high:
        y = np.clip(y, low - (high - low), high + (high - low))
    y = (y - y[0]) / ((y[-1] - y[0]) or 1.0)
    return (y - y.mean()) / (y.std() or 1.0)


class Trends:
    """The trend of each input, as a value per bin, and what they leave of a target."""

    def __init__(self, inputs: BinnedInputs, target: Floats) -> None:
        self.inputs, self.residual = inputs, target - target.mean()
        self.values = np.zeros_like(inputs.counts)
        self.variances = trend_variances(inputs, target)
        self._freedom = np.zeros(len(inputs.bins))

    def refit(self, passes: int) -> None:
        """Fit each trend in turn to what the others leave, strongest first."""
        for _ in range(passes):
            turns = np.argsort(-self.variances, kind="stable")
            _backfit(*self.inputs, turns, self.residual, self.values, self.variances, self._freedom)

    def shapes(self, inputs: Numbers) -> Iterator[tuple[slice, Floats]]:
        """Those inputs' trends at each run, with variance 1, for one slab of runs after another."""
        values, counts = self.values[inputs], self.inputs.counts[inputs]
        deviations = np.sqrt(np.average(values**2, axis=1, weights=counts, keepdims=True))
        tables = list(zip(inputs, values / np.maximum(deviations, 1e-100), strict=True))
        for runs in slabs(len(self.residual)):
            yield runs, np.array([table.take(self.inputs.bins[k, runs]) for k, table in tables])


def slabs(n_runs: int) -> list[slice]:
    """Runs are taken a slab at a time, so that memory does not grow with the table."""
    return [slice(start, start + _SLAB) for start in range(0, n_runs, _SLAB)]


def trend_variances(inputs: BinnedInputs, target: Floats) -> Floats:
    """The variance of each input's trend in `target`, fitted on its own."""
    return _single_fits(*inputs, target - target.mean())


@compiled
def _bin_by_rank(ordered: Floats, order: Indices, n_bins: int, terms: int, bins: Bins) -> bool:
    """Fill `bins`, and say whether ties are so large that a series would not fit them."""
    n, start, largest = len(ordered), 0, 0
    for stop in range(1, n + 1):
        if stop == n or ordered[stop] != ordered[start]:
            largest, start = max(largest, stop - start), stop
    lumpy = largest > max(2, n / (2 * terms))
    scale, start = (min(4 * terms, n_bins) if lumpy else n_bins) / (2 * n), 0
    for stop in range(1, n + 1):
        if stop == n or ordered[stop] != ordered[start]:
            for i in range(start, stop):
                bins[order[i]] = int((start + stop) * scale)
            start = stop
    return lumpy


@vectorised
def _backfit(
    bins: Bins,
    counts: Floats,
    by_level: NDArray[np.bool_],
    cosines: Floats,
    turns: Numbers,
    residual: Floats,
    values: Floats,
    variances: Floats,
    freedom: Floats,
) -> None:
    n = len(residual)
    sums, change = np.empty(counts.shape[1]), np.empty(counts.shape[1])
    for k in turns:
        for b in range(len(sums)):
            sums[b], change[b] = counts[k, b] * values[k, b], values[k, b]
        noise = _bin_sums(bins[k], residual, sums) / max(n - freedom.sum(), 0.1 * n)
        variances[k], freedom[k] = _smooth(sums, counts[k], by_level[k], cosines, noise, values[k])
        for b in range(len(sums)):
            change[b] -= values[k, b]
        row = bins[k]
        for i in range(n):
            residual[i] += change[row[i]]


@vectorised
def _single_fits(
    bins: Bins, counts: Floats, by_level: NDArray[np.bool_], cosines: Floats, target: Floats
) -> Floats:
    variances, trend = np.empty(len(bins)), np.empty(counts.shape[1])
    for k in range(len(bins)):
        sums = np.zeros(counts.shape[1])
        noise = _bin_sums(bins[k], target, sums) / len(target)
        variances[k] = _smooth(sums, counts[k], by_level[k], cosines, noise, trend)[0]
    return variances


@vectorised
def _bin_sums(bins: Bins, target: Floats, sums: Floats) -> float:
    """Add `target` into `sums` by bin, and give its sum of squares."""
    squares = 1e-20  # a perfect fit must not divide by zero
    for i in range(len(target)):
        sums[bins[i]] += target[i]
        squares += target[i] ** 2
    return squares


@vectorised
def _smooth(
    sums: Floats, counts: Floats, by_level: bool, cosines: Floats, noise: float, trend: Floats
) -> tuple[float, float]:
    """Write the trend of the bins' sums; give its variance and the degrees of freedom it used.

    An effect of z standard errors keeps z⁴ / (z⁴ + hurdle²) of its size: next to nothing of
    noise, and next to all of a real effect.
    """
    n, variance, freedom = counts.sum(), 0.0, 0.0
    trend[:] = 0.0
    if by_level:
        levels = 0
        for b in range(len(sums)):
            if counts[b]:
                trend[b] = sums[b] / counts[b]
                variance += trend[b] * sums[b] / n
                levels += 1
        chi2, contrasts = n * variance / noise, max(levels - 1, 1)
        excess = max(chi2 - (contrasts - 1), 0.0)  # James and Stein's estimate of the real part
        z2 = excess / np.sqrt(contrasts)
        kept = z2**2 / (z2**2 + _HURDLE**2 * np.sqrt(contrasts)) * excess / max(chi2, 1e-300)
        for b in range(len(sums)):
            trend[b] *= kept
        return kept * variance, kept * contrasts
    for term in range(len(cosines)):
        wave, coefficient = cosines[term], 0.0
        for b in range(len(wave)):
            coefficient += wave[b] * sums[b]
        coefficient /= n
        z2, hurdle = n * coefficient**2 / noise, _HURDLE + _HURDLE_GROWTH * np.log(term + 1.0)
        kept = z2**2 / (z2**2 + hurdle**2)
        for b in range(len(wave)):
            trend[b] += kept * coefficient * wave[b]
        variance += kept * coefficient**2
        freedom += kept + 4 * kept * (1 - kept)  # the slope of the shrunken coefficient
    mean = 0.0
    for b in range(len(sums)):
        mean += counts[b] * trend[b] / n
    for b in range(len(sums)):
        trend[b] -= mean
    return variance, freedom
