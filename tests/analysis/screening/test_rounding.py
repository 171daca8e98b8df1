"""Differences that are only rounding count as ties."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.analysis.screening.samples import notes, scores, screening_notes


@pytest.mark.parametrize(("low", "high"), [(0, 1), (1, 2), (-0.01, 0.3), (0, 1_000)])
def test_differences_at_rounding_level_are_ties(X, low, high):
    step = np.where(X["a"] > 0.5, high, low)
    assert scores(X, step + 5e-14 * X["b"]) == scores(X, step)
    assert "only by rounding" in notes(X, step + 5e-14 * X["b"])


@given(st.integers(0, 1_000), st.sampled_from([1e-20, 1, 1e20]), st.sampled_from([1, 30, 300]))
def test_real_differences_are_never_tied(seed, size, decades):
    x = np.random.default_rng(seed).random((200, 2))
    assert scores(x, size * 10 ** (-decades * x[:, 0] * 0.9)) == scores(x, -x[:, 0])
    assert "rounding" not in screening_notes(x, np.where(x[:, 1] > 0.8, 1e30, size * x[:, 0]))
