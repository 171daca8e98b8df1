"""The classical measures against R, SciPy and exact arithmetic."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.stats import qmc

import discrepancy_sa as dsa
from discrepancy_sa.measures.catalogue import KERNELS
from discrepancy_sa.measures.sorting import sort_with_order
from tests.measures import exact

ERROR_BOUND = 2e-15
# Few different values, so that ties and points on the border are common.
coordinates = st.sampled_from([0.0, 0.25, 0.5, 1.0]) | st.floats(0, 1)


def point_sets(d, most):
    return arrays(float, st.tuples(st.integers(1, most), d), elements=coordinates)


def test_matches_the_authors_kernels(reference):
    table = reference("measures")
    assert len(table) > 0
    for row in table.melt(["n", "d"], var_name="measure").itertuples():
        points = np.outer(np.arange(1, row.n + 1), np.sqrt([2, 3, 5, 7, 11][: row.d])) % 1
        for method in ("auto", "direct"):
            value = dsa.discrepancy(points, row.measure, method=method)
            assert value == pytest.approx(row.value, rel=0, abs=1e-12)


@pytest.mark.parametrize("d", [1, 2, 3, 7])
@pytest.mark.parametrize(
    ("measure", "scipy_name", "power"),
    [("centered", "CD", 1), ("wraparound", "WD", 1), ("mixture", "MD", 1), ("star", "L2-star", 2)],
)
def test_matches_scipy(measure, scipy_name, power, d):
    points = np.random.default_rng(d).random((700, d))
    wanted = qmc.discrepancy(points, method=scipy_name) ** power
    assert dsa.discrepancy(points, measure) == pytest.approx(wanted, rel=1e-7)


@given(point_sets(st.integers(1, 3), 7), st.sampled_from(list(KERNELS)))
def test_matches_the_printed_formula(points, measure):
    wanted = float(exact.by_formula(points, measure))
    assert dsa.discrepancy(points, measure) == pytest.approx(wanted, rel=0, abs=1e-14)


@given(point_sets(st.just(2), 300), st.sampled_from(list(KERNELS)))
def test_fast_path_matches_direct(points, measure):
    direct = dsa.discrepancy(points, measure, method="direct")
    assert dsa.discrepancy(points, measure) == pytest.approx(direct, rel=0, abs=2e-14)


@pytest.mark.parametrize("n", [127, 128, 129, 4_096, 4_097, 32_768, 32_769, 36_865])
def test_fast_path_at_block_borders(n):
    points = np.random.default_rng(n).random((n, 2)).round(2)
    for measure in ("wraparound", "l2", "centered"):
        direct = dsa.discrepancy(points, measure, method="direct")
        assert dsa.discrepancy(points, measure) == pytest.approx(direct, rel=0, abs=2e-14)


def test_the_exact_oracle_is_the_printed_formula():
    points = np.random.default_rng(0).integers(0, 9, (21, 2)) / 8
    assert exact.of_plane(points) == {name: exact.by_formula(points, name) for name in KERNELS}


@pytest.mark.parametrize("method", ["random", "sobol"])
def test_error_bound_against_exact_arithmetic(method):
    points = dsa.samplers.sample(2**15, 2, method=method)
    for measure, wanted in exact.of_plane(points).items():
        assert abs(dsa.discrepancy(points, measure) - wanted) < ERROR_BOUND


@pytest.mark.parametrize("n", [32_768, 33_000])
def test_error_bound_where_rounding_errors_all_lean_one_way(n):
    x = np.random.default_rng(0).random(n)
    points = np.round(np.c_[x, np.where(x < 0.6, 0.0123, 0.9)] * 2**53) / 2**53
    for measure, wanted in exact.of_plane(points).items():
        assert abs(dsa.discrepancy(points, measure) - wanted) < 1e-14


@given(arrays(float, 2, elements=st.floats(0, 1)), st.sampled_from([128, 1_024, 32_768, 40_000]))
def test_error_bound_in_the_worst_case_of_one_repeated_point(point, n):
    for measure in KERNELS:
        wanted = exact.by_formula([point], measure)
        assert abs(dsa.discrepancy(np.tile(point, (n, 1)), measure) - wanted) < 5e-14


def test_error_bound_on_a_million_points():
    # A full grid's double sum factors into two one-dimensional ones.
    side = 1_024
    line = (np.arange(side) + 0.5) / side
    points = np.random.default_rng(0).permutation(np.dstack(np.meshgrid(line, line)).reshape(-1, 2))
    pair = (
        exact.F(3, 2) - sum(exact.F(k, side) * (1 - exact.F(k, side)) for k in range(side)) / side
    )
    wanted = pair**2 - exact.F(16, 9)
    assert abs(dsa.discrepancy(points, "wraparound") - wanted) < ERROR_BOUND


def test_threads_change_no_bit():
    points = np.random.default_rng(0).random((1_500, 4))
    assert dsa.discrepancy(points, n_jobs=1) == dsa.discrepancy(points, n_jobs=3)


@given(
    arrays(float, st.integers(1, 400), elements=st.floats(allow_nan=False, allow_infinity=False))
)
def test_sorting_is_numpys_stable_sort(values):
    ordered, order = sort_with_order(values)
    assert order.tolist() == np.argsort(values, kind="stable").tolist()
    assert ordered.tolist() == np.sort(values).tolist()


@pytest.mark.parametrize("n", range(1, 14))
def test_sorting_finds_an_extreme_in_any_place(n):
    for values in (*np.eye(n), *-np.eye(n)):
        assert (sort_with_order(values)[1] == np.argsort(values, kind="stable")).all()


@pytest.mark.parametrize("spread", [0.1, 3, 60])
def test_sorting_many_skewed_values(spread):
    values = np.random.default_rng(0).lognormal(0, spread, 70_000)
    assert (sort_with_order(values)[1] == np.argsort(values, kind="stable")).all()


@given(point_sets(st.just(2), 12))
def test_sup_norm_matches_a_search_of_all_corners(points):
    x, y = points.T
    gaps = [
        max(a * b - np.mean((x < a) & (y < b)), np.mean((x <= a) & (y <= b)) - a * b)
        for a in [*x, 1]
        for b in [*y, 1]
    ]
    assert dsa.sup_discrepancy(points) == pytest.approx(max(gaps), abs=1e-12)


def test_sup_norm_of_a_centred_grid():
    line = (np.arange(10) + 0.5) / 10
    grid = np.dstack(np.meshgrid(line, line)).reshape(-1, 2)
    assert dsa.sup_discrepancy(grid) == pytest.approx(1 - (1 - 1 / 20) ** 2)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: dsa.discrepancy([[0.1, np.nan]]), "NaN"),
        (lambda: dsa.discrepancy([[0.1, 1.5]]), "unit cube"),
        (lambda: dsa.discrepancy([0.1, 0.5]), "shape"),
        (lambda: dsa.discrepancy(np.empty((0, 2))), "empty"),
        (lambda: dsa.discrepancy([["a", "b"]]), "real numbers"),
        (lambda: dsa.discrepancy([[0.1, 0.5]], "centred"), "did you mean 'centered'"),
        (lambda: dsa.discrepancy([[0.1, 0.5]], "ersatz"), "s_ersatz"),
        (lambda: dsa.discrepancy(np.full((2, 3_000), 0.5)), "overflows"),
        (lambda: dsa.s_ersatz([0.1, 0.2], [0.1]), "same length"),
        (lambda: dsa.sup_discrepancy(np.zeros((3, 3))), "plane"),
        (lambda: dsa.sup_discrepancy(np.zeros((100_001, 2))), "limit"),
    ],
)
def test_bad_arguments_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
