"""Codes for missing values, and warnings about a file's columns."""

import pandas as pd
import pytest

from tests.analysis.reading.samples import RUNS, workbook


@pytest.mark.parametrize("dtype", ["f4", "Float32", "float32[pyarrow]"])
@pytest.mark.parametrize("code", ["1e+20", -999.9])
def test_a_code_in_single_precision(read, dtype, code):
    table = pd.DataFrame({"y": [0.5, float(code), 2]}).astype(dtype)
    for content in (table.to_parquet(), table.astype("f8").to_csv(index=False)):
        assert read(content, missing=[code])["y"].isna().tolist() == [False, True, False]


@pytest.mark.parametrize("other", ["Clay", "clay.", "ｃｌａｙ"])
def test_labels_that_look_alike_are_kept_apart_with_a_warning(read, other):
    with pytest.warns(UserWarning, match=f"'clay' and '{other}' count as different"):
        assert read(f"soil,y\nclay,1\n{other},2\nclay,3\n")["soil"].nunique() == 2


def test_a_sentinel_can_be_declared_missing(read):
    assert read("a,y\n1,-999\n2,3\n", missing=["-999"])["y"].isna().tolist() == [True, False]


def test_whole_numbers_that_a_file_stores_as_text_get_a_warning(read):
    table = RUNS.assign(site=["10", "20", "30"] * 10, n=[1, 2] * 15)
    for content in (table.to_parquet(), workbook([list(table), *table.to_numpy().tolist()])):
        with pytest.warns(UserWarning, match=r"read as numbers: 'site'\. .* text="):
            assert read(content)["site"].sum() == 600
        assert read(content, text=["site"])["site"].dtype == "category"


def test_a_code_with_a_decimal_comma_marks_its_number_in_any_file(read):
    table = pd.DataFrame({"x": [0, 1.5, 2], "y": [0.5, -999, 0]})
    for content in (table.to_parquet(), table.to_csv(index=False)):
        found = read(content, missing=["-999,0"])
        pd.testing.assert_frame_equal(found, table.mask(table == -999))
