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


class FitInputs(NamedTuple):
    """The inputs as the fit sees them."""

    planes: Planes
    place_of: list[int]  # for each input that varies, its place in `planes`
    joined: list[list[int]]  # the flags of each new category, by their place among those that vary

    def players(self, of_columns: dict[Hashable, list[int]]) -> list[list[int]]:
        return [sorted({self.place_of[k] for k in inputs}) for inputs in of_columns.values()]

    def runs_at_level(self, place: int, rows: Numbers) -> Floats:
        """How many runs share the level of each of those rows; or 1, if no flags were joined."""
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
    """Flags `with_laws` stay apart, since a distribution of its own makes a flag independent."""
    joined = [
        flags
        for inputs in players.values()
        if len(inputs) > 1
        for flags in _exclusive_flags({k: columns[k] for k in inputs if k not in with_laws})
    ]
    axes, first_of = dict(enumerate(planes.inputs)), list(range(len(columns)))
    for flags in joined:
        levels = np.zeros(planes.n_runs)
        for level, k in enumerate(flags, start=1):
            levels[_is_on(columns[k])] = level
            first_of[k] = flags[0]
            del axes[k]
        axes[flags[0]] = Axis(levels - levels.min(), categorical=True)
    kept = sorted(axes)
    if joined:
        planes = planes.like([axes[k] for k in kept], planes.output)
    return FitInputs(planes, [kept.index(k) for k in first_of], joined)


def _exclusive_flags(columns: dict[int, Column]) -> list[list[int]]:
    """Sets of two or more flags, of which no run has more than one on."""
    sets: list[tuple[list[int], Mask]] = []
    for k, column in columns.items():
        if column.has_more_values_than(2):
            continue
        is_on = _is_on(column)
        for flags, any_is_on in sets:
            if not (any_is_on & is_on).any():
                flags.append(k)
                any_is_on |= is_on
                break
        else:
            sets.append(([k], is_on))
    return [flags for flags, _ in sets if len(flags) > 1]


def _is_on(flag: Column) -> Mask:
    """On is the higher number, or the later label: yes follows no, and true follows false."""
    on, labels = flag.high, flag.levels
    if labels and not flag.ordered:
        on = max(flag.low, flag.high, key=lambda code: labels[int(code)].lower())
    return np.asarray(flag.values == on)
