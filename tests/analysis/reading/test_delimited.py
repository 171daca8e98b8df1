"""Delimiters, decimal marks and comments."""

import numpy as np
import pytest

from discrepancy_sa import read_runs
from tests.analysis.reading.samples import BODY, RUNS


@pytest.mark.parametrize("gap", ["     ", " ", ","])
@pytest.mark.parametrize("start", ["% Model:  toy\n% Table:  Table 1\n% ", "# ", ""])
def test_names_with_a_unit_after_a_space(read, gap, start):
    names = ["a (m)", "b (m/s)", "c [K]", "y (Pa)"]
    found = read(start + gap.join(names) + "\n" + BODY.replace(",", gap))
    assert found.equals(RUNS.set_axis(names, axis=1))


def test_a_late_cell_that_contradicts_the_decimal_comma(read):
    with pytest.raises(ValueError, match="thousands"):
        read("a;y\n" + "0,5;1,234\n" * 400 + "0.5;2\n")
    assert read("a;y\n0,5;007\n1,5;1,50\n", text=["y"])["y"].tolist() == ["007", "1,50"]
    assert read("a;y\n0,5;-9,9\n1,5;2\n", missing=["-9,9"])["y"].isna().tolist() == [True, False]


def test_a_run_that_starts_like_a_comment_is_not_skipped_in_silence(read):
    with pytest.warns(UserWarning, match="they look like runs: line 3"):
        assert len(read("name,a,y\nfirst,0.1,1.5\n# 2,0.2,2.5\nthird,0.3,3.5\nlast,0.4,4.5\n")) == 3


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_without_a_header(tmp_path, delimiter):
    values = np.random.default_rng(0).normal(size=(300, 3))
    for table in (values, values[:, :1]):
        np.savetxt(tmp_path / "X.txt", table, delimiter=delimiter)
        found = read_runs(tmp_path / "X.txt")
        assert list(found.columns) == ["x1", "x2", "x3"][: table.shape[1]]
        assert (found.to_numpy() == table).all()


def test_one_column_with_decimal_commas(read):
    assert read("y\n0,25\n1,5\n2\n")["y"].tolist() == [0.25, 1.5, 2]
