"""The user's dict of distributions, which serves `draw_inputs`, `run_model` and `analyze`.

An entry is one of three things:

- a range: a pair of numbers, as a tuple or a list. `[0, 1]` is a range too.
- a SciPy distribution, frozen or of the new style, continuous or discrete.
- equally likely levels: labels, `[False, True]`, a list of three or more numbers, or a set or a
  `range` of numbers. Two numeric levels are therefore a set, as in `{10, 20}`.

What could mean two things is refused: `(1, 2, 5)` may be a triangle's corners, and
`["normal", 0, 1]` a distribution's name and parameters.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence, Set
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._arrays import Floats, Numbers
from ..._options import listing, require_choice
from ...fitted.weighted.bases import Law
from .columns import Column
from .runs import Runs

# An even grid of normal scores integrates tails and ends alike. It leaves out 6e-7 of the weight.
_NORMAL_SCORES = np.linspace(-5, 5, 601)
# The weight in each tail that counts as impossible, and is never drawn. A convention.
_TAIL = 1e-10
# The relative error that a value may have from being stored: single precision, with room to spare.
_ROUNDING = 1e-6
# Runs are refused as too narrow for a distribution only if a random sample from it would be so
# narrow less often than this. A convention.
_CHANCE = 1e-6
# The weight that may lie beyond the runs, times the number of distinct values. A random sample
# leaves about 2, and more than 14 about once in 100,000 (the tail of a gamma distribution).
_WEIGHT_BEYOND = 14
# The bounds on that allowance: a little is harmless, and half never is. Conventions.
_HARMLESS_WEIGHT, _MOST_WEIGHT = 0.05, 0.45
# Fewer values than the smallest table has runs, so no sample of a continuous input has so few.
_FEW_LEVELS = 7
# Past this, a list is better stated as a SciPy distribution. A convention, which bounds the memory.
_MOST_LEVELS = 100_000

_KINDS = (
    "a pair (lowest, highest), a distribution like scipy.stats.norm(0, 1), "
    "or a list of labels like ['clay', 'sand']"
)


@dataclass(frozen=True)
class Levels:
    """Equally likely values: all labels, all booleans or all numbers."""

    levels: list[Any]

    def draw(self, shares: Floats) -> Any:
        """A column of a table, from numbers that are uniform on [0, 1)."""
        codes = (shares * len(self.levels)).astype(np.intp)
        if isinstance(self.levels[0], str):  # as categories, so that "1" stays a label
            return pd.Categorical.from_codes(codes, self.levels)
        return np.array(self.levels)[codes]

    def weights(self) -> Floats:
        return np.full(len(self.levels), 1 / len(self.levels))


@dataclass(frozen=True)
class Numeric:
    """A range or a SciPy distribution."""

    quantile: Callable[[Floats], Floats]
    low: float  # the least and the greatest value that count as possible
    high: float
    law: Law

    def draw(self, shares: Floats) -> NDArray[Any]:
        """A column of a table, from numbers that are uniform on [0, 1)."""
        values = np.asarray(self.quantile(np.clip(shares, _TAIL, 1 - _TAIL)), dtype=np.float64)
        if _are_integers(self.law.values) and _are_integers(values):
            return values.astype(np.int64)  # a count must serve as an index or in range()
        return values

    def weights(self) -> Floats:
        return self.law.weights


def understand(distributions: Any) -> dict[Hashable, Levels | Numeric]:
    """What each entry of the user's dict stands for."""
    if not isinstance(distributions, Mapping):
        raise ValueError(
            f"distributions must map each input's name to {_KINDS}; "
            f"got {type(distributions).__name__}, so write it as {{'rate': (0.1, 2)}}"
        )
    return {name: _understand_one(_subject(name), given) for name, given in distributions.items()}


def _subject(name: Hashable) -> str:
    return f"the distribution of {name!r}"


