"""Durations in a workbook, which from 24 hours on arrive as dates or as text."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

# Excel stores a duration as days, and a date as days since its calendar's day 0, of which there
# are two. Its first calendar also counts 29 February 1900, a day that never was.
_DAY_ZERO_1900 = datetime(1899, 12, 31)
_DAY_ZERO_1904 = datetime(1904, 1, 1)
_AFTER_THE_FALSE_DAY = datetime(1900, 3, 1)
_DAY = timedelta(days=1)
# A column whose dates all lie this near day 0 holds durations. A convention, which is less than
# the 1,462 days between the two calendars.
_LONGEST = timedelta(days=1_000)
_ISO_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T(?=\d)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?")


def from_excel(cells: list[Any], name: str) -> list[Any]:
    """One column, with durations where a format such as h:mm:ss made them look like dates."""
    dates = [cell for cell in cells if isinstance(cell, datetime)]
    day_zero = _day_zero(dates)
    if day_zero is None:
        return cells
    if any(_AFTER_THE_FALSE_DAY - _DAY <= date < _AFTER_THE_FALSE_DAY for date in dates):
        raise ValueError(
            f"the column {name!r} seems to hold durations, and those of 59 and of 60 days cannot "
            "be told apart in its format; format it as [h]:mm:ss or as a number"
        )
    return [_since(day_zero, cell) if isinstance(cell, datetime) else cell for cell in cells]


def _day_zero(dates: Sequence[datetime]) -> datetime | None:
    for day_zero in (_DAY_ZERO_1900, _DAY_ZERO_1904):
        if dates and all(day_zero <= date < day_zero + _LONGEST for date in dates):
            return day_zero
    return None


def _since(day_zero: datetime, date: datetime) -> timedelta:
    if day_zero < _AFTER_THE_FALSE_DAY <= date:
        return date - day_zero + _DAY
    return date - day_zero


def from_ods(cells: list[Any]) -> list[Any]:
    """One column, with durations for texts such as PT36H30M00S."""
    return [_from_iso(cell) if isinstance(cell, str) else cell for cell in cells]


def _from_iso(text: str) -> timedelta | str:
    found = _ISO_DURATION.fullmatch(text)
    if not found:
        return text
    sign, *parts = found.groups("0")
    days, hours, minutes, seconds = map(float, parts)
    length = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    return -length if sign == "-" else length
