"""Which inputs stand out from noise, by a test that is valid for the table's design."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Numbers
from ..measures.catalogue import MEASURES, Measure, load
from ..measures.planes import Axis, Planes
from .matched import matched_p_values
from .resampling import null_scores
from .screening.design import Comparison, Design
from .screening.repeats import count, firsts, labels

_ENOUGH_DRAWS = 199
_ENOUGH_TO_FIT = 30  # units


class Evidence(NamedTuple):
    p_values: Floats
    adjusted: Floats  # for the number of inputs
    remote: Floats  # the same, but carried on below what the draws resolve


@dataclass
class Judge:
    """Tests outputs on one design. It keeps the draws that do not depend on the output."""

    design: Design
    measure: Measure
    n_resamples: int
    progress: bool
    shares_draws: bool
    _nulls: dict[Hashable, Floats] = field(default_factory=dict)

    def evidence(
        self, planes: Planes, rows: Numbers, scores: Floats, own: Floats | None
    ) -> Evidence:
        """`planes` has the table's `rows` in canonical order. A fit has its `own` p-values."""
        design, found = self.design, np.full((3, len(planes.inputs)), np.nan)
        if design.doubt:
            return Evidence(*found)
        if not design.findings and own is None and (self.measure.fitted or not design.even):
            return self._against_null(planes, self.measure, scores, self.n_resamples, "all")
        parts = [
            (block.inputs, self._of_block(planes, block.inputs, labels(block.units[rows]), own))
            for block in design.blocks
        ]
        for units in {id(one.units): one.units for one in design.comparisons}.values():
            alike = [one for one in design.comparisons if one.units is units]
            parts.append(([one.input for one in alike], _of_comparisons(planes, alike, rows)))
        for inputs, evidence in parts:
            found[:, inputs] = evidence
        found[1:] *= len(parts)
        found[0] = np.maximum(found[0], 1 / (self.n_resamples + 1))
        found[1] = np.maximum(found[1], found[0])
        return Evidence(*np.minimum(found, 1))

    def aliased(self, planes: Planes) -> float:
        return aliased_share(planes.n_runs) * self.design.even

    def _of_block(
        self, planes: Planes, inputs: list[int], units: Numbers, own: Floats | None
    ) -> Evidence:
        """The ordinary test, on a table with one run for each unit."""
        table = _by_unit(planes, inputs, units).in_canonical_order()[0]
        fits = self.measure.fitted and table.n_runs >= _ENOUGH_TO_FIT
        if fits and own is not None:
            if self.design.findings:
                own = load(self.measure.shares or "")(table, aliased=self.aliased(table)).p_values
            # The far tail of that test is too thin when the runs are few.
            return _bonferroni(own)._replace(remote=len(own) * own**0.75)
        # Grids and digits have little to go on in so few points, and mistake a lattice for a shape.
        measure = self.measure if fits else MEASURES["symmetric"]
        n_draws = max(self.n_resamples, _ENOUGH_DRAWS)
        return self._against_null(table, measure, measure.score(table), n_draws, tuple(inputs))

    def _against_null(
        self, planes: Planes, measure: Measure, scores: Floats, n_draws: int, key: Hashable
    ) -> Evidence:
        # On ranks with ties broken at random, a shuffled output is the same whatever it was.
        shared = self.shares_draws and not measure.fitted and not planes.output.bounds
        nulls = self._nulls if shared else {}
        if key not in nulls:
            nulls[key] = null_scores(planes, measure, n_draws, self.progress)
        null = nulls[key]
        if measure.fitted and self.design.even:
            null = np.maximum(null, self.aliased(planes))

        draws = np.vstack([scores, null])
        reached = scores - 1e-9 * np.abs(scores)  # rounding must not break a tie with the data
        # Westfall and Young's max-T: an input must beat the luckiest of all inputs in a shuffle.
        centres = draws.mean(axis=0)
        luckiest = (draws - centres).max(axis=1, keepdims=True)
        adjusted = (luckiest >= reached - centres).mean(axis=0)
        remote = np.where(adjusted * len(draws) < 1.5, _far_tail(null, scores), adjusted)
        return Evidence((draws >= reached).mean(axis=0), adjusted, np.minimum(remote, adjusted))


def aliased_share(n_runs: int) -> float:
    """What an idle input may get in an even design, where it lines up with what a fit misses."""
    return max(0.001, 6 / n_runs)


def _far_tail(null: Floats, scores: Floats) -> Floats:
    """The chance that the luckiest input gets so far, by an exponential tail with some slack."""
    centres = null.mean(axis=0)
    luckiest = np.sort((null - centres).max(axis=1))
    tail = luckiest[-max(2, len(luckiest) // 5) :]
    scale = 1.3 * (tail - tail[0]).mean() + 1e-12
    return len(tail) / len(luckiest) * np.exp(-np.maximum(scores - centres - tail[0], 0) / scale)


def _of_comparisons(planes: Planes, comparisons: list[Comparison], rows: Numbers) -> Evidence:
    units = labels(comparisons[0].units[rows])
    table = _by_unit(planes, [one.input for one in comparisons], units)
    groups = [labels(one.groups[rows][firsts(units)]) for one in comparisons]
    return _bonferroni(
        matched_p_values(list(table.inputs), table.output.values, groups, planes.seed)
    )


def _bonferroni(p_values: Floats) -> Evidence:
    return Evidence(p_values, len(p_values) * p_values, len(p_values) * p_values)


def _by_unit(planes: Planes, inputs: list[int], units: Numbers) -> Planes:
    """Those inputs on the rank scale, against the mean output of each unit."""
    y, first = planes.output.values, firsts(units)
    if count(units) < len(units):
        # Measured from the first of each unit, equal outputs have an equal mean to the last bit.
        y = y[first] + np.bincount(units, (y - y[first][units]) / np.bincount(units)[units])
    axes = [
        Axis(planes.inputs[k].values[first], None, planes.inputs[k].categorical) for k in inputs
    ]
    return planes.like(axes, Axis(y))
