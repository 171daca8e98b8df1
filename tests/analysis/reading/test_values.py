"""What a column of cells holds: numbers, flags or labels."""

import pytest

from tests.analysis.reading.samples import CLEAN, CLEAN_LINES, HEADER, RUNS, assert_same


def test_ids_that_end_in_a_word(read):
    ids = [*map(str, range(29)), "base"]
    assert read(RUNS.assign(member=ids).to_csv(index=False))["member"].tolist() == ids


@pytest.mark.parametrize(
    ("cells", "cause"),
    [(["500", "1K", "2K", "4K"], "'500' is not in K"), (["$5", "€6", "$7"], "'€6' is not in")],
)
def test_a_column_in_two_units_is_refused(read, cells, cause):
    content = "size,y\n" + "".join(f"{cell},{k}.5\n" for k, cell in enumerate(cells * 3))
    with pytest.raises(ValueError, match=cause):
        read(content)
    assert read(content, text=["size"])["size"].tolist() == cells * 3


def test_a_zero_needs_no_unit(read):
    assert read("mass,y\n0,1.5\n2 kg,2.5\n3 kg,3.5\n")["mass"].tolist() == [0, 2, 3]


@pytest.mark.parametrize("word", ["NA", "#N/A", "nan", "NaN", "", "#DIV/0!", "-", "None"])
@pytest.mark.parametrize("row", [0, 3])
def test_missing_values(read, word, row):
    rows = [
        f"{word},{line.split(',', 1)[1]}" if k == row else line
        for k, line in enumerate(CLEAN_LINES)
    ]
    wanted = CLEAN.assign(höhe=CLEAN["höhe"].mask(CLEAN.index == row))
    assert_same(read("\n".join([HEADER, *rows])), wanted)


def test_labels_flags_and_row_names(read):
    table = read(
        ",coat,on,mode,y\nr1,None,TRUE,1,0.5\nr2, glass fibre ,false,auto,1\nr3,NA,True,auto,2\n"
    )
    assert table.index.tolist() == ["r1", "r2", "r3"]
    assert table["coat"].fillna("?").tolist() == ["None", "glass fibre", "?"]
    assert table["on"].tolist() == [True, False, True]
    assert table["mode"].tolist() == ["1", "auto", "auto"]


@pytest.mark.parametrize("labels", [["Na", "K", "Li"], ["Nan", "Null", "na"], ["Na", "Na", "None"]])
def test_only_numbers_are_lenient_about_missing_values(read, labels):
    rows = zip([*labels, "NA"], [0.5, "Na", 1.5, 2.5], strict=True)
    table = read("ion,y\n" + "".join(f"{label},{y}\n" for label, y in rows))
    assert table["ion"].fillna("?").tolist() == [*labels, "?"]
    assert table["y"].isna().tolist() == [False, True, False, False]
