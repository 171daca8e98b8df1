from fractions import Fraction
from itertools import product
from math import ceil, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import discrepancy_sa as dsa
from discrepancy_sa.rcompat.sobol import sobol_points
from discrepancy_sa.rcompat.stream import RStream

unit = st.sampled_from([0.0, 0.25, 1 / 3, 0.5, 1.0]) | st.floats(0, 1)


@given(st.lists(st.tuples(unit, unit), min_size=1, max_size=80))
def test_is_algorithm_1(points):
    side = ceil(sqrt(len(points)))
    cells = {(max(ceil(x * side), 1), max(ceil(y * side), 1)) for x, y in points}
    assert dsa.s_ersatz(*zip(*points, strict=True)) == len(cells) / len(points)


@pytest.mark.parametrize(("n", "random", "sobol"), [(4, 3, 3), (16, 11, 12), (64, 40, 59)])
def test_cell_counts_of_the_papers_figure_2(n, random, sobol):
    assert dsa.s_ersatz(*RStream(2).matrix(n, 2).T) * n == random
    assert dsa.s_ersatz(*sobol_points(n, 2).T) * n == sobol


def test_random_points_leave_one_cell_in_e_empty():
    x, y = np.random.default_rng(0).random((2, 250_000))
    assert dsa.s_ersatz(x, y) == pytest.approx(1 - 1 / np.e, abs=0.002)


def test_analyze_scores_one_minus_the_ersatz():
    x, y = np.random.default_rng(0).normal(size=(2, 500))
    stretched = [(v - v.min()) / np.ptp(v) for v in (x, y)]
    score = dsa.analyze(x, y, measure="ersatz", scale="minmax").table["score"].item()
    assert score == 1 - dsa.s_ersatz(*stretched)


@given(st.integers(8, 150), st.integers(0, 1_000))
def test_adjusted_ersatz_follows_its_definition(n, seed):
    x, noise = np.random.default_rng(seed).random((2, n))
    y, side = x + noise, ceil(sqrt(n))

    def cells(values):
        return [
            ceil(Fraction(2 * int(r) + 1, 2 * n) * side) - 1 for r in values.argsort().argsort()
        ]

    occupied = set(zip(cells(x), cells(y), strict=True))
    grid, empty = set(product(range(side), repeat=2)), 0
    for i, j in grid - occupied:
        around = {(i + a, j + b) for a, b in product((-1, 0, 1), repeat=2)} & grid - {(i, j)}
        empty += 2 * len(around & occupied) < len(around)
    score = dsa.analyze(x, y, measure="adjusted_ersatz").table["score"].item()
    assert score == pytest.approx(empty / side**2)
