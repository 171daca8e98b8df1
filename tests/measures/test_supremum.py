import numpy as np
import pytest

from discrepancy_sa import sup_discrepancy


@pytest.mark.parametrize("seed", range(40))
def test_skipping_widths_misses_no_gap(seed):
    rng = np.random.default_rng(seed)
    points = rng.random((150, 2)) ** rng.choice([0.5, 1, 1, 2], 2)
    x, y = (points.round(1) if seed % 4 == 0 else points).T
    a, b = np.append(x, 1)[:, None], np.append(y, 1)[:, None]
    areas = a * b.T
    opened, closed = (
        1.0 * inside(x, a) @ inside(y, b).T / 150 for inside in (np.less, np.less_equal)
    )
    largest = max((areas - opened).max(), (closed - areas).max())
    assert sup_discrepancy(np.c_[x, y]) == pytest.approx(largest, abs=1e-12)
