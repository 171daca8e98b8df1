import numpy as np
import pytest


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def without_halves(monkeypatch):
    """Any rank is possible. The halves take half of a verdict's time, and change no p-value."""

    def widest_ranges(scores, *_, **__):
        return np.full(len(scores), 1), np.full(len(scores), len(scores))

    monkeypatch.setattr("discrepancy_sa.analysis.inference.verdict.rank_ranges", widest_ranges)
