"""What stands beside or below the runs is skipped, with a warning."""

import pytest

from tests.analysis.reading.samples import (
    BODY,
    CLEAN,
    CLEAN_CSV,
    CSV,
    ROWS,
    RUNS,
    assert_same,
    quoted,
    workbook,
)


@pytest.mark.parametrize("lines", [range(30), range(3), range(20, 34)], ids=str)
@pytest.mark.parametrize("extra", [[0.5], [0.5, None, 0.25], [None, "mean", 0.5]], ids=str)
def test_columns_without_a_name_beside_the_table(read, lines, extra):
    blank = [None] * len(extra)
    body = [*ROWS, *[[None] * 4] * 4]
    rows = [[*row, *(extra if k in lines else blank)] for k, row in enumerate(body)]
    rows = [["My study", None, None, None, *blank], [*RUNS, *blank], *rows]
    for content in (quoted(rows), workbook(rows)):
        with pytest.warns(UserWarning, match=f"no name.* from line {lines[0] + 3}"):
            assert read(content).equals(RUNS)


def test_columns_past_a_gap_need_no_blank_names(read):
    with pytest.warns(UserWarning, match="column 6, from line 2"):
        assert read("a,b,c,y\n" + BODY.replace("\n", ",,0.5\n")).equals(RUNS)
    with pytest.raises(ValueError, match=r"line 32 has a cell beyond the last column \('0.5'\)"):
        read(CSV + "1,2,3,4,0.5\n")


@pytest.mark.parametrize(
    "beside",
    [
        lambda k: ",0.5,,,",
        lambda k: ",0.5,0.6,0.7,0.8",
        lambda k: ",0.5,0.6,0.7,0.8" if k > 9 else ",,,,",
        lambda k: ",,0.6,0.7,0.8" if k else ",,kWh,cost,sum",
        lambda k: ",,,sum,0.8" if k == 220 else "",
    ],
)
def test_an_hourly_log_with_sums_beside_it(read, beside):
    lines = (
        f" 01/{1 + k // 24:02}  {1 + k % 24:02}:00:00,0.5,{k}.5{beside(k)}" for k in range(240)
    )
    with pytest.warns(UserWarning, match="no name"):
        found = read("Date/Time,Air [C],Load [J] ,,,,\n" + "\n".join(lines))
    assert list(found) == ["Date/Time", "Air [C]", "Load [J]"]
    assert found["Load [J]"].tolist() == [k + 0.5 for k in range(240)]


def test_a_run_whose_label_is_source_is_no_footer(read):
    runs = RUNS.assign(a=["sink", "source"] * 15)
    assert read(runs.to_csv(index=False))["a"].tolist() == runs["a"].tolist()


def test_a_fence_below_the_runs_is_no_run(read):
    with pytest.warns(UserWarning, match="remarks below the runs: line 33"):
        assert read(f"```csv\n{CSV}```\n").equals(RUNS)


def test_totals_are_skipped_with_a_warning(read):
    with pytest.warns(UserWarning, match="line 9"):
        assert_same(read(CLEAN_CSV + "\nTotal,4035,7.4\n"), CLEAN)
