"""The user's dict of distributions, which serves `draw_inputs`, `run_model` and `analyze`.

An entry is one of four things:

- a range: a pair of numbers, as a tuple or a list. `[0, 1]` is a range too.
- a SciPy distribution, frozen or of the new style, continuous or discrete.
- equally likely levels: labels, `[False, True]`, a list of three or more numbers, or a set or a
  `range` of numbers. Two numeric levels are therefore a set, as in `{10, 20}`, or a categorical.
- a fixed value: a single number, or a list of one level.

What could mean two things is refused: `(1, 2, 5)` may be a triangle's corners, and
`["normal", 0, 1]` a distribution's name and parameters.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._arrays import Floats
from ..._options import listing
from ...fitted.weighted.bases import Law

# The z-scores at whose quantiles a distribution is tabulated. Equal steps in z integrate long tails
# and bounded ends alike, and leave out 6e-7 of the probability.
_NORMAL_SCORES = np.linspace(-5, 5, 601)
_TAIL_PROBABILITY = 1e-10  # what is cut off each tail, and never drawn; a convention
_MAX_LEVELS = 100_000  # the longest list of levels, which bounds the memory; a convention
_MAX_SUMMED_VALUES = 2**21  # the longest table of a count's probabilities, summed in under a second
_MAX_UNSUMMED_PROBABILITY = 1e-6  # what may lie past that table; about what the z-scores omit

_ACCEPTED_FORMS = (
    "a pair (lowest, highest), a distribution like scipy.stats.norm(0, 1), "
    "a list of labels like ['clay', 'sand'], or a fixed number"
)


@dataclass(frozen=True)
class Levels:
    """Equally likely values: all labels, all booleans or all numbers."""

    levels: list[Any]

    def draw(self, shares: Floats) -> Any:
        """Return the level for each of the `shares`, which are uniform on [0, 1)."""
        codes = (shares * len(self.levels)).astype(np.intp)
        if isinstance(self.levels[0], str):  # as categories, so that "1" stays a label
            return pd.Categorical.from_codes(codes, self.levels)
        return np.array(self.levels)[codes]

    def weights(self) -> Floats:
        """Return each level's probability."""
        return np.full(len(self.levels), 1 / len(self.levels))

    @property
    def is_fixed(self) -> bool:
        return len(self.levels) == 1


@dataclass(frozen=True)
class Numeric:
    """A range or a SciPy distribution."""

    quantile: Callable[[Floats], Floats]
    low: float  # the least and the greatest value that count as possible
    high: float
    law: Law

    def draw(self, shares: Floats) -> NDArray[Any]:
        """Return the quantile at each of the `shares`, which are uniform on [0, 1)."""
        values = np.asarray(
            self.quantile(np.clip(shares, _TAIL_PROBABILITY, 1 - _TAIL_PROBABILITY)),
            dtype=np.float64,
        )
        if _are_integers(self.law.values) and _are_integers(values):
            return values.astype(np.int64)  # a count must serve as an index or in range()
        return values

    def weights(self) -> Floats:
        """Return the probability of each value at which the distribution is tabulated."""
        return self.law.weights


def understand(distributions: Any) -> dict[Hashable, Levels | Numeric]:
    """Parse each entry of the user's dict of distributions as `Levels` or as `Numeric`."""
    if not isinstance(distributions, Mapping):
        raise ValueError(
            f"distributions must map each input's name to {_ACCEPTED_FORMS}; "
            f"got {type(distributions).__name__}, so write it as {{'rate': (0.1, 2)}}"
        )
    return {name: _parse_entry(subject_of(name), given) for name, given in distributions.items()}


def subject_of(name: Hashable) -> str:
    """Return the words with which an error about this input's distribution begins."""
    return f"the distribution of {name!r}"


