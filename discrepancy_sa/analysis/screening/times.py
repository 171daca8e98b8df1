"""Names and labels that stand for a time."""

import re
from collections.abc import Hashable, Sequence
from datetime import date, timedelta
from numbers import Real

import pandas as pd

TIME_NAME = re.compile(r"\W*(t|(time[ _.]?)?steps?|time|ticks?|year|month|week|day|date)\W*", re.I)


def as_times(names: Sequence[Hashable]) -> tuple[str, pd.Index] | None:
    """Return an axis label and positions if the names are times, such as t10; otherwise None."""
    for kind, word in ((Real, "step"), (timedelta, "time")):  # a number may be a wavelength
        if all(isinstance(name, kind) for name in names):
            return word, pd.Index(names)
    if all(isinstance(name, date) or re.match(r"\d{4}-\d\d", str(name)) for name in names):
        dates = pd.to_datetime(list(map(str, names)), format="ISO8601", errors="coerce", utc=True)
        return None if dates.hasnans else ("date", dates.tz_localize(None))
    parts = [re.fullmatch(r"(.*?)[ _=]?(-?\d+(?:\.\d+)?)", str(name)) for name in names]
    if not all(parts) or len(stems := {part[1] for part in parts if part}) > 1:
        return None
    word = re.split(r"[ _@]", stems.pop())[-1] or "step"
    places = pd.Index([float(part[2]) for part in parts if part])
    if all(re.search(r"[^\W\d_]-\d", str(name)) for name in names):  # day-1 has no minus sign
        places = -places
    return (word, places) if TIME_NAME.fullmatch(word) else None


def step_name(step: object) -> str:
    """Return a time step as short text, without rounding noise or a time of midnight."""
    return f"{step:.12g}" if isinstance(step, float) else str(step).removesuffix(" 00:00:00")
