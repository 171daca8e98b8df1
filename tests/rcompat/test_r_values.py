"""R's own values."""

import numpy as np
import pytest
from scipy.stats import qmc

from discrepancy_sa.rcompat.protocol import savage_scores
from discrepancy_sa.rcompat.sobol import sobol_points
from discrepancy_sa.rcompat.stream import RStream


def test_random_stream():
    uniform = [0.91480604349635541, 0.93707541329786181, 0.28613953478634357]
    assert RStream(42).uniform(3).tolist() == uniform
    normal = [1.37095844714666848, -0.56469817139608869]
    assert RStream(42).normal(2) == pytest.approx(normal, abs=1e-15)
    assert np.add(RStream(42).with_replacement(13, 6), 1).tolist() == [1, 5, 1, 9, 10, 4]
    assert np.add(RStream(42).without_replacement(200, 5), 1).tolist() == [49, 65, 153, 74, 146]


def test_first_two_sobol_dimensions_are_scipys():
    assert (sobol_points(8_191, 2) == qmc.Sobol(2, scramble=False).random_base2(13)[1:]).all()


@pytest.mark.parametrize(("n", "d"), [(8_192, 2), (10, 101)])
def test_beyond_the_direction_numbers(n, d):
    with pytest.raises(ValueError, match="direction numbers"):
        sobol_points(n, d)


def test_the_authors_rule_for_ties():
    scores = savage_scores(np.array([0.5, 0.1, 0.1, 0.2]))
    assert scores == pytest.approx([2.0714, 0.5714, 0.5714, 1.0714], abs=5e-5)
