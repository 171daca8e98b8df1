"""The strength of a pair with a category in it."""

import numpy as np
import pytest
from scipy import stats

from discrepancy_sa.analysis.designs.correlation import _correlation_ratio, _cramers_v


def test_cramers_v_is_scipys_less_its_value_by_chance(rng):
    a = rng.integers(3, size=200)
    b = a + rng.integers(3, size=200)
    table = stats.contingency.crosstab(a, b).count
    phi2, by_chance = stats.chi2_contingency(table).statistic / 200, 2 * 4 / 199
    assert _cramers_v(a, b) == pytest.approx(((phi2 - by_chance) / (2 - by_chance)) ** 0.5)


def test_a_label_for_nearly_every_run_goes_with_nothing():
    label = np.minimum(np.arange(40), 30)
    assert _cramers_v(label, label > 15) == _cramers_v(label > 15, label) == 0
    assert _correlation_ratio(label, stats.zscore(label)) == 0


def test_the_correlation_ratio_is_the_root_of_an_adjusted_r_squared(rng):
    levels = rng.integers(4, size=60)
    y = stats.zscore(levels**2 + rng.normal(0, 3, 60))
    f = stats.f_oneway(*(y[levels == k] for k in range(4))).statistic
    assert _correlation_ratio(levels, y) == pytest.approx((3 * (f - 1) / (3 * f + 56)) ** 0.5)
