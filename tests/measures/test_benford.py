import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import discrepancy_sa as dsa


@given(st.integers(8, 200), st.integers(0, 1_000))
def test_follows_its_definition(n, seed):
    x, noise = np.random.default_rng(seed).random((2, n))
    y = x + noise
    digits = [[int(10 ** ((r + 0.5) / n)) for r in v.argsort().argsort()] for v in (x, y)]
    counts = Counter(zip(*digits, strict=True))
    gaps = [
        counts[a, b] / n - math.log10(1 + 1 / a) * math.log10(1 + 1 / b)
        for a in range(1, 10)
        for b in range(1, 10)
    ]
    score = dsa.analyze(x, y, measure="benford").table["score"].item()
    assert score == pytest.approx(math.hypot(*gaps) / 9)


def test_goes_to_zero_on_uniform_points():
    x, y = dsa.samplers.sample(2**16, 2).T
    assert dsa.analyze(x, y, measure="benford", scale="minmax").table["score"].item() < 1e-4


@pytest.mark.parametrize(
    ("heights", "joint"), [((3, 6, 2, 5, 1, 4), 0.0321), ((5, 4, 3, 2, 1, 6), 0.0406)]
)
def test_the_notebooks_published_forms_give_roys_values(notebook_functions, heights, joint):
    forms = notebook_functions("14_more_measures", "def benford_flat")
    x, y = (np.arange(1, 7) - 0.5) / 6, (np.array(heights) - 0.5) / 6
    assert forms["benford_flat"](x, y) == pytest.approx(0.0693, abs=5e-5)
    assert forms["benford_joint"](x, y) == pytest.approx(joint, abs=5e-5)
