"""The options that go with shares of variance, groups and distributions, and the notes on a fit."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._options import counted, listing, require_choice
from ..measures.fitted.bases import Law
from .screening.columns import Column
from .screening.runs import Runs

if TYPE_CHECKING:
    from ..measures.fitted.weighted import Shares

Groups = Mapping[Any, Sequence[Hashable]]

_POOR_FIT = 0.6
_NORMAL_SCORES = np.linspace(-5, 5, 601)  # an even grid in these integrates tails and ends alike


def row_of_each_input(runs: Runs, groups: Groups | None) -> dict[Hashable, Hashable]:
    """An input's row in the result: its group's, or else its own."""
    rows = {name: name for name in runs.names}
    if groups is None:
        return rows
    if not isinstance(groups, Mapping):
        raise ValueError(
            "groups must map names to lists of inputs, as in {'soil': ['clay', 'sand']}"
        )
    members = {g: [names] if isinstance(names, str) else list(names) for g, names in groups.items()}
    for group, names in members.items():
        if not names:
            raise ValueError(f"the group {group!r} is empty; list its inputs")
        if group in rows and group not in names:
            raise ValueError(f"the group {group!r} has the name of an input outside it; rename it")
        for name in names:
            require_choice(name, runs.names, "input")
    uses = Counter(name for names in members.values() for name in set(names))
    if twice := [name for name, n in uses.items() if n > 1]:
        raise ValueError(f"{listing(map(repr, twice))} may be in one group only")
    return rows | {name: group for group, names in members.items() for name in names}


def to_laws(runs: Runs, distributions: Mapping[Any, Any] | None) -> dict[int, Law]:
    if not isinstance(distributions or {}, Mapping):
        raise ValueError("distributions must map inputs to SciPy's distributions or to ranges")
    places, laws = {column.name: k for k, column in enumerate(runs.varying)}, {}
    for name, given in (distributions or {}).items():
        require_choice(name, runs.names, "input")
        if name not in places:
            raise ValueError(f"{name!r} is constant, so the runs say nothing of its distribution")
        laws[places[name]] = _to_law(runs.varying[places[name]], given)
    return laws


def _to_law(column: Column, given: Any) -> Law:
    from scipy.special import ndtr

    name = f"the distribution of {column.name!r}"
    if column.levels or column.is_time:
        raise ValueError(f"{name} needs a column of numbers; leave it out to use the runs' own")
    shares = np.r_[1e-10, ndtr(_NORMAL_SCORES), 1 - 1e-10]
    try:
        quantile = getattr(given, "ppf", None) or getattr(given, "icdf", None)
        if quantile is None:
            low, high = map(float, given)
        values = np.array(quantile(shares) if quantile else low + (high - low) * shares, float)
    except (TypeError, ValueError):
        values = np.array([np.nan])
    if values.shape != shares.shape or not (np.isfinite(values).all() and values[0] < values[-1]):
        raise ValueError(f"{name} must be like scipy.stats.norm(0, 1), or a pair (lowest, highest)")
    slack = 1e-6 * (column.high - column.low)
    reach = f"the runs go from {column.low:.6g} to {column.high:.6g}"
    if column.low < values[0] - slack or column.high > values[-1] + slack:
        low, high = np.where(np.abs(values) < slack, 0, values)[[0, -1]]
        raise ValueError(
            f"{name} allows only {low:.6g} to {high:.6g}, but {reach}; "
            "correct it or its units, or leave those runs out"
        )
    values, weights = values[1:-1], np.exp(-(_NORMAL_SCORES**2) / 2)
    if 2 * len(steps := np.unique(values)) < len(values) and hasattr(given, "cdf"):
        values, weights = steps, np.diff(given.cdf(steps), prepend=0)
    weights = weights / weights.sum()
    beyond = weights[(values < column.low - slack) | (values > column.high + slack)].sum()
    # A sample of n from the distribution itself leaves about 2/n of it beyond its ends.
    if beyond > np.clip(14 / len(np.unique(column.values)), 0.05, 0.45):
        raise ValueError(
            f"{name} has {beyond:.0%} of its weight where there is no run: {reach}; "
            "narrow it, or add runs there"
        )
    return Law(values, weights)


def fit_notes(shares: "Shares", by_units: bool) -> list[str]:
    predicted = f"{np.floor(1_000 * max(shares.predicted, 0)) / 10:g}%"
    notes = [
        f"The fit predicts {predicted} of the output's variance on runs left out"
        f"{', whole units at a time' * by_units}. Shares are of the fitted part, not of all of it."
    ]
    if shares.predicted < _POOR_FIT:
        notes.append(
            "The fit is poor: the output is noisy, or too intricate for this many runs. "
            "Do not rely on the shares; add runs, or go by the verdict."
        )
    if shares.variance > 3:
        notes.append(
            f"The fit varies {shares.variance:,.0f} times as much as the runs do, so its shares "
            "rest on combinations or tails that the runs hardly reach."
        )
    if shares.n_wild:
        notes.append(
            f"Left out of the fit: {counted(shares.n_wild, 'run')} with an output so far from the "
            "rest that it would be all of the variance. If that is real, analyse its logarithm."
        )
    return notes
