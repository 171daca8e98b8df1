"""Text in any encoding."""

import pytest

from tests.analysis.reading.samples import CLEAN, CLEAN_CSV, assert_same


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("höhe", "cp1252"), ("température °C", "cp1252"), ("температура воды на входе", "cp1251")],
)
def test_legacy_code_pages(read, name, encoding):
    content = CLEAN_CSV.replace("höhe", name).encode(encoding)
    with pytest.warns(UserWarning, match=f"read as {encoding}"):
        assert_same(read(content), CLEAN.rename(columns={"höhe": name}))
    assert read(content, encoding=encoding).columns[0] == name
