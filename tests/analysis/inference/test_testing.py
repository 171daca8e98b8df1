"""Running a test on a design's units."""

import numpy as np
import pytest

import discrepancy_sa as dsa
from discrepancy_sa.analysis.designs.rows import UNUSED
from discrepancy_sa.analysis.inference import choice
from discrepancy_sa.analysis.inference.testing import table_of
from discrepancy_sa.measures import MEASURES
from discrepancy_sa.measures.planes import Axis, Planes
from tests.analysis.designs.helpers import design_note

pytestmark = pytest.mark.usefixtures("without_halves")


@pytest.mark.parametrize("measure", MEASURES)
def test_every_measure_counts_replicates_once(measure):
    x = np.random.default_rng(0).random((45, 5))
    alike = measure if MEASURES[measure].fitted else "symmetric"
    once, often = (
        dsa.analyze(v, 4 * v[:, 0] + v[:, 1], measure=name, n_resamples=199)
        for v, name in ((x, alike), (x.repeat(8, axis=0), measure))
    )
    assert "45 settings, each run 8 times" in design_note(often)
    assert {"x1"} <= set(often.standouts) == set(once.standouts)
    assert often.table["p_value"].to_numpy() == pytest.approx(once.table["p_value"], abs=0.005)


def test_a_unit_has_the_mean_of_its_outputs(rng):
    units = rng.permutation(np.repeat([0, 1, 2, UNUSED], [2, 5, 3, 4]))
    x, y = np.array([0.3, 0.1, 0.2, 0.9])[units], rng.exponential(size=14)
    ordered, rows = Planes([Axis(rng.random(14)), Axis(x)], Axis(y)).in_canonical_order()
    table, unit_rows = table_of(
        choice.Test(choice.TestKind.MATCHED, [1], units=units), ordered, rows
    )
    assert sorted(units[unit_rows]) == [0, 1, 2]
    assert table.inputs[0].values.tolist() == x[unit_rows].tolist()
    assert table.output.values == pytest.approx([y[units == k].mean() for k in units[unit_rows]])
