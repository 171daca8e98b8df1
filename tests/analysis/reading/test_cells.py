"""What one cell says."""

import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from discrepancy_sa.analysis.reading.cells import readings, readings_of

BARE = st.floats(-1e4, 1e4).map(lambda value: str(round(value, 3)))


@given(st.lists(BARE, max_size=5) | st.lists(st.text("0159.,-eD%$(): k", max_size=6), max_size=5))
@example(["1.234", "0.123", "12", "1.5", ""])
@example(["-Infinity", "1.#INF", "1.5D-03", "1e-5", "(5)", "2024-01-01", "1_0", 2, 0.5])
def test_cells_read_together_mean_what_they_do_alone(cells):
    alone = np.array([readings(cell) for cell in cells], dtype=float).reshape(-1, 2)
    np.testing.assert_array_equal(readings_of(cells), alone)
