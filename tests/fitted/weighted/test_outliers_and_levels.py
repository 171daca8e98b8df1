"""Inputs that a fit could lose: behind outliers, beside an interaction, or in many levels."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from discrepancy_sa.fitted.weighted import learning
from discrepancy_sa.fitted.weighted.crowding import inputs_explain
from discrepancy_sa.fitted.weighted.outliers import tame_runs
from discrepancy_sa.fitted.weighted.shares import fit_shares
from discrepancy_sa.measures.planes import Axis, Planes

EVENTS = {
    "cliff": lambda x: x[:, 1] > 0.97,
    "notch": lambda x: abs(x[:, 1] - 0.4) < 0.015,
    "corner": lambda x: (x[:, 1] > 0.85) & (x[:, 2] > 0.85),
    "either end": lambda x: (x[:, 1] > 0.985) | (x[:, 2] < 0.015),
    "level": lambda x: x[:, 3] == 7,
}


def uniform(n, d, seed=0):
    return np.random.default_rng(seed).random((n, d))


def planes_of(x, y, categorical=()):
    return Planes([Axis(1.0 * c, None, k in categorical) for k, c in enumerate(x.T)], Axis(1.0 * y))


def kept(x, y, units=None):
    table, rows = planes_of(x, y, categorical=[3]).in_canonical_order()
    return sorted(rows[tame_runs(table, rows if units is None else units[rows])])


def with_levels(n, seed=0):
    x = uniform(n, 4, seed)
    x[:, 3] = np.floor(40 * x[:, 3])
    return x


@pytest.mark.parametrize("event", EVENTS)
@settings(max_examples=5)
@given(seed=st.integers(0, 100), height=st.sampled_from([-1e6, -100, 100]))
def test_only_the_failed_run_is_left_out_beside_an_event(event, seed, height):
    x = with_levels(2_000, seed)
    y = x[:, 0] + height * EVENTS[event](x)
    y[0] = 1e20
    assert kept(x, y) == list(range(1, 2_000))


def test_a_failed_setting_is_not_explained_by_its_repeats():
    x = with_levels(100).repeat(8, axis=0)
    y = np.r_[np.full(8, 1e9), x[8:, 0]]
    assert kept(x, y, units=np.arange(800) // 8) == list(range(8, 800))


def test_outliers_at_random_are_seldom_explained():
    rng, runs = np.random.default_rng(0), np.arange(300)
    axes = [Axis(column, None, k == 3) for k, column in enumerate(with_levels(300).T)]
    draws = (rng.permutation(300) < rng.integers(1, 30) for _ in range(400))
    assert np.mean([inputs_explain(unusual, axes, runs, runs) for unusual in draws]) <= 0.01


def test_a_cliff_has_its_share():
    x = uniform(1_000, 3)
    found = fit_shares(planes_of(x, x[:, 0] + 100 * EVENTS["cliff"](x)))
    assert found.n_wild == 0
    assert found.first_order == pytest.approx([0.0003, 0.9997, 0], abs=0.02)


def test_a_low_cliff_keeps_its_weight_and_stands_out_in_a_small_table():
    x = uniform(200, 2, seed=2)
    x[:, 1] = (np.argsort(np.argsort(x[:, 1])) + 0.5) / 200  # three runs are past 0.985
    found = fit_shares(planes_of(x, x[:, 0] + 5 * (x[:, 1] > 0.985)))
    assert found.total[1] > 0.7  # it is 0.82
    assert found.p_values[1] < 0.005


@pytest.mark.parametrize("seed", range(2))
def test_a_main_effect_beside_a_three_way_interaction(seed):
    x = 2 * uniform(250, 5, seed) - 1
    found = fit_shares(planes_of(x, 0.5 * x[:, 3] + 4 * x[:, :3].prod(axis=1)))
    assert found.total[3] == pytest.approx(0.123, abs=0.04)
    assert found.p_values[3] < 1e-6
    assert found.predicted > 0.99


@pytest.mark.parametrize(("n", "n_levels"), [(250, 80), (900, 300)])
def test_many_levels_have_their_share(n, n_levels):
    x = np.c_[uniform(n, 2), np.arange(n) % n_levels]
    effects = np.random.default_rng(1).normal(size=n_levels)[np.arange(n) % n_levels]
    parts = np.c_[x[:, :2], effects]
    found = fit_shares(planes_of(x, parts / parts.std(axis=0) @ np.sqrt([0.35, 0.25, 0.4]), [2]))
    assert found.total == pytest.approx([0.35, 0.25, 0.4], abs=0.01)
    assert found.pooled == []


def test_pooled_levels_are_named(monkeypatch):
    monkeypatch.setattr(learning, "_MAX_SHARED_LEVELS", 70)
    x = np.c_[np.arange(160) % 5, np.arange(160) % 80]
    assert fit_shares(planes_of(x, x[:, 0], categorical=[0, 1])).pooled == [1]
