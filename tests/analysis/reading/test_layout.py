"""Finding the header and the first run."""

import pandas as pd
import pytest

from tests.analysis.reading.samples import BODY, CLEAN_BODY, HEADER, PREAMBLE, ROWS, RUNS, quoted


@pytest.mark.parametrize("width", [2, 3, 4, 5, 8])
def test_a_small_table_of_settings_above_the_runs(read, width):
    wanted = pd.concat([RUNS, RUNS.add_suffix("2")], axis=1).iloc[:, :width]
    text = quoted([*PREAMBLE, list(wanted), *wanted.to_numpy().tolist()])
    assert read(text).equals(wanted)
    assert read(quoted([line] for line in text.splitlines())).equals(wanted)


def test_odd_first_runs_are_no_preamble(read):
    assert read("a,b,c,y\n1\n" + BODY).shape == (31, 4)
    assert list(read("a,k,y\n" + "1,2,3\np,q,r\n4,5,6\n" * 9)) == ["a", "k", "y"]


@pytest.mark.parametrize("delimiter", ["\t", " ", ","])
def test_lines_of_counts_are_no_runs(read, delimiter):
    assert read("0\n30\n4\n0\n" + BODY.replace(",", delimiter)).to_numpy().tolist() == ROWS


def test_a_padded_preamble_is_no_short_header(read):
    table = RUNS.assign(a=[f"site {k % 3}" for k in range(30)])
    assert read("Model:,toy,,\nStep:,0.5,,\n" + table.to_csv(index=False)).equals(table)


def test_one_blank_name_may_be_rs_or_the_last_columns(read):
    body = "".join(f"{k + 1},{line}\n" for k, line in enumerate(BODY.splitlines()))
    assert read("a,b,c,y,\n" + body.replace("\n", ",\n")).equals(RUNS)
    with pytest.raises(ValueError, match="either the first column or the last has none"):
        read("a,b,c,y,\n" + body)
    with pytest.warns(UserWarning, match="column 5"):
        assert read("run,a,b,c,\n" + body)[list("abc")].equals(RUNS[list("abc")])


def test_runs_above_a_header_in_another_order_are_no_settings(read):
    first = RUNS[:3].to_csv(index=False)
    with pytest.raises(ValueError, match="line 5"):
        read(first + RUNS[3:][list("ycba")].to_csv(index=False))


def test_names_that_are_numbers(read):
    assert list(read("site,2020,2030\n1,0.5,0.6\n2,0.7,0.8\n").columns) == ["site", "2020", "2030"]
    assert list(read("inf,E,y\n" + CLEAN_BODY).columns) == ["inf", "E", "y"]
    assert read("0,1\n0.5,0.6\n0.7,0.8\n").to_numpy().tolist() == [[0.5, 0.6], [0.7, 0.8]]


def test_a_first_run_with_gaps_is_not_taken_for_a_title(read):
    for gappy in (",,0.5", "0.5,,"):
        assert len(read(f"{gappy}\n{CLEAN_BODY}")) == 7
        assert len(read(f"{HEADER}\n{gappy}\n{CLEAN_BODY}")) == 7
