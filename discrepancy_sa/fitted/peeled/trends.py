"""An additive model of y in the inputs' ranks, fitted by backfitting.

Backfitting is Buja, Hastie and Tibshirani's (1989). A trend is a cosine series whose
coefficients are shrunk one by one, after Efromovich (1999), or else a set of level means.
The trends' variances are shares of y's if the inputs are independent.
"""

from collections.abc import Iterator

import numpy as np

from ..._arrays import Floats, Mask, Numbers
from ..._compute import vectorised
from .binning import BinnedInputs, Bins

_SLAB_RUNS = 8_192  # bounds the memory, and changes no result beyond rounding
_THRESHOLD = 2.0  # the squared z-score at which half of an effect is kept; set by trial
# Its growth with the logarithm of a cosine's frequency, as fast waves are less often real.
_THRESHOLD_GROWTH = 3.0
# However many degrees of freedom the trends use, this share is left to the noise. A convention.
_MIN_RESIDUAL_FREEDOM = 0.1


class Trends:
    """The trend of each input, as a value for each bin, and what they leave of a target."""

    def __init__(self, inputs: BinnedInputs, target: Floats) -> None:
        self.inputs, self.residual = inputs, target - target.mean()
        self.values = np.zeros_like(inputs.counts)
        self.variances = trend_variances(inputs, target)
        self._degrees_of_freedom = np.zeros(len(inputs.bins))

    def refit(self, passes: int) -> None:
        """Fit each trend in turn to what the others leave, strongest first."""
        for _ in range(passes):
            _backfit(
                *self.inputs,
                np.argsort(-self.variances, kind="stable"),
                self.residual,
                self.values,
                self.variances,
                self._degrees_of_freedom,
            )

    def standardised(self, inputs: Numbers) -> Iterator[tuple[slice, Floats]]:
        """Yield those inputs' trends at each run, with variance 1, for one slab after another."""
        n = len(self.residual)
        for runs in slabs(n):
            slab = np.empty((len(inputs), min(runs.stop, n) - runs.start))
            _look_up(self.inputs.bins, self.inputs.counts, self.values, inputs, runs.start, slab)
            yield runs, slab


def slabs(n_runs: int) -> list[slice]:
    """Return slices that cut the runs into blocks, so that memory does not grow with them."""
    return [slice(start, start + _SLAB_RUNS) for start in range(0, n_runs, _SLAB_RUNS)]


def trend_variances(inputs: BinnedInputs, target: Floats) -> Floats:
    """Return the variance of each input's trend in `target`, fitted without the others."""
    return _single_fits(*inputs, target - target.mean())


@vectorised
def _look_up(
    bins: Bins, counts: Floats, values: Floats, inputs: Numbers, start: int, slab: Floats
) -> None:
    """Fill `slab` with the trends of those `inputs`, scaled to variance 1, from run `start` on."""
    for row in range(len(inputs)):
        k, squares = inputs[row], 0.0
        trend, bin_of_run, looked_up = values[k], bins[k, start:], slab[row]
        for b in range(len(trend)):
            squares += counts[k, b] * trend[b] ** 2
        scale = 1 / max(np.sqrt(squares / bins.shape[1]), 1e-100)
        for i in range(len(looked_up)):
            looked_up[i] = scale * trend[bin_of_run[i]]


@vectorised
def _backfit(
    bins: Bins,
    counts: Floats,
    by_level: Mask,
    cosines: Floats,
    order: Numbers,
    residual: Floats,
    values: Floats,
    variances: Floats,
    freedom: Floats,
) -> None:
    """Refit each input's trend once, in that `order`, updating the last four arguments."""
    n = len(residual)
    sums, change = np.empty(counts.shape[1]), np.empty(counts.shape[1])
    for k in order:
        for b in range(len(sums)):  # the input's old trend goes back into its target
            sums[b], change[b] = counts[k, b] * values[k, b], values[k, b]
        squares = _add_by_bin(bins[k], residual, sums)
        noise = squares / max(n - freedom.sum(), _MIN_RESIDUAL_FREEDOM * n)
        variances[k], freedom[k] = _smooth(sums, counts[k], by_level[k], cosines, noise, values[k])
        for b in range(len(sums)):
            change[b] -= values[k, b]
        bin_of_run = bins[k]
        for i in range(n):
            residual[i] += change[bin_of_run[i]]


@vectorised
def _single_fits(
    bins: Bins, counts: Floats, by_level: Mask, cosines: Floats, target: Floats
) -> Floats:
    """Return the variance of each input's trend in `target`; see `trend_variances`."""
    variances, trend = np.empty(len(bins)), np.empty(counts.shape[1])
    for k in range(len(bins)):
        sums = np.zeros(counts.shape[1])
        noise = _add_by_bin(bins[k], target, sums) / len(target)
        variances[k] = _smooth(sums, counts[k], by_level[k], cosines, noise, trend)[0]
    return variances


@vectorised
def _add_by_bin(bins: Bins, target: Floats, sums: Floats) -> float:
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
    """Write the `trend` of the bins' sums; give its variance and its degrees of freedom.

    An effect of z standard errors keeps z⁴ / (z⁴ + threshold²) of its size: next to nothing of
    noise, and next to all of a real effect. `noise` is the variance of one run about the trend.
    """
    trend[:] = 0.0
    if by_level:
        return _shrunken_means(sums, counts, noise, trend)
    return _shrunken_series(sums, counts, cosines, noise, trend)


@vectorised
def _shrunken_means(
    sums: Floats, counts: Floats, noise: float, trend: Floats
) -> tuple[float, float]:
    """Write the level means into `trend`, shrunk by one factor; return as `_smooth` does."""
    n, variance, n_levels = counts.sum(), 0.0, 0
    for b in range(len(sums)):
        if counts[b]:
            trend[b] = sums[b] / counts[b]
            variance += trend[b] * sums[b] / n
            n_levels += 1
    chi2, contrasts = n * variance / noise, max(n_levels - 1, 1)
    excess = max(chi2 - (contrasts - 1), 0.0)  # James and Stein's estimate of the real part
    z2 = excess / np.sqrt(contrasts)
    # A soft threshold on that part's z-score, so that levels that differ by chance keep nothing.
    is_real = z2**2 / (z2**2 + _THRESHOLD**2 * np.sqrt(contrasts))
    kept = is_real * excess / max(chi2, 1e-300)
    for b in range(len(sums)):
        trend[b] *= kept
    return kept * variance, kept * contrasts


@vectorised
def _shrunken_series(
    sums: Floats, counts: Floats, cosines: Floats, noise: float, trend: Floats
) -> tuple[float, float]:
    """Write a cosine series into `trend`, each term shrunk alone; return as `_smooth` does."""
    n, variance, freedom = counts.sum(), 0.0, 0.0
    for place in range(len(cosines)):
        wave, coefficient = cosines[place], 0.0
        for b in range(len(wave)):
            coefficient += wave[b] * sums[b]
        coefficient /= n
        z2 = n * coefficient**2 / noise
        threshold = _THRESHOLD + _THRESHOLD_GROWTH * np.log(place + 1.0)
        kept = z2**2 / (z2**2 + threshold**2)
        for b in range(len(wave)):
            trend[b] += kept * coefficient * wave[b]
        variance += kept * coefficient**2
        # The derivative of the shrunken coefficient by the raw one (Stein, 1981).
        freedom += kept + 4 * kept * (1 - kept)
    mean = 0.0  # not quite 0, as the bins are not quite equal
    for b in range(len(sums)):
        mean += counts[b] * trend[b] / n
    for b in range(len(sums)):
        trend[b] -= mean
    return variance, freedom
