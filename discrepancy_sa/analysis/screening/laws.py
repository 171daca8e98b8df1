"""Checking the user's distributions against the runs, and tabulating them for the fit."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Numbers
from ..._options import counted, listing, require_choice
from ..._spelling import Message, Option
from ...fitted.weighted.bases import Law
from ..common.notes import Kind, Note, notes_on
from ..common.options import Distributions
from .columns import Column
from .conversion import to_column
from .distributions import Levels, Numeric, is_continuous, subject_of, understand
from .even import even_laws
from .runs import Runs

_STORAGE_ERROR = 1e-6  # a saved value's relative error: single precision, with room to spare
_FALSE_ALARM_RATE = 1e-6  # the chance of refusing a true sample as too narrow; a convention
# The probability that may lie beyond the runs, times the number of distinct values. A random sample
# leaves about 2, and more than 14 about once in 100,000 (the tail of a gamma distribution).
_WEIGHT_BEYOND = 14
_HARMLESS_WEIGHT = 0.05  # the probability beyond the runs that is always allowed; a convention
_MAX_WEIGHT = 0.45  # the most that is allowed, however few the runs; a convention
_FEW_LEVELS = 7  # up to this many values are levels, since the smallest table has 8 runs


@dataclass
class Laws:
    """The inputs' distributions, keyed by place in `runs.varying`, with notes on them."""

    of_input: dict[int, Law] = field(default_factory=dict)
    # For each uniform distribution with estimated bounds, the count of distinct values behind them.
    bounds_from: dict[int, int] = field(default_factory=dict)
    # For each stated numeric distribution, whether both of its ends are finite.
    is_bounded: dict[int, bool] = field(default_factory=dict)
    unseen: list[Hashable] = field(default_factory=list)  # constant, though they could vary
    notes: list[Note] = field(default_factory=list)


def to_laws(
    runs: Runs, distributions: Distributions | None, draws: Mapping[Hashable, int] | None = None
) -> Laws:
    """Return the user's `distributions` tabulated for the fit. Refuse any that the runs contradict.

    `draws` counts the independent draws behind each input; by default each run is one.
    """
    if distributions is None:
        return Laws()
    if isinstance(distributions, str):
        if distributions != "uniform":
            raise ValueError(
                Message(
                    f"unknown distributions {distributions!r}; the one word for all inputs is ",
                    Option("distributions", "uniform"),
                    ". Otherwise state the distribution of each input",
                )
            )
        even = even_laws(runs, draws or {})
        return Laws(
            {k: one.law for k, one in even.items()}, {k: one.n_values for k, one in even.items()}
        )
    return _check_stated_distributions(runs, distributions)


def _check_stated_distributions(runs: Runs, distributions: Mapping[Any, Any]) -> Laws:
    """Check a dict of distributions against the runs, and return them tabulated, with notes."""
    places = {column.name: k for k, column in enumerate(runs.varying)}
    laws, on_few_values, with_levels_not_run = Laws(), [], []
    for name, given in understand(distributions).items():
        if isinstance(given, Levels) and given.is_fixed and name not in places:
            continue  # a table need not have a column for a fixed value
        require_choice(name, runs.names, "input")
        if name not in places:
            _require_chance_of_one_value(name, given, runs)
            laws.unseen.append(name)
            continue
        k, column = places[name], runs.varying[places[name]]
        if isinstance(given, Levels):
            laws.of_input[k] = _distribution_of_levels(column, given, runs)
            if not column.has_more_values_than(len(given.levels) - 1):
                with_levels_not_run.append(name)  # by chance; its distribution leaves them out
        else:
            _require_agreement(column, given, runs)
            laws.of_input[k] = given.law
            laws.is_bounded[k] = bool(np.isfinite(given.quantile(np.array([0.0, 1.0]))).all())
            if is_continuous(given.law) and not column.has_more_values_than(_FEW_LEVELS):
                on_few_values.append(name)
    laws.notes = notes_on(
        {Kind.RANGE_ON_LEVELS: on_few_values, Kind.LEVELS_NOT_RUN: with_levels_not_run}
    )
    if laws.unseen:
        laws.notes.append(Note(Kind.UNREACHED_VALUES, tuple(laws.unseen), {"is_constant": True}))
    return laws


