"""What distributions="uniform" says: each continuous input was drawn evenly between two bounds.

The bounds are estimated. N even draws leave a gap of range / (N − 1) at each end, on average.
"""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ..._spelling import Message, Option
from ...fitted.weighted.bases import Law
from .columns import Column, named
from .distributions import Numeric, understand
from .runs import Runs

# An input is continuous if most of its draws differ, or if it has so many values that it was only
# rounded. One with a few values is a factor, however few the runs are. Conventions.
_ROUNDED_VALUES, _FEW_VALUES = 100, 7
# The test of evenness looks at a slope, a hump and the next two shapes, as Neyman (1937) advised.
_SHAPES = 4
# Even inputs are refused in this share of tables. A convention.
_LEVEL = 0.001
# In a large table, a density may stray from the even one by this root mean square, as rounding or a
# few failed runs make it. Any share then moves by less than a tenth of itself. A convention.
_HARMLESS = 0.05


class Even(NamedTuple):
    """An input that is taken to be even."""

    law: Law
    n_values: int  # the different values from which its bounds were estimated


class _Continuous(NamedTuple):
    column: Column
    n_values: int
    n_draws: int


def even_laws(runs: Runs, draws: Mapping[Hashable, int]) -> dict[int, Even]:
    """By place in `runs.varying`. `draws` counts the independent draws behind each input."""
    inputs = _continuous(runs, draws)
    if uneven := _uneven(inputs):
        cause = f" once {runs.n_dropped:,} failed runs are dropped" if runs.n_dropped else ""
        raise ValueError(
            Message(
                f"the runs are plainly not spread evenly in {named(uneven)}{cause}; do not use ",
                Option("distributions", "uniform"),
                ". In Python, you can state each input's distribution instead",
            )
        )
    laws = {}
    for k, (column, n_values, n_draws) in inputs.items():
        gap = (column.high - column.low) / (n_draws - 1)
        given = understand({column.name: (column.low - gap, column.high + gap)})[column.name]
        assert isinstance(given, Numeric)
        laws[k] = Even(given.law, n_values)
    return laws


def look_even(runs: Runs, draws: Mapping[Hashable, int]) -> bool:
    """Whether there are continuous inputs, and `even_laws` would accept them."""
    inputs = _continuous(runs, draws)
    return bool(inputs) and not _uneven(inputs)


def _continuous(runs: Runs, draws: Mapping[Hashable, int]) -> dict[int, _Continuous]:
    inputs = {}
    for k, column in enumerate(runs.varying):
        if column.levels or column.applies is not None:  # labels, or unused in some runs
            continue
        n_values = len(np.unique(column.values))
        n_draws = max(n_values, draws.get(column.name, len(column.values)))
        if n_values >= _ROUNDED_VALUES or n_values > max(_FEW_VALUES, n_draws / 2):
            inputs[k] = _Continuous(column, n_values, n_draws)
    return inputs


def _uneven(inputs: dict[int, _Continuous]) -> list[Column]:
    """By Neyman's smooth test, which sees a bell far sooner than Kolmogorov's does."""
    uneven = []
    for column, _, n_draws in inputs.values():
        places = 2 * (column.values - column.low) / (column.high - column.low) - 1
        places *= (n_draws - 1) / (n_draws + 1)  # between the estimated bounds
        means = np.polynomial.legendre.legvander(places, _SHAPES).mean(axis=0)[1:]
        distance = (2 * np.arange(1, _SHAPES + 1) + 1) @ means**2
        if distance > _HARMLESS**2 and chdtrc(_SHAPES, n_draws * distance) < _LEVEL / len(inputs):
            uneven.append(column)
    return uneven