def _understand_one(subject: str, given: Any) -> Levels | Numeric:
    if quantile := getattr(given, "ppf", None) or getattr(given, "icdf", None):
        return _numeric(subject, quantile, getattr(given, "cdf", None))
    is_collection = isinstance(given, Sequence | Set | pd.Series | pd.Index | pd.Categorical)
    is_vector = isinstance(given, np.ndarray) and given.ndim == 1
    if isinstance(given, str | bytes) or not (is_collection or is_vector):
        raise ValueError(f"{subject} must be like one of these: {_KINDS}")
    if not 2 <= len(given) <= _MOST_LEVELS:
        raise ValueError(
            f"{subject} must list from 2 to {_MOST_LEVELS:,} values, but lists {len(given):,}; "
            "leave out an input that is fixed, and use scipy.stats.randint for a long count"
        )
    values = _of_one_kind(subject, list(given))
    if isinstance(given, Set):
        return Levels(sorted(values))  # a set's own order differs from one process to the next
    if isinstance(values[0], str | bool) or isinstance(given, range):
        return _levels(subject, values)
    if len(values) == 2:
        return _range(subject, *map(float, values))
    if len(values) == 3 and isinstance(given, tuple):
        raise ValueError(
            f"{subject} is {given}, which could mean several things; write {values} for three "
            "equally likely levels, or use scipy.stats.triang for a lowest, likeliest and highest"
        )
    return _levels(subject, values)


def _of_one_kind(subject: str, values: list[Any]) -> list[Any]:
    """As Python's own strings, booleans, integers or floats."""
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
            f"{listing(map(repr, values), 4)}; put every level in quotes, or give {_KINDS}"
        )
    if not np.isfinite([float(value) for value in values]).all():
        raise ValueError(f"{subject} must list finite numbers; correct {listing(values, 4)}")
    if all(isinstance(value, Integral) for value in values):
        return [int(value) for value in values]
    return [float(value) for value in values]


def _levels(subject: str, values: list[Any]) -> Levels:
    if len(set(values)) < len(values):
        raise ValueError(
            f"{subject} lists a level more than once; list each once, "
            "or use scipy.stats.rv_discrete for numbers that are not equally likely"
        )
    return Levels(values)


def _range(subject: str, low: float, high: float) -> Numeric:
    if not low < high:
        raise ValueError(
            f"{subject} must be like (lowest, highest), but goes from {low:g} to {high:g}; "
            "put the lower number first, or leave out an input that is fixed"
        )
    return _numeric(subject, lambda shares: low + (high - low) * shares, None)


def _numeric(subject: str, quantile: Any, cdf: Any) -> Numeric:
    from scipy.special import ndtr

    shares = np.r_[_TAIL, ndtr(_NORMAL_SCORES), 1 - _TAIL]
    refusal = f"{subject} must be like scipy.stats.norm(0, 1), with one valid value per parameter"
    try:
        values = np.array(quantile(shares), dtype=np.float64)
    except (TypeError, ValueError):
        raise ValueError(refusal) from None
    if values.shape != shares.shape or not np.isfinite(values).all() or values[0] >= values[-1]:
        raise ValueError(refusal)
    low, high = float(values[0]), float(values[-1])
    values, weights = values[1:-1], np.exp(-(_NORMAL_SCORES**2) / 2)
    steps = np.unique(values)
    is_discrete = 2 * len(steps) < len(values)  # most of its quantiles repeat
    if cdf is not None and is_discrete:  # then its weights can be exact
        values, weights = steps, np.diff(cdf(steps), prepend=0)
    return Numeric(quantile, low, high, Law(values, weights / weights.sum()))


def _is_continuous(law: Law) -> bool:
    """A continuous law has a value for each of the quantiles, and a discrete one its own few."""
    return len(law.values) == len(_NORMAL_SCORES)


def _are_integers(values: Floats) -> bool:
    return not (values % 1).any() and bool(np.abs(values).max() < 2**53)


def to_laws(runs: Runs, distributions: Mapping[Any, Any] | None) -> dict[int, Law]:
    """The given distributions by their place in `runs.varying`, if they agree with the runs."""
    if distributions is None:
        return {}
    places = {column.name: k for k, column in enumerate(runs.varying)}
    laws = {}
    for name, given in understand(distributions).items():
        require_choice(name, runs.names, "input")
        if name not in places:
            # A rare flag may be set in no run. Screening has already noted that it is constant.
            chance_of_one_value = (given.weights() ** len(runs.output.values)).sum()
            if chance_of_one_value < _CHANCE:
                raise ValueError(
                    f"{name!r} is constant, so the runs say nothing of its distribution; "
                    "leave it out of distributions"
                )
        elif isinstance(given, Levels):
            laws[places[name]] = _law_of_levels(runs.varying[places[name]], given)
        else:
            _require_agreement(runs.varying[places[name]], given)
            laws[places[name]] = given.law
    return laws


