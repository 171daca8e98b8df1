"""Runs in columns are refused, and wide tables of runs in rows are not."""

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from discrepancy_sa.cli import main
from tests.analysis.reading.samples import PREAMBLE, RUNS, quoted, workbook


def test_runs_in_columns_are_refused(read):
    rows = [["[run number]", *range(1, 31)], *([name, *RUNS[name]] for name in RUNS)]
    with pytest.raises(ValueError, match=r"runs seem to be in columns.*table output"):
        read(quoted([*PREAMBLE, *rows]))
    series = [["run", *range(1, 31)], *([f"r{k}", *RUNS["y"]] for k in range(9))]
    assert read(quoted(series)).shape[1] == 31


@pytest.mark.parametrize(
    "header", [None, range(30), range(1, 31), [f"Run {k}" for k in range(30)]], ids=str
)
@pytest.mark.parametrize("place_of_labels", [None, 0, 2])
@pytest.mark.parametrize("names", [list("abcy"), ["x1", "x2", "x3", "x4"]], ids=str)
def test_a_turned_table_in_any_form(read, header, place_of_labels, names):
    table = RUNS.set_axis(names, axis=1)
    if place_of_labels is not None:
        table.insert(place_of_labels, "case", ["base", "high"] * 15)
    table.index = header or table.index
    with pytest.raises(ValueError, match=r"runs seem to be in columns.*Transpose.*header="):
        read(table.T.to_csv(header=header is not None))


def test_labels_in_the_first_column_are_no_names(read):
    assert read(quoted([soil, *RUNS["y"]] for soil in ["clay", "sand"] * 5)).shape == (10, 31)


def test_a_turned_sheet(read):
    with pytest.raises(ValueError, match="runs seem to be in columns"):
        read(workbook([["My study"], *([name, *RUNS[name]] for name in RUNS)]))


@pytest.mark.parametrize(
    "steps",
    [range(2021, 2051), range(1, 31), np.arange(30) / 4, [f"t{k}" for k in range(30)]],
    ids=lambda steps: str(steps[1]),
)
def test_series_of_named_runs_are_no_turned_table(read, steps):
    rows = [[name, *RUNS[k]] for name, k in zip(["Oslo", "Rome", "Lima"], "abc", strict=True)]
    assert read(quoted([["site", *steps], *rows]), header=None).shape[1] == 31
    assert read(quoted(rows), header=0).shape == (3, 31)


def test_a_turned_table_that_only_the_analysis_can_tell(path, capsys):
    tall = pd.concat([RUNS[:9].add_suffix(k) for k in "pqr"], axis=1).T
    tall.to_csv(path)
    for table in (tall, tall.reset_index()):
        with pytest.raises(ValueError, match=r"'yp' names a row.*\.T"):
            dsa.analyze(table, "yp")
    assert main([str(path), "--output=yp,yq"]) == 1
    assert "runs: 'yp' names a row" in capsys.readouterr().err
    with pytest.raises(ValueError, match=r"too few runs: 4.*If the runs are in columns"):
        dsa.analyze(RUNS.T.to_numpy(), RUNS.T[0])


def test_only_enough_runs_for_an_analysis_are_taken_to_be_in_columns(read):
    assert read(RUNS[:7].T.to_csv(header=False)).shape == (4, 8)
    with pytest.raises(ValueError, match="runs seem to be in columns"):
        read(RUNS[:8].T.to_csv(header=False))
