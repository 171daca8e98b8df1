"""The mean of a classical score over all tie-breaks, against enumeration and the double sum."""

import pickle
from functools import cache
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from discrepancy_sa.measures.catalogue import KERNELS, MEASURES
from discrepancy_sa.measures.grid import UNIT
from discrepancy_sa.measures.planes import Axis, Planes
from tests.measures import exact

every_kernel = pytest.mark.parametrize("measure", list(KERNELS))


def score(x, y, measure="symmetric", seed=0):
    x, y = (one if isinstance(one, Axis) else Axis(np.asarray(one, float)) for one in (x, y))
    return MEASURES[measure].score(Planes([x], y, seed=seed))[0]


def labels(codes):
    return Axis(np.asarray(codes, float), categorical=True)


def pairs_of(values, most):
    return st.lists(st.tuples(values, values), min_size=2, max_size=most).map(np.transpose)


def tie_breaks(values):
    """Every way to give the values distinct ranks that keep their order, on the unit axis."""
    values, n = np.asarray(values), len(values)
    orders = [order for order in permutations(range(n)) if (np.diff(values[[*order]]) >= 0).all()]
    return (np.argsort(orders, axis=1) + 0.5) / n


def printed_terms(places, measure):
    """The printed single term of each place, and the pair term of each two."""
    _, single, pair = exact.FORMULAS[measure]
    singles = [float(single(a)) for a in places]
    return np.array(singles), np.array([[float(pair(a, b)) for b in places] for a in places])


@cache
def terms_of_ranks(n, measure):
    return printed_terms((np.arange(n) + 0.5) / n, measure)


def mean_terms(axis, measure):
    """Each run's terms, averaged over the ranks that it, or it and another, may get."""
    if axis.bounds:
        return printed_terms(axis.values, measure)
    singles, pairs = terms_of_ranks(len(axis.values), measure)
    may_get = 1.0 * (axis.values[:, None] == np.sort(axis.values))
    different = 1 - np.eye(len(singles))
    ways = np.maximum(may_get @ different @ may_get.T, 1)
    means = may_get @ (pairs * different) @ may_get.T / ways
    np.fill_diagonal(means, may_get @ pairs.diagonal() / may_get.sum(axis=1))
    return may_get @ singles / may_get.sum(axis=1), means


def by_double_sum(x, y, measure):
    (gx, kx), (gy, ky) = mean_terms(x, measure), mean_terms(y, measure)
    return float(exact.FORMULAS[measure][0]) ** 2 - 2 * np.mean(gx * gy) + np.mean(kx * ky)


@every_kernel
@pytest.mark.parametrize(
    ("x", "y"),
    [
        ([0, 0, 1, 1, 1], [0, 1, 1, 1, 2]),
        ([0, 1, 2, 3, 4], [1, 0, 0, 0, 1]),
        ([2, 0, 2, 1], [0, 1, 2, 3]),
        ([0, 0, 0], [1, 1, 1]),
    ],
)
def test_is_the_mean_over_every_way_to_break_the_ties(x, y, measure):
    planes = [np.c_[a, b] for a in tie_breaks(x) for b in tie_breaks(y)]
    wanted = np.mean([float(exact.by_formula(points, measure)) for points in planes])
    assert score(x, y, measure) == pytest.approx(wanted, rel=0, abs=1e-14)


@given(pairs_of(st.integers(0, 4), 16), st.sampled_from(list(KERNELS)), st.sampled_from("xy-"))
def test_matches_the_double_sum_with_either_axis_stretched(points, measure, stretched):
    x = Axis(points[0] / 4, UNIT if stretched == "x" else None)
    y = Axis(points[1] / 4, UNIT if stretched == "y" else None)
    wanted = by_double_sum(x, y, measure)
    assert score(x, y, measure) == pytest.approx(wanted, rel=0, abs=1e-14)


def test_matches_the_double_sum_across_blocks():
    rng = np.random.default_rng(0)
    x = rng.poisson(2, 140) * 1.0
    y = np.maximum(0, x + rng.normal(-2, 1, 140))
    wanted = by_double_sum(Axis(x), Axis(y), "mixture")
    assert score(x, y, "mixture") == pytest.approx(wanted, rel=0, abs=1e-14)


def test_a_large_table_of_one_value_scores_the_known_mean():
    # For any two columns of ranks, the mean over shuffles follows from the terms' own means.
    n = 200_000
    third = exact.F(1, 3)
    single = 1 + third + exact.F(1, 6 * n**2)
    pair = 2 * (1 - third * (n + 1) / n)
    wanted = (4 * third) ** 2 - 2 * single**2 + (4 + (n - 1) * pair**2) / n
    y = np.random.default_rng(0).random(n) < 0.01
    assert score(np.zeros(n), y) == pytest.approx(float(wanted), rel=1e-6)


