"""Columns of any type. Text means what it would in a file."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from discrepancy_sa.analysis.reading import read_runs
from discrepancy_sa.analysis.screening.arguments import to_table
from discrepancy_sa.analysis.screening.conversion import to_column
from tests.analysis.screening.samples import N, notes, scores


def test_durations_and_times_as_text_are_ordered(X, y):
    durations = pd.to_timedelta(X["a"] * 86_000, "s").dt.round("ms")
    for form in (durations, durations.astype(str), (pd.Timestamp(0) + durations).dt.time):
        assert scores(X.assign(a=form), y) == scores(X, y)


@pytest.mark.parametrize("dtype", [object, "string"])
def test_a_word_for_failed_runs(X, y, dtype):
    failed = X.index.isin([3, 9])
    worded = y.astype(object).mask(failed, "failed").astype(dtype)
    with pytest.raises(ValueError, match=r"row 3 has 'failed'.* missing="):
        dsa.analyze(X, worded)
    assert scores(X, worded, missing=["failed"], drop_missing=True) == scores(
        X[~failed], y[~failed]
    )


FORMS = {
    "percent": lambda v: f"{100 * v:.1f}%",
    "currency": lambda v: f"${10_000 * v:,.2f}",
    "comma": lambda v: f"{v:.4f}".replace(".", ","),
    "unit": lambda v: f"{v:.3f} kg",
    "minus": lambda v: f"−{v:.3f}",
    "fortran": lambda v: f"{v:.3E}".replace("E", "D"),
    "flag": lambda v: ["TRUE", "false"][v < 0.5],
    "label": lambda v: ["clay", " clay ", "Na", "None"][int(4 * v)],
    "clock": lambda v: f"01:{int(60 * v):02}:00",
}


@pytest.mark.parametrize("gap", [None, "NA", "#DIV/0!"])
@pytest.mark.parametrize("form", FORMS)
def test_cells_mean_what_they_do_in_a_file(X, form, gap, tmp_path):
    cells = X["a"][:40].map(FORMS[form]).mask(X.index[:40] == 5, gap)
    X[:40].assign(a=cells).to_csv(path := tmp_path / "runs.csv", index=False, sep="\t")
    ours, theirs = to_column("a", cells), to_column("a", read_runs(path)["a"])
    np.testing.assert_array_equal(ours.values, theirs.values)
    assert (ours.levels, ours.n_missing) == (theirs.levels, 1)
    assert (ours.levels is None) == (form != "label")


def test_the_columns_of_a_table_share_their_decimal_mark():
    table = pd.DataFrame({"a": ["1,234", "2,500"], "y": ["0,5", "1,25"]})
    (a,) = to_table(table, "y", None, (), many=False).inputs
    assert a.values.tolist() == [1.234, 2.5]
    with pytest.raises(ValueError, match=r"row 0 has '1,234'.*thousands.*astype"):
        to_column("a", table["a"])
    assert to_column("a", pd.Series(["1,234", "auto"] * 2)).levels == ["1,234", "auto"]


def test_text_that_was_read_as_numbers_gets_a_note(X, y):
    site = (30 * X["c"]).astype(int)
    assert "read as numbers: 'site'. If" in notes(X.assign(site=site.astype(str)), y)
    assert "as numbers" not in notes(X.assign(site=site.astype(object)), y)
    assert "categories: 'site'" in notes(X.assign(site=site.astype(str).astype("category")), y)


def test_a_label_that_counts_as_missing_is_named(X, y):
    region = pd.Series(["EU", "NA", "AS"] * (N // 3))
    with pytest.raises(ValueError, match=r"'NA' counts as missing, unless .*'category'"):
        dsa.analyze(X.assign(region=region), y)
    assert dsa.analyze(X.assign(region=region.astype("category")), y).n_runs == N


def test_objects_and_bytes_that_are_numbers():
    objects = np.array([np.float32(0.5), np.int8(2), np.True_, Fraction(1, 4), None], dtype=object)
    np.testing.assert_array_equal(to_column("a", objects).values, [0.5, 2, 1, 0.25, np.nan])
    assert to_column("a", np.array([b"0.5", b"2"])).values.tolist() == [0.5, 2]


def test_dates_in_several_time_zones_are_labels():
    dates = pd.Series([pd.Timestamp("2024-01-01", tz=zone) for zone in ("UTC", "Asia/Tokyo")])
    assert len(to_column("a", dates).levels) == 2
