"""The runs as `trends` fits them: each input in bins of its rank, and the output standardised."""

from functools import lru_cache
from math import isqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Floats, Indices, Mask
from ..._compute import compiled
from ...measures.planes import Planes
from ...measures.sorting import sort_with_order

Bins = NDArray[np.uint16]

_MAX_COSINES = 32  # in a trend; a limit on the cost
_MAX_BINS = 256  # of an input's rank; eight to the half wave of the fastest cosine
_MAX_LEVELS = 4_096  # further levels of a category share bins, which bounds the memory
# The runs that each cosine needs, which limits the √N cosines of a small table. Set by trial.
_RUNS_PER_COSINE = 4
# The bins with a mean of their own that replace each cosine, for large ties. Set by trial.
_LEVELS_PER_COSINE = 4
# The runs for each one, at either end, that lies outside the middle of the outputs. Set by trial.
_RUNS_PER_TAIL_RUN = 200


class BinnedInputs(NamedTuple):
    bins: Bins  # (inputs, runs): the bin of each run, in the order of the output
    counts: Floats  # (inputs, bins): the runs in each bin
    by_level: Mask  # which inputs take a mean for each bin instead of a series
    cosines: Floats  # (frequencies, bins)


def bin_inputs(planes: Planes) -> BinnedInputs:
    """Bin each input by rank. Tied values share a bin, so no tie is ever broken."""
    n = planes.n_runs
    n_bins = min(n, _MAX_BINS)
    n_cosines = min(_MAX_COSINES, isqrt(n), n // _RUNS_PER_COSINE + 1)
    bins = np.empty((len(planes.inputs), n), np.uint16)

    def fill(k: int) -> bool:
        x = planes.by_output(k)
        if planes.inputs[k].categorical:
            bins[k] = np.unique(x, return_inverse=True)[1] % _MAX_LEVELS
            return True
        return _bin_by_rank(*sort_with_order(x), n_bins, n_cosines, bins[k])

    by_level = np.array(planes.each(fill))
    width = max(n_bins, int(bins.max()) + 1)
    counts = np.array([np.bincount(row, minlength=width) for row in bins], dtype=np.float64)
    return BinnedInputs(bins, counts, by_level, _cosine_basis(n_cosines, n_bins))


def standardised_output(planes: Planes) -> Floats:
    """Return y in ascending order, with mean 0 and variance 1.

    A few wild values would be all of the variance. So y is winsorised: no value stays further
    from the middle 99% than that middle is wide.
    """
    y = planes.sorted_output().values
    tail = max(1, len(y) // _RUNS_PER_TAIL_RUN)
    low, high = y[tail], y[-1 - tail]
    if low < high:
        y = np.clip(y, low - (high - low), high + (high - low))
    y = (y - y[0]) / ((y[-1] - y[0]) or 1.0)  # so that squares cannot overflow
    return (y - y.mean()) / (y.std() or 1.0)


@lru_cache(maxsize=8)
def _cosine_basis(n_cosines: int, n_bins: int) -> Floats:
    """Return cosines at the bins' centres, as uncorrelated rows of mean 0 and variance 1."""
    centres = (np.arange(n_bins) + 0.5) / n_bins
    return np.sqrt(2) * np.cos(np.pi * np.outer(np.arange(1, n_cosines + 1), centres))


@compiled
def _bin_by_rank(ordered: Floats, order: Indices, n_bins: int, n_cosines: int, bins: Bins) -> bool:
    """Fill `bins` by midrank, and say whether ties are so large that a series would not fit them.

    They are if one value spans half of the fastest cosine's half wave, and more than two runs.
    """
    n, start, largest_tie = len(ordered), 0, 0
    for stop in range(1, n + 1):
        if stop == n or ordered[stop] != ordered[start]:
            largest_tie, start = max(largest_tie, stop - start), stop
    by_level = largest_tie > max(2, n / (2 * n_cosines))
    if by_level:
        n_bins = min(_LEVELS_PER_COSINE * n_cosines, n_bins)

    scale, start = n_bins / (2 * n), 0
    for stop in range(1, n + 1):
        if stop == n or ordered[stop] != ordered[start]:
            for i in range(start, stop):
                bins[order[i]] = int((start + stop) * scale)
            start = stop
    return by_level
