"""Whether each run follows from earlier ones, as in a Markov chain, a search or a FAST curve.

The sign is autocorrelation: an input's rank is like its rank a few rows up. In independent runs
that correlation has mean 0 and a standard error of about 1/√n. Every `table` is a table of codes
(see `common.partitions`), of shape (inputs, runs). In comments, a row is one of the user's runs.

The thresholds were set by trial. benchmarks/designs.py measures how often they withhold the
verdict, both on designs that allow one and on those that do not.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._arrays import Floats, Mask, Numbers
from ...measures.ties import midranks
from ..common.partitions import centred, codes_of
from .evenness import is_even

_WINDOW = 1_500  # the most rows that are examined, to bound the cost
_MOST_INPUTS = 16  # the most inputs that are examined, likewise
_LONGEST_LAG = 128  # the longest lag that is examined, likewise
_MANY_VALUES = 10  # the fewest values of an input that is judged; a factorial sorts those with less
_NEAR_LAG = 12  # the longest lag that counts as near, and the fewest rows that are judged
_ROWS_PER_LAG = 4  # the least ratio of the table's length to a lag
_ROWS_PER_NEAR_LAG = 6  # the same for the near lags, which are pooled
_SORTED_CORRELATION = 0.9  # a lag-1 correlation that sorting cannot give most inputs of a sample
# The most that sorting by an output makes the inputs' lag-1 correlations add up to: 1, plus chance.
_SHARED_CORRELATION = 1.2
_MEAN_JUMP = -0.1  # a mean lag-1 correlation below this suggests a space-filling sequence
_LARGEST_JUMP = -0.3  # so does any one input's below this

# Each sign of drift is an autocorrelation that passes both a least value and a least z-score.
# One input alone at lag 1. Conventions, which chance does not pass among thousands of inputs.
_LONE_CORRELATION, _LONE_Z = 0.6, 5
_LAG_CORRELATION, _LAG_Z = 0.25, 5  # the inputs' mean at one lag, as when walkers take turns
_INPUT_CORRELATION, _INPUT_Z = 0.15, 3.5  # each of several inputs at lag 1
_INPUTS_PER_DRIFTING = 4  # "several" is at least one input in this number
_POOLED_CORRELATION, _POOLED_Z = 0.03, 3.8  # the mean over inputs and near lags: a slow narrowing

# Added to the number of pairs, so that a correlation from very few is drawn towards 0.
_PRIOR_PAIRS = 2
_TINY = 1e-9  # keeps a constant row from dividing by 0


def is_monotone(values: np.ndarray) -> bool:
    return bool((values[1:] >= values[:-1]).all() or (values[1:] <= values[:-1]).all())


def drifts(table: Numbers, *, sorted_by_output: bool, has_cycles: bool) -> bool:
    """Return whether the inputs are autocorrelated down the rows, as in a chain or a search.

    A column in order, a *key*, may be one that the table was sorted by, or a clock or a best-so-far
    that came with a chain. So the trend that sorting would leave is taken off, and the rest is
    judged. With `has_cycles`, the design itself explains a likeness at longer lags.
    """
    n = table.shape[1]
    table = table[_have_many_values(table)]
    is_key = np.array([is_monotone(row) for row in table], bool)
    table, has_key = table[~is_key], bool(is_key.any())
    if len(table) < 2 or n < _NEAR_LAG:
        return False
    if len(table) > _MOST_INPUTS:  # those that plainly drift must be among the ones looked at
        table = table[np.argsort(~drift_alone(table), kind="stable")[:_MOST_INPUTS]]

    window = table[:, :_WINDOW]
    may_be_sorted = sorted_by_output or has_key
    if may_be_sorted and _is_majority(_autocorrelations(window, 1)[0] > _SORTED_CORRELATION):
        return True
    if sorted_by_output:
        return _drifts_about_any_trend(window)

    places = np.linspace(-1, 1, n) if has_key else np.zeros(n)  # zeros excuse no trend
    longest_lag = 1 if has_cycles else min(_LONGEST_LAG, n // _ROWS_PER_LAG)
    by_lag = _autocorrelations(window, longest_lag, places=places[:_WINDOW])
    if _may_be_quasi_random(by_lag[0], has_key) and is_even(table):  # as Sobol' points do
        return False
    return (
        _alike_at_one_lag(window, by_lag)
        or _near_rows_are_alike(window, places[:_WINDOW])
        or _drifts_slowly(table, places)
    )


def drift_alone(table: Numbers) -> Mask:
    """Return which inputs have a strong lag-1 autocorrelation, not counting sorted columns."""
    window = np.array([codes_of(row) for row in table[:, :_WINDOW]])
    is_key = np.array([is_monotone(row) for row in table], bool)
    places = np.linspace(-1, 1, table.shape[1])[:_WINDOW] if is_key.any() else None
    least = np.maximum(_LONE_CORRELATION, _LONE_Z * _standard_errors(window))
    is_alike = _autocorrelations(window, 1, places=places)[0] > least
    return is_alike & _have_many_values(table) & ~is_key


def drift_within(table: Numbers, units: Numbers) -> Mask:
    """Return which inputs stay near their value in the unit's previous row, as a time does."""
    order = np.argsort(units, kind="stable")
    table, units = table[:, order], units[order]
    found = np.zeros(len(table), bool)
    for k in np.flatnonzero(table.max(axis=1) + 1 >= _MANY_VALUES):
        gaps = centred(midranks(table[k]), units)
        is_step = (units[1:] == units[:-1]) & (table[k, 1:] != table[k, :-1])
        before, after = gaps[:-1][is_step], gaps[1:][is_step]
        found[k] = 2 * before @ after > _LONE_CORRELATION * (before @ before + after @ after)
    return found


