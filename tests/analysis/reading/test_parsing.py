"""Numbers come back to the last digit, also from a file that is parsed in pieces."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from discrepancy_sa import read_runs
from discrepancy_sa.analysis.reading import parsing
from tests.analysis.reading.samples import RUNS, assert_same


@pytest.mark.parametrize("marks", [(",", "."), (";", ","), (";", ".")])
def test_a_file_read_in_pieces_is_the_same(read, marks, monkeypatch):
    monkeypatch.setattr(parsing, "_PIECE", 300)
    monkeypatch.setattr(parsing, "_FEWEST_ROWS", 1)
    long = pd.concat([RUNS] * 9, ignore_index=True)
    late_gap = long.assign(y=[*long["y"][1:], np.nan], n=[*range(269), 0.5])
    for table in (long, late_gap, long.assign(note="two\nlines")):
        text = table.to_csv(sep=marks[0], decimal=marks[1], index=False, na_rep="NA")
        assert read(text).equals(table.replace("two\nlines", "two lines"))


@settings(max_examples=30)
@given(
    st.lists(st.lists(st.floats(-1e15, 1e15), min_size=2, max_size=2), min_size=1, max_size=9),
    st.sampled_from([(",", "."), ("\t", "."), (" ", "."), (";", ","), ("\t", ",")]),
)
def test_every_digit_survives(tmp_path_factory, rows, marks):
    table = pd.DataFrame([[0.5, 0.25], *rows], columns=["a", "y"])
    path = tmp_path_factory.getbasetemp() / "digits.csv"
    table.to_csv(path, sep=marks[0], decimal=marks[1], index=False)
    assert_same(read_runs(path), table)
