"""What a result keeps beside its table."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Generic, TypeVar

from ..._arrays import Grid
from ..common.notes import Note
from ..designs.kinds import Design
from ..inference.second_look import SecondLook
from .excerpt import Excerpt

MAX_PANELS = 12  # of scatterplots in a figure

Value = TypeVar("Value")


class Deferred(Generic[Value]):
    """A value that costs more than the ranking, so that it is worked out only if someone asks.

    It then lets go of all that the work needed. A pickle holds the value, and never the work.
    """

    _value: Value

    def __init__(self, work: Callable[[], Value]) -> None:
        self._work: Callable[[], Value] | None = work

    def __call__(self) -> Value:
        if work := self._work:
            self._value = work()
            self._work = None
        return self._value

    def __getstate__(self) -> dict[str, object]:
        return {"_value": self(), "_work": None}


@dataclass(frozen=True)
class Workings:
    """Inputs are known by their place in the excerpt."""

    excerpt: Excerpt
    leading: list[int]  # the inputs, most influential first
    row_of: dict[Hashable, Hashable]  # each input's row in the table: its own or its group's
    grids: list[Grid]  # of the leading inputs, if the measure has grids
    notes: list[Note]  # from screening, scoring and testing
    tail_p_values: dict[Hashable, float]  # by row, for judging many outputs at once
    design: Deferred[Design]
    second_look: Deferred[SecondLook]
