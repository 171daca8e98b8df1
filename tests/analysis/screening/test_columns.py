"""Codes for a missing value, in any precision."""

import numpy as np
import pandas as pd
import pytest

from discrepancy_sa.analysis.screening.arguments import to_table


@pytest.mark.parametrize("code", [1e20, -999.9, -999, 9.96921e36])
@pytest.mark.parametrize(
    "dtypes",
    [["f4"], ["Float32"], ["float32[pyarrow]"], ["f4", "f8"], ["category"], ["f4", "category"]],
    ids=str,
)
def test_a_code_is_found_however_it_is_stored(code, dtypes):
    column = pd.Series([0.5, code, 2, code * 0.999])
    for dtype in dtypes:
        column = column.astype(dtype)
    for given_as in ([code], code, [str(code)]):
        (output,) = to_table(np.eye(4), column, None, given_as, many=False).outputs
        assert np.isnan(output.values).tolist() == [False, True, False, False]


def test_a_code_spares_its_neighbours_in_single_precision():
    y = np.array([1e8, 0, 1, 99_999_999])
    (output,) = to_table(np.eye(4), y, None, [99_999_999, 1e-50, 1e300], many=False).outputs
    assert np.isnan(output.values).tolist() == [False, False, False, True]


def test_a_code_with_a_decimal_comma_means_what_it_would_in_a_file():
    table = to_table(np.arange(3), np.array([0.5, -999, 0]), None, ["-999,0"], many=False)
    np.testing.assert_array_equal(table.outputs[0].values, [0.5, np.nan, 0])