def _parse_entry(subject: str, given: Any) -> Levels | Numeric:
    """Parse a range, SciPy distribution, list of levels or number. `subject` starts any error."""
    if hasattr(getattr(given, "dist", None), "pmf"):
        return _from_scipy_discrete(subject, given)
    if (
        hasattr(given, "icdf")
        and not isinstance(given, type)
        and _is_endless_count_without_quantiles(given)
    ):
        return _from_summed_pmf(subject, given)
    if isinstance(given, Real | Decimal | np.bool_):
        given = [given]
    if quantile := getattr(given, "ppf", None) or getattr(given, "icdf", None):
        return _from_quantile_function(subject, quantile, getattr(given, "cdf", None))
    is_collection = isinstance(given, Sequence | Set | pd.Series | pd.Index | pd.Categorical)
    is_vector = isinstance(given, np.ndarray) and given.ndim == 1
    if isinstance(given, str | bytes) or not (is_collection or is_vector):
        raise ValueError(f"{subject} must be like one of these: {_ACCEPTED_FORMS}")
    if not 1 <= len(given) <= _MAX_LEVELS:
        raise ValueError(
            f"{subject} must list from 1 to {_MAX_LEVELS:,} values, but lists {len(given):,}; "
            "use scipy.stats.randint for a long count"
        )
    values = _of_one_kind(subject, list(given))
    if isinstance(given, Set):
        return Levels(sorted(values))  # a set's own order differs from one process to the next
    is_categorical = isinstance(getattr(given, "dtype", None), pd.CategoricalDtype)
    if isinstance(values[0], str | bool) or isinstance(given, range) or is_categorical:
        return _distinct_levels(subject, values)
    if len(values) == 2:
        return _uniform_range(subject, *map(float, values))
    if len(values) == 3 and isinstance(given, tuple):
        raise ValueError(
            f"{subject} is {given}, which could mean several things; write {values} for three "
            "equally likely levels, or use scipy.stats.triang for a lowest, likeliest and highest"
        )
    return _distinct_levels(subject, values)


def _of_one_kind(subject: str, values: list[Any]) -> list[Any]:
    """Convert levels to all strings, all booleans, all ints or all floats. Refuse a mixture."""
    if all(isinstance(value, str) for value in values):
        if not all(value.strip() for value in values):
            raise ValueError(f"{subject} has a blank label, which means a missing value; name it")
        return [str.__str__(value) for value in values]
    are_booleans = [isinstance(value, bool | np.bool_) for value in values]
    if all(are_booleans):
        return [bool(value) for value in values]
    if any(are_booleans) or not all(isinstance(value, Real | Decimal) for value in values):
        raise ValueError(
            f"{subject} must list only numbers, only labels, or False and True, but lists "
            f"{listing(map(repr, values), 4)}; put every level in quotes, or give {_ACCEPTED_FORMS}"
        )
    if not np.isfinite([float(value) for value in values]).all():
        raise ValueError(f"{subject} must list finite numbers; correct {listing(values, 4)}")
    if all(isinstance(value, Integral) for value in values):
        return [int(value) for value in values]
    return [float(value) for value in values]


def _distinct_levels(subject: str, values: list[Any]) -> Levels:
    if len(set(values)) < len(values):
        raise ValueError(
            f"{subject} lists a level more than once; list each once, "
            "or use scipy.stats.rv_discrete for numbers that are not equally likely"
        )
    return Levels(values)


def _uniform_range(subject: str, low: float, high: float) -> Numeric:
    if not low < high:
        raise ValueError(
            f"{subject} must be like (lowest, highest), but goes from {low:g} to {high:g}; "
            "put the lower number first, or give one number for an input that is fixed"
        )
    return _from_quantile_function(subject, lambda shares: low + (high - low) * shares, None)