def _have_many_values(table: Numbers) -> Mask:
    return table.max(axis=1) >= min(_MANY_VALUES, table.shape[1] // 2)


def _may_be_quasi_random(with_next_row: Floats, has_key: bool) -> bool:
    """Return whether the inputs' lag-1 correlations are as low as Sobol' points have them."""
    # Once sorted, a sequence need not jump, but it stays below a drift's correlation.
    if has_key:
        return bool(with_next_row.mean() < _LAG_CORRELATION)
    return bool(with_next_row.mean() < _MEAN_JUMP or with_next_row.min() < _LARGEST_JUMP)


def _alike_at_one_lag(table: Numbers, by_lag: Floats) -> bool:
    """Return whether the inputs' mean autocorrelation is beyond chance at some lag of `by_lag`."""
    error = _standard_errors(table).mean() / np.sqrt(len(table) - 1)
    return bool(_mean_without_top(by_lag).max() > max(_LAG_CORRELATION, _LAG_Z * error))


def _drifts_slowly(table: Numbers, places: Floats) -> bool:
    """Return whether a subsample of a long table's rows drifts, which its start may not show."""
    if table.shape[1] <= _WINDOW:
        return False
    spread_out = np.sort(np.random.default_rng(0).permutation(table.shape[1])[:_WINDOW])
    return _near_rows_are_alike(table[:, spread_out], places[spread_out])


def _is_majority(inputs: Mask) -> bool:
    return bool(2 * np.count_nonzero(inputs) > len(inputs))


def _drifts_about_any_trend(table: Numbers) -> bool:
    """Return whether most inputs drift in a table that is sorted by an output.

    Sorting may leave a trend of any shape, but its correlation is alike at all near lags. A chain's
    falls from one lag to the next.
    """
    by_lag = _autocorrelations(table, min(_NEAR_LAG, table.shape[1] // _ROWS_PER_LAG))
    least = np.maximum(_INPUT_CORRELATION, _INPUT_Z * _standard_errors(table))
    majority = len(table) // 2 + 1
    by_sorting = _SHARED_CORRELATION / majority  # the most that each input of a majority can get
    return _is_majority((by_lag[0] - by_lag[-1] > least) & (by_lag[0] > by_sorting))


def _near_rows_are_alike(table: Numbers, places: Floats) -> bool:
    """Return whether the ranks, or their distances from the middle, correlate at short lags."""
    (d, n), errors = table.shape, _standard_errors(table)
    lags = min(_NEAR_LAG, n // _ROWS_PER_NEAR_LAG)
    of_values = _autocorrelations(table, lags, places=places)
    of_spreads = _autocorrelations(table, lags, places=places, of_spread=True)
    both = np.array([of_values, of_spreads])

    is_drifting = both[:, 0].max(axis=0) > np.maximum(_INPUT_CORRELATION, _INPUT_Z * errors)
    if is_drifting.sum() >= max(2, d / _INPUTS_PER_DRIFTING):
        return True

    # Where values repeat, the same pair of them shows at several lags. The divisor is how often a
    # value repeats, since 1 / error² is the number of distinct ones.
    independent_lags = max(1.0, lags / (n * errors.mean() ** 2))
    error = errors.mean() / np.sqrt(len(both) * (d - 1) * independent_lags)
    pooled = _mean_without_top(both.mean(axis=(0, 1)))
    return bool(pooled > max(_POOLED_CORRELATION, _POOLED_Z * error))


def _mean_without_top(correlations: Floats) -> Floats:
    """Average over the inputs, leaving out the highest, which may follow the table's sort key."""
    return np.sort(correlations)[..., :-1].mean(axis=-1)


def _standard_errors(table: Numbers) -> Floats:
    """Return the standard error of each input's autocorrelation: 1/√(its distinct values)."""
    return 1 / np.sqrt([np.count_nonzero(np.bincount(row)) for row in table])


def _autocorrelations(
    table: Numbers, longest_lag: int, *, places: Floats | None = None, of_spread: bool = False
) -> Floats:
    """Return the ranks' autocorrelations, by lag and input, without pairs of equal values.

    Given the rows' `places` from −1 to 1, the trend that sorting would leave is taken off first.
    With `of_spread`, each rank is replaced by its distance from the middle.
    """
    n, sizes = table.shape[1], [np.bincount(row) for row in table]
    tied_share = np.array([size[row] for size, row in zip(sizes, table, strict=True)]) / n
    ranks = np.array([(s.cumsum() - s / 2)[row] for s, row in zip(sizes, table, strict=True)])
    z = _standardised(np.abs(ranks - n / 2) if of_spread else ranks)
    if places is not None and np.ptp(places):
        # An input that is correlated with a sorted one rises with the place, and is far from its
        # middle at both ends. A search that closes in is far at one end only, and that is kept.
        trends = places[:, None] ** np.array([0, 2, 4] if of_spread else [0, 1, 3])
        z = z - (trends @ np.linalg.lstsq(trends, z.T, rcond=None)[0]).T

    def later(rows: np.ndarray, past_the_end: float) -> np.ndarray:
        padded = np.hstack([rows[:, 1:], np.full((len(rows), longest_lag), past_the_end)])
        return sliding_window_view(padded, n, axis=1)

    later_codes = later(table, -1)
    moved = (later_codes != table[:, None]) & (later_codes >= 0)
    sums, pairs = np.einsum("kln,kn->lk", later(z, 0) * moved, z), moved.sum(axis=2).T
    # Two values that must differ are negatively correlated, the more so with many ties.
    bias = -(tied_share * z**2).mean(axis=1) / (1 - tied_share.mean(axis=1) + _TINY)
    return (sums - pairs * bias) / (pairs + _PRIOR_PAIRS)


def _standardised(rows: Floats) -> Floats:
    return (rows - rows.mean(axis=1, keepdims=True)) / (rows.std(axis=1, keepdims=True) + _TINY)
