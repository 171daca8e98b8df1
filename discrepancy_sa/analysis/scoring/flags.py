"""Flags that exclude one another and share a group are fitted as one category.

`pandas.get_dummies` turns a column of trees into the flags oak, ash and elm. Taken as independent
inputs they would allow a tree that is both oak and ash, and the group's share would be wrong.
"""

from collections.abc import Collection, Hashable
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Mask, Numbers
from ...measures.planes import Axis, Planes
from ..screening.columns import Column

Flags = dict[int, Mask]  # by each flag's place among the inputs that vary, the runs that have it on


class FitInputs(NamedTuple):
    """The inputs as the fit sees them."""

    planes: Planes
    place_of: list[int]  # for each input that varies, its place in `planes`
    joined: list[list[int]]  # the flags of each new category, by their place among those that vary

    def players(self, of_columns: dict[Hashable, list[int]]) -> list[list[int]]:
        """Return the inputs of each input or group, by their place in `planes`."""
        return [sorted({self.place_of[k] for k in inputs}) for inputs in of_columns.values()]

    def runs_at_level(self, place: int, rows: Numbers) -> Floats:
        """Return how many runs share the level of each of those rows; 1 if no flags were joined."""
        if self.place_of.count(place) == 1:
            return np.ones(len(rows))
        levels = self.planes.inputs[place].values.astype(np.intp)
        return np.bincount(levels)[levels[rows]].astype(np.float64)


def join_flags(
    planes: Planes,
    columns: list[Column],
    players: dict[Hashable, list[int]],
    with_laws: Collection[int],
) -> FitInputs:
    """Return the fit's inputs, with each group's mutually exclusive flags as one category.

    Flags `with_laws` stay apart, since a distribution of its own makes a flag independent.
    """
    categories = [
        flags
        for inputs in players.values()
        if len(inputs) > 1
        for flags in _categories({k: columns[k] for k in inputs if k not in with_laws})
    ]
    axes, first_of = dict(enumerate(planes.inputs)), list(range(len(columns)))
    joined = [list(category) for category in categories]
    for flags, category in zip(joined, categories, strict=True):
        levels = np.zeros(planes.n_runs)
        for level, k in enumerate(flags, start=1):
            levels[category[k]] = level
            first_of[k] = flags[0]
            del axes[k]
        axes[flags[0]] = Axis(levels - levels.min(), categorical=True)
    kept = sorted(axes)
    if joined:
        planes = planes.like([axes[k] for k in kept], planes.output)
    return FitInputs(planes, [kept.index(k) for k in first_of], joined)


def _categories(columns: dict[int, Column]) -> list[Flags]:
    """Return the sets of two-valued `columns` that exclude one another.

    Mostly the later value means on. With 1 for yes and 2 for no, or ja and nein, the earlier does.
    So that reading serves if it leaves fewer inputs.
    """
    later = {k: _has_later_value(c) for k, c in columns.items() if not c.has_more_values_than(2)}
    earlier = {k: ~runs for k, runs in later.items()}
    readings = _exclusive(later), _exclusive(earlier)
    return max(readings, key=lambda categories: sum(len(flags) - 1 for flags in categories))


def _exclusive(flags: Flags) -> list[Flags]:
    """Return sets of two or more flags, of which no run has more than one on."""
    sets: list[tuple[Flags, Mask]] = []
    for k, is_on in flags.items():
        for members, any_is_on in sets:
            if not (any_is_on & is_on).any():
                members[k] = is_on
                any_is_on |= is_on
                break
        else:
            sets.append(({k: is_on}, is_on.copy()))
    return [members for members, _ in sets if len(members) > 1]


def _has_later_value(flag: Column) -> Mask:
    """Return which runs have the higher number or the later label, as yes is later than no."""
    later, labels = flag.high, flag.levels
    if labels and not flag.ordered:
        later = max(flag.low, flag.high, key=lambda code: labels[int(code)].lower())
    return np.asarray(flag.values == later)
