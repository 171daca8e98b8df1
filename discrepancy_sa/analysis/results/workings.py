"""What a result keeps beside its table."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from ..._arrays import Floats, Grid, Numbers
from ..common.notes import Note
from ..designs.kinds import Design
from ..inference.second_look import SecondLook
from ..scoring.fixing import Fixing
from .effects import Effects
from .excerpt import Excerpt

MAX_PANELS = 12  # of scatterplots in a figure
MAX_POINTS = 3_000  # in a scatterplot; more would not show

Value = TypeVar("Value")


class Deferred(Generic[Value]):
    """A value that is computed on first use, since it costs more than the ranking.

    It then lets go of all that the work needed. A pickle holds the value, and never the work.
    """

    _value: Value

    def __init__(self, work: Callable[[], Value]) -> None:
        self._work: Callable[[], Value] | None = work

    @classmethod
    def known(cls, value: Value) -> "Deferred[Value]":
        return cls(lambda: value)

    def __call__(self) -> Value:
        if work := self._work:
            self._value = work()
            self._work = None
        return self._value

    def __getstate__(self) -> dict[str, object]:
        return {"_value": self(), "_work": None}


class AdjustedRuns(NamedTuple):
    rows: Numbers  # of the excerpt
    outputs: Floats  # (rows, leading inputs); NaN for a run that the fit left out


@dataclass(frozen=True)
class Workings:
    """What a result's plot and notes are made from. Inputs go by their place in the excerpt."""

    excerpt: Excerpt
    leading: list[int]  # the inputs, most influential first
    row_of: dict[Hashable, Hashable]  # each input's row in the table: its own or its group's
    grids: list[Grid]  # of the leading inputs, if the measure has grids
    notes: list[Note]  # from screening, scoring and testing
    tail_p_values: dict[Hashable, float]  # by row, for judging many outputs at once
    design: Deferred[Design]
    second_look: Deferred[SecondLook]
    effects: Deferred[Effects]
    # From a fit: the leading inputs' points without the other inputs' effects, and what to fix.
    adjusted: AdjustedRuns | None = None
    fixing: Fixing | None = None
