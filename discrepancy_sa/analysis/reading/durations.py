"""Durations in a workbook, which from 24 hours on arrive as dates or as text."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

# Excel stores a duration as days, and a date as days since day 0. This is day 0 by default.
_DAY_ZERO_1900 = datetime(1899, 12, 31)
_DAY_ZERO_1904 = datetime(1904, 1, 1)  # day 0 in Excel's other calendar
_AFTER_FALSE_LEAP_DAY = datetime(1900, 3, 1)  # the default calendar counts a 29 February 1900
_DAY = timedelta(days=1)
# Dates that all lie this near day 0 are taken for durations. A convention, which is less than the
# 1,462 days between the two calendars.
_MAX_DURATION = timedelta(days=1_000)
_ISO_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T(?=\d)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?")


def from_excel(cells: list[Any], name: str) -> list[Any]:
    """Return an Excel column with durations in place of the dates that h:mm:ss makes of them."""
    dates = [cell for cell in cells if isinstance(cell, datetime)]
    day_zero = _find_day_zero(dates)
    if day_zero is None:
        return cells
    if any(_AFTER_FALSE_LEAP_DAY - _DAY <= date < _AFTER_FALSE_LEAP_DAY for date in dates):
        raise ValueError(
            f"the column {name!r} seems to hold durations, and those of 59 and of 60 days cannot "
            "be told apart in its format; format it as [h]:mm:ss or as a number"
        )
    return [
        _duration_since(day_zero, cell) if isinstance(cell, datetime) else cell for cell in cells
    ]


def _find_day_zero(dates: Sequence[datetime]) -> datetime | None:
    """Return the start of the Excel calendar that all `dates` lie near; None for real dates."""
    for day_zero in (_DAY_ZERO_1900, _DAY_ZERO_1904):
        if dates and all(day_zero <= date < day_zero + _MAX_DURATION for date in dates):
            return day_zero
    return None


def _duration_since(day_zero: datetime, date: datetime) -> timedelta:
    if day_zero < _AFTER_FALSE_LEAP_DAY <= date:
        return date - day_zero + _DAY
    return date - day_zero


def from_ods(cells: list[Any]) -> list[Any]:
    """Return an OpenDocument column with durations in place of texts such as PT36H30M00S."""
    return [_parse_iso_duration(cell) if isinstance(cell, str) else cell for cell in cells]


def _parse_iso_duration(text: str) -> timedelta | str:
    found = _ISO_DURATION.fullmatch(text)
    if not found:
        return text
    sign, *parts = found.groups("0")
    days, hours, minutes, seconds = map(float, parts)
    length = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    return -length if sign == "-" else length
