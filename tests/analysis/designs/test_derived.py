"""Which of several related columns is taken for another output."""

import numpy as np
import pytest
from scipy import stats

import discrepancy_sa as dsa
from discrepancy_sa.analysis.designs.derived import _unevenness
from discrepancy_sa.measures.planes import Axis
from tests.analysis.designs.helpers import frame


@pytest.mark.parametrize("power", [1, 1.2, 3])
def test_unevenness_is_about_kolmogorovs_distance_up_to_a_cap(power):
    values = np.linspace(0, 1, 500) ** power
    wanted = min(stats.kstest(values, "uniform").statistic, 0.15)
    assert _unevenness(Axis(7 * values - 2)) == pytest.approx(wanted, abs=1 / 400)


def test_an_uneven_column_is_the_output_although_it_stands_first(rng):
    X = frame(rng.random((300, 2)))
    X.insert(0, "yield", np.exp(2 * X["x1"] + 2 * X["x2"] + rng.normal(0, 0.2, 300)))
    assert "credit from the inputs: 'yield'." in " ".join(dsa.analyze(X, 2 * X["x1"]).notes)
