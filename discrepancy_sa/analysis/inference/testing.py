"""Running the tests that `choice` names."""

from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from ..._arrays import Floats, Numbers
from ...measures.planes import Axis, Planes
from ..common.level import LEVEL
from ..common.partitions import count, firsts, labels
from ..designs.rows import UNUSED, RowDesign
from .choice import Test, TestKind
from .evidence import Evidence, bonferroni, combined
from .held_out import held_out_evidence
from .matched import matched_p_values
from .permutation import has_heavy_ties, max_t, null_scores

_LEAST_SHUFFLES_ON_UNITS = 199  # the fewest shuffles of a test on units; a convention
# Shuffles for each test that shares the level, so that the least p-value is half of a test's part.
_SHUFFLES_PER_TEST = round(2 / LEVEL)


@dataclass
class Tester:
    """Runs significance tests on one design, for one output or several."""

    row_design: RowDesign
    n_resamples: int
    progress: bool | None = False
    reuses_shuffles: bool = False  # whether later outputs may use the first one's shuffles
    _nulls: dict[Hashable, Floats] = field(default_factory=dict)

    def evidence(
        self, tests: list[Test], planes: Planes, scores: Floats, held_out: Floats | None = None
    ) -> Evidence:
        """Run the tests on `planes` and merge their p-values. A fit brings `held_out` ones."""
        if not tests:
            return Evidence.withheld(len(planes.inputs))
        ordered, rows = planes.in_canonical_order()
        parts = []
        for test in tests:
            if test.units is not None:
                part = self._test_on_units(test, ordered, rows, len(tests))
            elif test.kind == TestKind.HELD_OUT:
                assert held_out is not None
                part = held_out_evidence(held_out)
            else:
                part = self.against_null(test, ordered, scores, self.n_resamples)
            parts.append((test.inputs, part))
        return combined(parts, len(planes.inputs), least=1 / (self.n_resamples + 1))

    def _test_on_units(self, test: Test, ordered: Planes, rows: Numbers, n_tests: int) -> Evidence:
        """Run a test on a table with one mean run for each unit, which is scored anew."""
        table, unit_rows = table_of(test, ordered, rows)
        if test.kind == TestKind.MATCHED:
            comparisons = [one.at(unit_rows) for one in test.comparisons]
            y = table.output.values
            return bonferroni(matched_p_values(list(table.inputs), y, comparisons, table.seed))
        assert test.measure is not None
        table, measure = table.in_canonical_order()[0], test.measure
        if test.kind == TestKind.HELD_OUT:
            from ...fitted.weighted.shares import fit_shares  # slow to import

            fit = fit_shares(table, aliased=self.row_design.aliased_share(table.n_runs))
            return held_out_evidence(fit.p_values)
        n_shuffles = max(
            self.n_resamples, _LEAST_SHUFFLES_ON_UNITS, _SHUFFLES_PER_TEST * n_tests - 1
        )
        return self.against_null(test, table, measure.score(table), n_shuffles)

    def against_null(self, test: Test, table: Planes, scores: Floats, n_shuffles: int) -> Evidence:
        """Return the p-values of a permutation or decoy test of `scores` on the test's `table`."""
        assert test.kind in (TestKind.PERMUTATION, TestKind.DECOYS)
        assert test.measure is not None
        measure, key = test.measure, (test.name, *test.inputs)
        may_share = self.reuses_shuffles and _shuffles_suit_any_output(test, table)
        if may_share and key in self._nulls:
            null = self._nulls[key]
        else:
            null = null_scores(table, measure, n_shuffles, self.progress)
        if may_share:
            self._nulls[key] = null
        if test.kind == TestKind.DECOYS and self.row_design.is_even:
            null = np.maximum(null, self.row_design.aliased_share(table.n_runs))
        spread_unlike = measure.averages_ties and any(map(has_heavy_ties, table.inputs))
        return max_t(scores, null, studentise=spread_unlike)


def _shuffles_suit_any_output(test: Test, table: Planes) -> bool:
    """Return whether this null holds for other outputs too: on ranks, without heavy ties."""
    assert test.measure is not None
    if test.kind != TestKind.PERMUTATION or table.output.bounds:
        return False
    return not (test.measure.averages_ties and has_heavy_ties(table.output))


def table_of(test: Test, ordered: Planes, rows: Numbers) -> tuple[Planes, Numbers]:
    """Return the runs that a test is made on, one per unit, and a row of the user's for each.

    `ordered` has the user's `rows` in canonical order, so that their own order changes no shuffle.
    """
    if test.units is None:
        return ordered, rows
    used = np.flatnonzero(test.units[rows] != UNUSED)
    if len(used) < len(rows):
        ordered, rows = ordered.take(used), rows[used]
    units = labels(test.units[rows])
    return _by_unit(ordered, test.inputs, units), rows[firsts(units)]


def _by_unit(planes: Planes, inputs: list[int], units: Numbers) -> Planes:
    """Return `Planes` with a run per unit: those inputs against its mean output, all on ranks."""
    y, first = planes.output.values, firsts(units)
    if count(units) < len(units):
        # Measured from the first of each unit, equal outputs have an equal mean to the last bit.
        y = y[first] + np.bincount(units, (y - y[first][units]) / np.bincount(units)[units])
    axes = [planes.inputs[k] for k in inputs]
    return planes.like([Axis(one.values[first], None, one.categorical) for one in axes], Axis(y))