def continuous_on_few_levels(runs: Runs, laws: Mapping[int, Law]) -> list[Hashable]:
    """The inputs that were given a continuous distribution, though the runs have a few values."""
    return [
        runs.varying[k].name
        for k, law in laws.items()
        if _is_continuous(law) and not runs.varying[k].has_more_values_than(_FEW_LEVELS)
    ]


def with_levels_not_run(runs: Runs, distributions: Mapping[Any, Any] | None) -> list[Hashable]:
    """The inputs with a listed level that by chance no run has. Their laws leave it out."""
    given = {} if distributions is None else understand(distributions)
    return [
        column.name
        for column in runs.varying
        if isinstance(listed := given.get(column.name), Levels)
        and not column.has_more_values_than(len(listed.levels) - 1)
    ]


def _require_agreement(column: Column, given: Numeric) -> None:
    """Refuse runs that the distribution forbids, and weight where the fit would have no run."""
    subject = _subject(column.name)
    if column.levels:
        raise ValueError(
            f"{subject} needs a column of numbers; list its labels, "
            "or leave it out to use the runs' own"
        )
    if column.is_time:
        raise ValueError(f"{subject} needs a column of numbers; leave it out to use the runs' own")
    slack = _ROUNDING * (column.high - column.low)
    reach = f"the runs go from {column.low:.6g} to {column.high:.6g}"
    if column.low < given.low - slack or column.high > given.high + slack:
        low, high = (0 if abs(end) < slack else end for end in (given.low, given.high))
        raise ValueError(
            f"{subject} allows only {low:.6g} to {high:.6g}, but {reach}; "
            "correct it or its units, or leave those runs out"
        )
    values, weights = given.law
    beyond = weights[(values < column.low - slack) | (values > column.high + slack)].sum()
    allowed = np.clip(
        _WEIGHT_BEYOND / len(np.unique(column.values)), _HARMLESS_WEIGHT, _MOST_WEIGHT
    )
    # The weight between the ends of a random sample of n follows Beta(n − 1, 2).
    n = len(column.values)
    chance = max(1 - beyond, 0) ** (n - 1) * (1 + (n - 1) * beyond)
    if beyond > allowed and chance < _CHANCE:
        raise ValueError(
            f"{subject} has {beyond:.0%} of its weight where there is no run: {reach}; "
            "narrow it, or add runs there"
        )


def _law_of_levels(column: Column, given: Levels) -> Law:
    subject = _subject(column.name)
    values = np.unique(column.values)
    found = [column.levels[int(code)] for code in values] if column.levels else values.tolist()
    places = _places_among(given.levels, found)
    if unlisted := [level for level, place in zip(found, places, strict=True) if place < 0]:
        raise ValueError(
            f"{subject} lists {listing(map(repr, given.levels), 6)}, but the runs also have "
            f"{listing(map(repr, unlisted), 4)}; correct the list, or leave those runs out"
        )
    count, in_runs = len(given.levels), np.unique(places)
    chance_of_a_gap = count * (1 - 1 / count) ** len(column.values)  # an upper bound
    if len(in_runs) < count and chance_of_a_gap < _CHANCE:
        absent = [given.levels[place] for place in np.setdiff1d(np.arange(count), in_runs)]
        raise ValueError(
            f"{subject} lists {listing(map(repr, absent), 4)}, which no run has; "
            "shorten the list, or add such runs"
        )
    weights = 1 / np.bincount(places)[places]  # spellings of one level share its weight
    return Law(values, weights / weights.sum())


def _places_among(listed: list[Any], found: list[Any]) -> Numbers:
    """Where each level that was found is listed, or -1.

    A file does not keep types, so the label "1" may have become a number, and True a label.
    """
    exact = {level: place for place, level in enumerate(listed)}
    numbers = np.array([_as_number(level) for level in listed])
    places = np.array([exact.get(level, -1) for level in found], dtype=np.intp)
    for k in np.flatnonzero(places < 0):
        number = _as_number(found[k])
        close = np.flatnonzero(np.isclose(numbers, number, rtol=_ROUNDING, atol=0))
        if len(close):
            places[k] = close[np.argmin(np.abs(numbers[close] - number))]
    return places


def _as_number(level: Any) -> float:
    """NaN for a label that stands for no finite number."""
    try:
        number = float({"false": 0, "true": 1}.get(str(level).lower(), level))
    except ValueError:
        return np.nan
    return number if np.isfinite(number) else np.nan