def _from_scipy_discrete(subject: str, frozen: Any) -> Numeric:
    """Tabulate a frozen discrete distribution, adding its shift `loc` here and not in SciPy.

    SciPy would lose a level where 4.1 − 0.1 comes out below 4.
    """
    family, keywords = frozen.dist, dict(frozen.kwds)
    shapes, shifts = frozen.args[: family.numargs], frozen.args[family.numargs :]
    loc = keywords.pop("loc", shifts[0] if shifts else 0)
    if not isinstance(loc, Real) or not np.isfinite(float(loc)):
        raise _invalid_distribution_error(subject)
    unshifted, shift = family(*shapes, **keywords), float(loc)
    if _is_endless_count_without_quantiles(unshifted):
        plain = _from_summed_pmf(subject, unshifted)
    else:
        plain = _from_quantile_function(subject, unshifted.ppf, unshifted.cdf)
    return Numeric(
        lambda shares: plain.quantile(shares) + shift,
        plain.low + shift,
        plain.high + shift,
        Law(plain.law.values + shift, plain.law.weights),
    )


def _is_endless_count_without_quantiles(frozen: Any) -> bool:
    """Tell whether a discrete distribution has no upper end and no formula for its quantiles.

    SciPy then searches for each quantile, adding up billions of chances in the tail of zipf(2).
    """
    from scipy.stats import rv_discrete

    if hasattr(frozen, "dist"):
        is_generic = type(frozen.dist)._ppf is rv_discrete._ppf
    else:  # of the new style
        has = getattr(frozen, "_overrides", lambda _: False)
        is_generic = has("_pmf_formula") and not has("_icdf_formula")
    if not is_generic:
        return False
    low, high = frozen.support()
    return np.ndim(low) == 0 and np.isfinite(low) and high == np.inf


def _from_summed_pmf(subject: str, frozen: Any) -> Numeric:
    """Tabulate an unbounded discrete distribution, with quantiles from its summed probabilities."""
    low, cumulative = frozen.support()[0], np.zeros(1)
    while cumulative[-1] < 1 - _TAIL_PROBABILITY and len(cumulative) < _MAX_SUMMED_VALUES:
        cumulative = np.cumsum(frozen.pmf(low + np.arange(8 * len(cumulative))))
    if not 1 - cumulative[-1] <= _MAX_UNSUMMED_PROBABILITY:
        raise ValueError(
            f"{subject} has too much weight beyond {_MAX_SUMMED_VALUES:,} to be drawn; give it an "
            "upper end, as scipy.stats.zipfian(1.5, 1000) does for zipf(1.5)"
        )
    summed = _from_quantile_function(
        subject,
        lambda shares: low + np.searchsorted(cumulative[:-1], shares),
        lambda values: cumulative[(values - low).astype(np.intp)],
    )
    return summed if cumulative[-1] >= 1 - _TAIL_PROBABILITY else replace(summed, high=np.inf)


def _invalid_distribution_error(subject: str) -> ValueError:
    return ValueError(
        f"{subject} must be like scipy.stats.norm(0, 1), with one valid value per parameter"
    )


def _from_quantile_function(subject: str, quantile: Any, cdf: Any) -> Numeric:
    """Tabulate a distribution from its quantiles. A `cdf` makes a discrete one's weights exact."""
    from scipy.special import ndtr

    shares = np.r_[_TAIL_PROBABILITY, ndtr(_NORMAL_SCORES), 1 - _TAIL_PROBABILITY]
    try:
        values = np.array(quantile(shares), dtype=np.float64)
    except (TypeError, ValueError):
        raise _invalid_distribution_error(subject) from None
    if values.shape != shares.shape or not np.isfinite(values).all() or values[0] >= values[-1]:
        raise _invalid_distribution_error(subject)
    low, high = float(values[0]), float(values[-1])
    values, weights = values[1:-1], np.exp(-(_NORMAL_SCORES**2) / 2)
    steps = np.unique(values)
    is_discrete = 2 * len(steps) < len(values)  # most of its quantiles repeat
    if cdf is not None and is_discrete:  # then its weights can be exact
        values, weights = steps, np.diff(cdf(steps), prepend=0)
    return Numeric(quantile, low, high, Law(values, weights / weights.sum()))


def is_continuous(law: Law) -> bool:
    """Tell whether a tabulated distribution is continuous: it then has a value for each z-score."""
    return len(law.values) == len(_NORMAL_SCORES)


def _are_integers(values: Floats) -> bool:
    return not (values % 1).any() and bool(np.abs(values).max() < 2**53)
