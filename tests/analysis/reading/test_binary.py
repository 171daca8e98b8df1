"""Parquet files and NumPy's arrays."""

import io
import sys
from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from discrepancy_sa.analysis.reading import files
from tests.analysis.reading.samples import ROWS, RUNS


def test_parquet(read, monkeypatch):
    typed = RUNS.assign(
        size=pd.Categorical(["s", "m", "l"] * 10, ["s", "m", "l"], ordered=True),
        on=[True, False] * 15,
        took=pd.to_timedelta(range(30), "s"),
    )
    pd.testing.assert_frame_equal(read(typed.to_parquet()), typed)
    assert read(RUNS.set_index(["a", "b"]).to_parquet()).equals(RUNS)
    assert read(RUNS.to_parquet(), missing=[ROWS[0][3]])["y"].isna().sum() == 1
    with pytest.raises(ValueError, match="one real number"):
        read(RUNS.assign(y=ROWS).to_parquet())
    with pytest.raises(ValueError, match="damaged"):
        read(RUNS.to_parquet()[:-9])
    zeros = pd.DataFrame({"a": np.zeros(100_000)}).to_parquet()
    monkeypatch.setattr(files, "MAX_BYTES", 10_000)
    with pytest.raises(ValueError, match="unpacks to more"):
        read(zeros)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ValueError, match="parquet extra"):
        read(zeros)


def test_numpys_arrays_but_never_a_pickle(read):
    def saved(array):
        np.save(file := io.BytesIO(), array)
        return file.getvalue()

    assert read(saved(RUNS.to_records(index=False))).equals(RUNS)
    assert read(saved(np.array(ROWS, ">f8"))).to_numpy().tolist() == ROWS
    assert read(saved(RUNS["y"]))["x1"].tolist() == RUNS["y"].tolist()
    for array, cause in ((np.array([{}]), "unsafe"), (np.zeros((2, 2, 2)), "shape")):
        with pytest.raises(ValueError, match=cause):
            read(saved(array))


def as_parquet(columns, **options):
    pq.write_table(pa.table(columns), file := io.BytesIO(), **options)
    return file.getvalue()


def test_parquets_dates_and_decimals(read):
    found = read(as_parquet({"day": [date(2024, 2, 29), None], "y": [Decimal("1.5"), None]}))
    assert found["day"].tolist() == [pd.Timestamp("2024-02-29"), pd.NaT]
    assert found["y"].fillna(0).tolist() == [1.5, 0]


@pytest.mark.parametrize("cell", [[1.0, 2.0], {"low": 1, "name": "p"}])
def test_a_nested_column_matters_only_if_it_is_read(read, cell):
    content = RUNS.assign(trace=[cell] * 30)[["trace", *RUNS]].to_parquet()
    assert read(content, columns=list(RUNS)).equals(RUNS)
    with pytest.raises(ValueError, match="one real number or label in 'trace'"):
        read(content)


@pytest.mark.parametrize(
    "options", [{}, {"use_dictionary": False, "column_encoding": {"log": "DELTA_BYTE_ARRAY"}}]
)
def test_repeated_text_counts_each_time(read, options, monkeypatch):
    content = as_parquet({"y": range(300), "log": ["x" * 1_000] * 300}, **options)
    assert read(content)["log"].str.len().sum() == 300_000
    monkeypatch.setattr(files, "MAX_BYTES", 100_000)
    with pytest.raises(ValueError, match="unpacks to more"):
        read(content)