@pytest.mark.parametrize("measure", ["star", "mixture"])
@pytest.mark.parametrize(
    "y", [Axis(np.array([0.0, 0, 0, 1, 2])), Axis(np.array([0, 0.1, 0.1, 0.3, 1]), UNIT)]
)
def test_no_kind_of_input_has_an_advantage_over_all_shuffles(y, measure):
    inputs = [
        Axis(np.arange(5.0)),
        Axis(np.array([0.0, 0, 0, 0, 1])),
        Axis(np.array([0.0, 0, 1, 1, 2])),
        labels([0, 0, 1, 1, 1]),
        labels([0, 0, 0, 1, 2]),
        labels([0, 1, 2, 3, 4]),
    ]
    shuffles = [Planes(inputs, y.take(np.array(rows))) for rows in permutations(range(5))]
    means = np.mean([MEASURES[measure].score(planes) for planes in shuffles], axis=0)
    assert means == pytest.approx(means[0], rel=0, abs=1e-14)


@given(pairs_of(st.integers(0, 4), 40), st.integers(0, 1_000), st.booleans())
def test_rows_level_names_and_seed_change_no_bit(points, seed, stretched):
    rng = np.random.default_rng(seed)
    x, y = points[0], Axis(points[1] / 4, UNIT if stretched else None)
    rows, names = rng.permutation(len(x)), rng.permutation(5)
    for measure in ("star", "mixture"):
        assert score(x[rows], y.take(rows), measure, seed) == score(x, y, measure)
        renamed = labels(names[x][rows])
        assert score(renamed, y.take(rows), measure, seed) == score(labels(x), y, measure)


@every_kernel
def test_two_levels_score_as_a_flag(measure):
    rng = np.random.default_rng(0)
    flag = rng.random(200) < 0.2
    y = flag + rng.normal(size=200)
    assert score(labels(flag), y, measure) == pytest.approx(score(flag, y, measure), rel=1e-10)


@pytest.mark.parametrize("n_levels", [3, 8, 30])
def test_a_category_scores_a_little_less_than_its_levels_in_their_best_order(n_levels):
    # An even flag's contrast weighs 1/6, and a straight line over many values 1/5.
    rng = np.random.default_rng(n_levels)
    codes = rng.integers(n_levels, size=2_000)
    y = codes / n_levels + rng.normal(0, 0.3, 2_000)
    shuffled = labels(rng.permutation(n_levels)[codes])
    assert 0.8 < score(shuffled, y) / score(codes, y) < 1


def test_small_levels_do_not_lift_an_idle_category_over_a_weak_input():
    rng, wins = np.random.default_rng(0), 0
    for _ in range(200):
        x = rng.random(200)
        y = x + rng.normal(0, 0.9, 200)  # x has 9% of the variance
        wins += score(labels(rng.integers(100, size=200)), y) > score(x, y)
    assert wins <= 10


def _rare_failure(rng):
    x = rng.normal(size=(2, 1_000))
    return x[0], 2 * x[0] + 1.8 * x[1] > 6.26


def _mostly_zero(rng):
    x = rng.random((3, 300))
    return x[0], np.maximum(0, x.sum(axis=0) - 2.35)


def _rare_flag(rng):
    flag = np.arange(400) < 10
    return flag, rng.random(400) + 2 * flag


def _level_that_fails(rng):
    codes = rng.integers(5, size=1_000)
    return labels(codes), (codes == 2) & (rng.random(1_000) < 0.06)


def _rare_level(rng):
    codes = np.where(np.arange(400) < 10, 4, rng.integers(4, size=400))
    return labels(codes), rng.random(400) + 2 * (codes == 4)


@pytest.mark.parametrize(
    "case", [_rare_failure, _mostly_zero, _rare_flag, _level_that_fails, _rare_level]
)
def test_a_rare_event_beats_every_shuffle(case):
    rng = np.random.default_rng(0)
    for _ in range(3):
        x, y = case(rng)
        assert score(x, y) > max(score(x, rng.permutation(y)) for _ in range(99))


def test_only_the_classical_measures_average_ties():
    rng = np.random.default_rng(0)
    x, y = rng.integers(3, size=(2, 100))
    for name, measure in MEASURES.items():
        if not measure.fitted:
            by_seed = {score(x, y, name, seed) for seed in range(5)}
            assert measure.averages_ties == (len(by_seed) == 1)


def test_planes_pickled_with_other_cached_sums_still_score():
    x, y = np.random.default_rng(0).integers(3, size=(2, 30)) * 1.0
    planes = Planes([Axis(x)], Axis(y))
    vars(planes)["_sums"] = np.zeros((1, 29))  # as stored results hold them
    opened = pickle.loads(pickle.dumps(planes))
    assert MEASURES["symmetric"].score(opened)[0] == score(x, y)
