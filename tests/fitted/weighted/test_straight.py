"""On few runs the fit is at least as good as least squares."""

import numpy as np
import pytest
from scipy import stats

import discrepancy_sa as dsa
from discrepancy_sa.fitted.weighted.shares import fit_shares
from discrepancy_sa.measures.planes import Axis, Planes


def fit(x, y, **options):
    return fit_shares(Planes(list(map(Axis, x.T)), Axis(y)), **options)


def least_squares_predicts(x, y, units):
    terms, errors = np.c_[np.ones(len(y)), x], []
    for unit in np.unique(units):
        slopes = np.linalg.lstsq(terms[units != unit], y[units != unit])[0]
        errors.extend(y[units == unit] - terms[units == unit] @ slopes)
    return 1 - np.mean(np.square(errors)) / y.var()


def test_fifteen_runs_of_a_linear_model():
    x, slopes = np.random.default_rng(0).random((15, 5)), np.array([5, 3, 2, 1, 1])
    found, parts = fit(x, x @ slopes), slopes**2 * x.var(axis=0)
    assert found.predicted == pytest.approx(1)
    assert found.total == pytest.approx(parts / parts.sum(), abs=1e-5)
    assert found.p_values.max() < 1e-6
    assert "Straight lines" in " ".join(dsa.analyze(x, x @ slopes, measure="weighted").notes)


@pytest.mark.parametrize(("n", "d", "per_unit"), [(15, 8, 1), (24, 6, 2), (60, 20, 1)])
def test_the_line_is_least_squares_with_whole_units_left_out(n, d, per_unit):
    rng, units = np.random.default_rng(n), np.arange(n) // per_unit
    x = rng.random((n, d))
    y = x @ rng.uniform(1, 3, d) + rng.uniform(-0.2, 0.2, n)
    found = fit(x, y, units=units)
    assert found.is_straight
    assert found.predicted == pytest.approx(least_squares_predicts(x, y, units), abs=0.002)


def test_a_lines_margin_is_students_on_its_slope_and_what_it_misses():
    rng = np.random.default_rng(0)
    x = rng.random((12, 3))
    y = x @ [3, 2, 2] + rng.uniform(-0.05, 0.05, 12)
    found, terms = fit(x, y), np.c_[np.ones(12), x]
    assert found.is_straight
    curve, noise = found.effects.curves()[0], np.linalg.lstsq(terms, y / y.std())[1][0] / 8
    scale = found.effects.fitted.learnt.fit._scale  # the likelihood's own factor on the noise
    of_slope = scale * noise * np.linalg.inv(terms.T @ terms)[1, 1]
    variance = of_slope * (x[curve.rows, 0] - x[:, 0].mean()) ** 2 + (1 - found.predicted) / 12
    assert curve.margin == pytest.approx(stats.t(11).ppf(0.975) * np.sqrt(variance), rel=0.004)


def test_a_bend_is_still_found_in_few_runs():
    x = np.random.default_rng(0).random((25, 2))
    found = fit(x, 4 * (x[:, 0] - 0.5) ** 2 + x[:, 1])
    assert not found.is_straight
    assert found.predicted > 0.99


def test_no_line_passes_through_the_runs():
    x = np.random.default_rng(0).random((10, 8))
    assert not fit(x, x.sum(axis=1)).is_straight
