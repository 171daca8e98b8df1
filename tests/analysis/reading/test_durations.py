"""Durations in a workbook, which look like dates."""

import io
from datetime import datetime, time, timedelta

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from tests.analysis.reading.samples import ods, ods_row, workbook


def test_durations_and_times_of_day(read):
    rows = [[timedelta(hours=5 * k), time(k, 30), k] for k in range(9)]
    found = read(workbook([["took", "at", "y"], *rows]))
    assert found["took"].dt.total_seconds().tolist() == [18_000 * k for k in range(9)]
    assert found["at"].dt.total_seconds().tolist() == [3_600 * k + 1_800 for k in range(9)]


def with_clock_format(hours, **options):
    with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
        page = book.add_worksheet()
        page.write_row(0, 0, ["took", "y"])
        page.write_column(1, 0, np.divide(hours, 24), book.add_format({"num_format": "h:mm:ss"}))
        page.write_column(1, 1, hours)
    return file.getvalue()


@pytest.mark.parametrize("date_1904", [False, True])
@pytest.mark.parametrize("hours", [[0, 5.5, 24, 36.25, 1_500], [24, 48, 72], [30, 40.5, 9_000]])
def test_durations_past_a_day(read, hours, date_1904):
    found = read(with_clock_format(hours, date_1904=date_1904))
    assert (found["took"].dt.total_seconds() / 3_600).tolist() == hours


def test_durations_on_the_day_that_excel_counts_twice(read):
    with pytest.raises(ValueError, match=r"'took' seems to hold durations.*\[h\]:mm:ss"):
        read(with_clock_format([5, 30, 60.5 * 24]))


def test_durations_in_ods(read):
    spans = ["PT05H30M00S", "PT36H30M00.5S", "-PT01H00M00S", "PT24H00M00S"]
    found = read(ods(map(ods_row, [["took", "y"], *([span, 0.5] for span in spans)])))
    assert found["took"].dt.total_seconds().tolist() == [19_800, 131_400.5, -3_600, 86_400]


def test_dates_stay_dates(read):
    days = [datetime(year, 6, 1) for year in (1900, 1950, 2000)]
    found = read(workbook([["day", "y"], *([day, 0.5] for day in [*days, "NA"])]))
    assert found["day"].tolist() == [*days, pd.NaT]