def _require_chance_of_one_value(name: Hashable, given: Levels | Numeric, runs: Runs) -> None:
    """Refuse a constant column unless chance explains it, as when no run sets a rare flag."""
    if (given.weights() ** len(runs.output.values)).sum() < _FALSE_ALARM_RATE:
        raise _uncovered_range_error(
            f"{name!r} is constant, so the runs say nothing of its distribution",
            "leave out its distribution",
            runs,
        )


def _uncovered_range_error(fault: str, mend: str, runs: Runs) -> ValueError:
    """Return the error for a distribution that reaches where no run is, naming any failed runs."""
    if not runs.n_dropped:
        return ValueError(f"{fault}; {mend}, or add runs there")
    return ValueError(
        Message(
            f"{fault}. That is after dropping {counted(runs.n_dropped, 'run')} with missing "
            "values, and an output that is missing has no variance to share. For the shares where "
            "the model works, leave out ",
            Option("distributions"),
            f". Otherwise mend the runs that failed, or {mend}",
        )
    )


def _require_agreement(column: Column, given: Numeric, runs: Runs) -> None:
    """Refuse a distribution that excludes some runs, or has much probability beyond all of them."""
    subject = subject_of(column.name)
    if column.levels:
        raise ValueError(
            f"{subject} needs a column of numbers; leave it out to use the runs' own, "
            "or in Python, list its labels"
        )
    if column.is_time:
        raise ValueError(f"{subject} needs a column of numbers; leave it out to use the runs' own")
    slack = _STORAGE_ERROR * (column.high - column.low)
    reach = f"the runs go from {column.low:.6g} to {column.high:.6g}"
    if column.low < given.low - slack or column.high > given.high + slack:
        low, high = (0 if abs(end) < slack else end for end in (given.low, given.high))
        raise ValueError(
            f"{subject} allows only {low:.6g} to {high:.6g}, but {reach}; "
            "correct it or its units, or leave those runs out"
        )
    values, weights = given.law
    beyond = weights[(values < column.low - slack) | (values > column.high + slack)].sum()
    allowed = np.clip(_WEIGHT_BEYOND / len(np.unique(column.values)), _HARMLESS_WEIGHT, _MAX_WEIGHT)
    # The weight between the ends of a random sample of n follows Beta(n − 1, 2).
    n = len(column.values)
    chance = max(1 - beyond, 0) ** (n - 1) * (1 + (n - 1) * beyond)
    if beyond > allowed and chance < _FALSE_ALARM_RATE:
        raise _uncovered_range_error(
            f"{subject} has {beyond:.0%} of its weight where there is no run: {reach}",
            "narrow it",
            runs,
        )


def _distribution_of_levels(column: Column, given: Levels, runs: Runs) -> Law:
    """Return equal probabilities for a column's levels, after checking them against the list."""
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
    if len(in_runs) < count and chance_of_a_gap < _FALSE_ALARM_RATE:
        absent = [given.levels[place] for place in np.setdiff1d(np.arange(count), in_runs)]
        raise _uncovered_range_error(
            f"{subject} lists {listing(map(repr, absent), 4)}, which no run has",
            "shorten the list",
            runs,
        )
    weights = 1 / np.bincount(places)[places]  # spellings of one level share its weight
    return Law(values, weights / weights.sum())


def _places_among(listed: list[Any], found: list[Any]) -> Numbers:
    """Return the position in `listed` of each level that was `found`, or -1 if it has none.

    A file does not keep types, so the label "1" may have become a number, and True a label.
    """
    exact = {level: place for place, level in enumerate(listed)}
    places = np.array([exact.get(level, -1) for level in found], dtype=np.intp)
    if (places >= 0).all():
        return places
    numbers = np.array([_as_number(level) for level in listed])
    for k in np.flatnonzero(places < 0):
        number = _as_number(found[k])
        close = np.flatnonzero(np.isclose(numbers, number, rtol=_STORAGE_ERROR, atol=0))
        if len(close):
            places[k] = close[np.argmin(np.abs(numbers[close] - number))]
    return places


def _as_number(level: Any) -> float:
    """Return the number that a level would be read as, such as 0.05 for "5%"; NaN for a label."""
    try:
        number = float({"false": 0, "true": 1}.get(str(level).lower(), level))
    except ValueError:
        column = to_column("level", pd.Series([level], dtype=object))
        number = np.nan if column.levels else float(column.values[0])
    return number if np.isfinite(number) else np.nan
