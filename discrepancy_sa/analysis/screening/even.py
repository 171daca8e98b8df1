"""Checking distributions="uniform", and estimating the bounds of each continuous input.

N uniform draws leave a gap of range / (N − 1) at each end, on average.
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

_ALWAYS_CONTINUOUS_VALUES = 100  # distinct values from which repeats are rounding; a convention
_MAX_FACTOR_LEVELS = 7  # with no more distinct values, an input is discrete; a convention
_TEST_DEGREE = 4  # Legendre polynomials in the test of uniformity, as Neyman (1937) advised
_FALSE_ALARM_RATE = 0.001  # the share of truly uniform tables that are refused; a convention
# The root mean square by which a density may differ from uniform, as after rounding or a few failed
# runs. Any share then moves by less than a tenth of itself. A convention.
_HARMLESS_DEVIATION = 0.05


class Even(NamedTuple):
    """An input's uniform distribution, with bounds that were estimated from the runs."""

    law: Law
    n_values: int  # the different values from which its bounds were estimated


class _Continuous(NamedTuple):
    column: Column
    n_values: int
    n_draws: int


def even_laws(runs: Runs, draws: Mapping[Hashable, int]) -> dict[int, Even]:
    """Fit a uniform distribution to each continuous input, by its place in `runs.varying`.

    Clearly non-uniform inputs are refused. `draws` counts the independent draws behind each input.
    """
    inputs = _continuous_inputs(runs, draws)
    if uneven := _non_uniform_inputs(inputs):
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
    """Tell whether there are continuous inputs, and all pass the test of uniformity."""
    inputs = _continuous_inputs(runs, draws)
    return bool(inputs) and not _non_uniform_inputs(inputs)


def _continuous_inputs(runs: Runs, draws: Mapping[Hashable, int]) -> dict[int, _Continuous]:
    """Return the inputs with very many or mostly distinct values, by place in `runs.varying`."""
    inputs = {}
    for k, column in enumerate(runs.varying):
        if column.levels or column.applies is not None:  # labels, or unused in some runs
            continue
        n_values = len(np.unique(column.values))
        n_draws = max(n_values, draws.get(column.name, len(column.values)))
        if n_values >= _ALWAYS_CONTINUOUS_VALUES or n_values > max(_MAX_FACTOR_LEVELS, n_draws / 2):
            inputs[k] = _Continuous(column, n_values, n_draws)
    return inputs


def _non_uniform_inputs(inputs: dict[int, _Continuous]) -> list[Column]:
    """Return the inputs that fail Neyman's smooth test, which sees a bell before Kolmogorov's."""
    uneven = []
    for column, _, n_draws in inputs.values():
        places = 2 * (column.values - column.low) / (column.high - column.low) - 1
        places *= (n_draws - 1) / (n_draws + 1)  # between the estimated bounds
        means = np.polynomial.legendre.legvander(places, _TEST_DEGREE).mean(axis=0)[1:]
        distance = (2 * np.arange(1, _TEST_DEGREE + 1) + 1) @ means**2
        if distance > _HARMLESS_DEVIATION**2 and chdtrc(
            _TEST_DEGREE, n_draws * distance
        ) < _FALSE_ALARM_RATE / len(inputs):
            uneven.append(column)
    return uneven
