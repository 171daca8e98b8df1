"""The user's distributions as the fit takes them, once they are checked against the runs."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from ..._arrays import Numbers
from ..._options import listing, require_choice
from ...fitted.weighted.bases import Law
from .columns import Column
from .distributions import Levels, Numeric, is_continuous, subject_of, understand
from .runs import Runs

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
        if is_continuous(law) and not runs.varying[k].has_more_values_than(_FEW_LEVELS)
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
    subject = subject_of(column.name)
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
    subject = subject_of(column.name)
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
