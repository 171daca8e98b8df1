"""Ticks in a column's own units on an axis from 0 to 1, and a layout that keeps labels apart."""

from math import floor, log10, radians, sin
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import MaxNLocator

from .._arrays import Floats
from .style import distinct_labels

# All of these were set by eye, for a panel a quarter of a page wide.
MAX_NAMED_LEVELS = 6  # the most levels or distinct values that each get a tick
MARGIN = 0.02  # of the axis, drawn beyond 0 and 1
_TICK_QUANTILES = (0.1, 0.5, 0.9)  # where ticks are wanted on an axis of ranks
_LEEWAY = 0.09  # how far a tick may move from there to reach a round value
_LEAST_GAP = 0.1  # between ticks, so that their labels do not touch
_LABEL_GAP = 0.5  # the least space between upright labels, in font sizes
_SLANT = 40  # degrees, for labels that do not fit side by side

_FLOAT_DIGITS = 17  # enough to tell any two floats apart


class Scale(NamedTuple):
    """What the unit axis stands for: values stretched between bounds, or else their ranks."""

    values: Floats
    bounds: tuple[float, float] | None
    levels: list[str] | None
    first_date: pd.Timestamp | None = None  # for dates, whose values are seconds since this


class TurningLayout(ConstrainedLayoutEngine):
    """Constrained layout that also slants x tick labels that overlap, or else turns them on end."""

    def execute(self, fig: Figure) -> None:
        super().execute(fig)
        while sum(map(_turn_crowded_labels, fig.axes)):  # which may narrow the other panels
            super().execute(fig)


def _turn_crowded_labels(axes: Axes) -> bool:
    """Turn the x tick labels one step further if neighbours touch, and return whether it did."""
    (low, high), labels = sorted(axes.get_xlim()), axes.get_xticklabels()
    shown = [label for label in labels if low <= label.get_position()[0] <= high]
    if len(shown) < 2 or shown[0].get_rotation() > _SLANT:
        return False
    lefts, rights = np.array([label.get_window_extent().intervalx for label in shown]).T
    font_size = axes.figure.dpi * float(shown[0].get_fontsize()) / 72
    if not shown[0].get_rotation():
        is_crowded = (lefts[1:] - rights[:-1]).min() < _LABEL_GAP * font_size
        turned = {"rotation": _SLANT, "ha": "right", "rotation_mode": "anchor"}
    else:
        is_crowded = np.diff(rights).min() * sin(radians(_SLANT)) < font_size
        turned = {"rotation": 90, "ha": "center", "rotation_mode": "default"}
    for label in labels if is_crowded else []:
        label.set(**turned)
    return bool(is_crowded)


def mark_values(axis: Axis, scale: Scale) -> None:
    """Label the unit axis in the column's own units."""
    if scale.bounds:
        places, values = _ticks_between(*scale.bounds, only_ends=bool(scale.levels))
    else:
        places, values = _ticks_by_rank(scale)
    if scale.levels:
        labels = distinct_labels([scale.levels[int(value)] for value in values], 12)
    elif scale.first_date is not None:
        labels = _date_labels(scale.first_date, values)
    else:
        labels = _number_labels(values)
    set_labels(axis, places, labels)


def set_labels(axis: Axis, places: Floats, labels: list[str]) -> None:
    """Put the labels at those places. A figure with a `TurningLayout` keeps them apart."""
    axis.set_ticks(places, labels)


def _date_labels(first_date: pd.Timestamp, seconds: Floats) -> list[str]:
    """Return the dates in the coarsest unit that is off by under a tenth of the ticks' step."""
    dates = (first_date + pd.to_timedelta(seconds, unit="s")).tz_localize(None)
    step = np.diff(seconds).min(initial=np.inf)
    for unit in ("D", "min", "s", "us"):
        if np.abs((dates.round(unit) - dates).total_seconds()).max() < step / 10:
            break
    return list(dates.round(unit).astype(str))


def _ticks_between(low: float, high: float, only_ends: bool) -> tuple[Floats, Floats]:
    """Return the places in [0, 1] and values of a few round ticks, or else of the two ends."""
    if not only_ends:
        unit = 10.0 ** floor(log10(max(abs(low), abs(high))))  # against overflow and underflow
        start, span = low / unit, high / unit - low / unit
        locator = MaxNLocator(3, steps=[1, 2, 5, 10])
        values = np.asarray(locator.tick_values(start + MARGIN * span, start + (1 - MARGIN) * span))
        places = (values - start) / span
        inside = (places >= -MARGIN) & (places <= 1 + MARGIN)
        if inside.sum() >= 2:
            return places[inside], values[inside] * unit
    return np.array([0.0, 1.0]), np.array([low, high])


def _ticks_by_rank(scale: Scale) -> tuple[Floats, Floats]:
    """Return the places in [0, 1] and the values of ticks on an axis that is spaced by rank."""
    ordered = np.sort(scale.values)
    values = np.unique(ordered)
    if len(values) > MAX_NAMED_LEVELS:
        leeway = 0 if scale.levels else _LEEWAY
        lows = np.quantile(ordered, np.subtract(_TICK_QUANTILES, leeway), method="nearest")
        highs = np.quantile(ordered, np.add(_TICK_QUANTILES, leeway), method="nearest")
        values = np.unique([_roundest(low, high) for low, high in zip(lows, highs, strict=True)])
    # A value that several runs share stands in the middle of their ranks.
    below, up_to = ordered.searchsorted(values, "left"), ordered.searchsorted(values, "right")
    places = (below + up_to) / 2 / len(ordered)
    kept: list[int] = []
    for k in np.argsort(below - up_to, kind="stable"):  # the commonest values choose first
        if all(abs(places[k] - places[other]) >= _LEAST_GAP for other in kept):
            kept.append(k)
    return places[sorted(kept)], values[sorted(kept)]


def _roundest(low: float, high: float) -> float:
    """Return the number from `low` to `high` with the fewest digits; of those, the most central."""
    if low <= 0 <= high:
        return 0.0
    middle = low / 2 + high / 2
    for digits in range(1, _FLOAT_DIGITS):
        if low <= (rounded := _rounded(middle, digits)) <= high:
            return rounded
    return middle


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _number_labels(values: Floats) -> list[str]:
    """Format tick values with the fewest digits, at least three, that keep them accurate."""
    if len(gaps := np.diff(np.unique(values / 2))):
        # What rounding left of 0, such as 1e-17, is far smaller than the step between ticks.
        values = np.where(np.abs(values) < gaps.min() * 1e-12, 0.0, values)
    for digits in range(3, _FLOAT_DIGITS + 1):
        rounded = [_rounded(value, digits) for value in values]
        # A label may be off by a hundredth of the smallest step, which no eye can see.
        if not len(gaps) or np.abs(rounded - values).max() <= gaps.min() / 50:
            break
    return [f"{value:.{max(digits, 6)}g}" for value in rounded]
