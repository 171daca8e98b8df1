"""Names that take several rows."""

import io

import pandas as pd
import pytest

from tests.analysis.reading.samples import BODY, ROWS, RUNS, workbook


@pytest.mark.parametrize(
    ("header", "merged"),
    [
        ([["a", "Inputs", None, "Output"], [None, "b", "c", "y"]], ["A1:A2", "B1:C1"]),
        ([["Inputs", None, None, "y"], ["a", "b", "c"]], ["A1:C1", "D1:D2"]),
        ([list("abcy"), []], ["A1:A2", "B1:B2", "C1:C2", "D1:D2"]),
        ([list("abcy"), [None, None, "[m]", "[s]"]], ["A1:A2", "B1:B2"]),
        ([["My study"], [], list("abcy")], ["A1:D2"]),
    ],
)
def test_merged_names(read, header, merged):
    assert read(workbook([*header, *ROWS], merged)).equals(RUNS)


def saved(table, form, **options):
    if form == "csv":
        return table.to_csv(**options)
    table.to_excel(file := io.BytesIO(), **options)
    return file.getvalue()


def under(names):
    return RUNS.set_axis(
        pd.MultiIndex.from_tuples(name.split("/") for name in names.split()), axis=1
    )


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("names", "wanted"),
    [
        ("Feed/Price Air/Price Plant/Cost Sea/Cost", "Feed Price|Air Price|Plant Cost|Sea Cost"),
        ("Feed/Price Feed/Flow Air/Price Air/Flow", "Feed Price|Feed Flow|Air Price|Air Flow"),
        ("in/a in/b in/c out/y", "a|b|c|y"),
        ("Feed/Price Air/Price Air/Flow y/", "Feed Price|Air Price|Air Flow|y"),
        ("a/ Feed/Price Air/Price Air/Flow", "a|Feed Price|Air Price|Air Flow"),
        ("a/ Feed/Price Air/Price Plant/Cost", "a|Feed Price|Air Price|Plant Cost"),
        ("cost/2030 cost/2050 co2/2030 co2/2050", "cost 2030|cost 2050|co2 2030|co2 2050"),
        ("in/p/a in/q/a out/p/a out/q/a", "in p a|in q a|out p a|out q a"),
    ],
)
def test_rows_of_names_as_pandas_writes_them(read, form, names, wanted):
    table, wanted = under(names), RUNS.set_axis(wanted.split("|"), axis=1)
    assert read(saved(table, form)).equals(wanted)
    assert read(saved(table.rename_axis("run"), form)).set_index("run").equals(wanted)
    if form == "csv":
        assert read("My study\n" + saved(table, form, index=False)).equals(wanted)


def test_units_tell_two_names_apart(read):
    assert list(read("T,T,m,y\n[K],[°C],[kg],\n" + BODY)) == ["T [K]", "T [°C]", "m [kg]", "y"]
    assert list(read("in,,out,\nT,m,T,m\n[K],[kg],[K],[kg]\n" + BODY))[:3] == [
        "in T",
        "in m",
        "out T",
    ]


@pytest.mark.parametrize("content", ["My study\na,a,c,y\n" + BODY, "a,a,y\n1,2,3\n4,5,6\n7,8,9\n"])
def test_neither_a_title_nor_a_run_mends_a_repeated_name(read, content):
    with pytest.raises(ValueError, match="more than one column is named 'a'"):
        read(content)
