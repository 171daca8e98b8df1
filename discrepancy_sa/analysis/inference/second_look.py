"""The two kinds of measure check each other, where one alone would mislead.

A scatterplot misses a weak input beside a strong one, and says nothing of an effect's size. So a
measure without a model is checked by a quick fit, the peeled measure. A fit, in turn, sees nothing
if it is poor. So a poor fit is checked by the default measure's verdict.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats
from ...measures.catalogue import find_measure
from ...measures.planes import Axis, Planes
from ..common.level import LEVEL
from ..designs.rows import RowDesign
from .choice import TestKind, choose_tests
from .testing import Tester, table_of

_QUICK_FIT = find_measure("peeled")  # checks the measures that fit no model
_DEFAULT = find_measure("symmetric")  # checks a poor fit
# The shuffles that an input must all beat, in two rounds. 99 gives the 1% level, as false alarms
# add to the first test's. Most idle inputs already fail against 9, which spares the rest.
_SHUFFLES = (9, 99)
# A share is far above another if it is 1.5 times as large and 0.1 larger. Conventions.
_FAR_RATIO, _FAR_GAP = 1.5, 0.1
# The noise of a quick fit's share, which that gap must also pass, is this over √(units).
# benchmarks/cross_check.py measures the misses and false warnings that this gives.
_FAR_NOISE = 3.0


class SecondLook(NamedTuple):
    """What a second measure found. Inputs are given by their place, the most influential first."""

    overlooked: tuple[int, ...] = ()  # they stand out only here
    underrated: tuple[int, ...] = ()  # their shares are far above those of better-ranked inputs
    # Rough shares of the variance, if this look was a fit. NaN for an input that it left out.
    shares: Floats | None = None


def look_with_a_fit(
    planes: Planes, row_design: RowDesign, scores: Floats, quiet: set[int]
) -> SecondLook:
    """Check a ranking with the peeled measure, and return the inputs it missed or underrated.

    `scores` are those of the ranking, and the `quiet` inputs did not stand out in it.
    """
    ordered, rows = planes.in_canonical_order()
    shares = np.full(len(scores), np.nan)
    tester = Tester(row_design, max(_SHUFFLES))
    found: set[int] = set()
    for test in choose_tests(row_design, _QUICK_FIT):
        # Any other test is the same for every measure, so it was made already.
        if test.kind != TestKind.DECOYS:
            continue
        # One run for each unit. Among repeats, any input would pass for the cause of everything.
        table = table_of(test, ordered, rows)[0]
        tested = _QUICK_FIT.score(table)
        shares[test.inputs] = tested * _share_between_units(table, ordered)
        places = [place for place, k in enumerate(test.inputs) if k in quiet]
        for n_shuffles in _SHUFFLES:
            if places:
                adjusted = tester.against_null(test, table, tested, n_shuffles).adjusted
                places = [place for place in places if adjusted[place] <= 1 / (n_shuffles + 1)]
        found |= {test.inputs[place] for place in places}

    named = [k for k in np.argsort(-shares, kind="stable").tolist() if k in found or k not in quiet]
    least_gap = max(_FAR_GAP, _FAR_NOISE / sqrt(row_design.design.n_units or planes.n_runs))
    far_above = np.maximum(_FAR_RATIO * shares, shares + least_gap)
    return SecondLook(
        overlooked=tuple(k for k in named if k in found),
        underrated=tuple(k for k in named if (far_above[scores > scores[k]] < shares[k]).any()),
        shares=shares,
    )


def _share_between_units(by_unit: Planes, whole: Planes) -> float:
    """Return the share of the output's variance that lies between the units' means."""
    size = np.abs(whole.output.values).max()  # squares must not overflow
    return min(1.0, (by_unit.output.values / size).var() / (whole.output.values / size).var())


def look_without_a_fit(
    planes: Planes, row_design: RowDesign, n_resamples: int, quiet: set[int]
) -> SecondLook:
    """Check a poor fit: return the `quiet` inputs that the default measure, or its check, finds."""
    on_ranks = planes.like(
        [Axis(axis.values, None, axis.categorical) for axis in planes.inputs],
        Axis(planes.output.values),
    )
    scores, tests = _DEFAULT.score(on_ranks), choose_tests(row_design, _DEFAULT)
    adjusted = Tester(row_design, n_resamples).evidence(tests, on_ranks, scores).adjusted
    order = np.argsort(-scores, kind="stable").tolist()
    found = [k for k in order if k in quiet and adjusted[k] <= LEVEL]
    found += look_with_a_fit(on_ranks, row_design, scores, quiet - set(found)).overlooked
    return SecondLook(tuple(found))
