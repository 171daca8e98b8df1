"""What a result keeps beside its table."""

from collections.abc import Hashable
from dataclasses import dataclass

from ..._arrays import Grid
from ..common.notes import Note
from ..designs.design import Design, Structure
from .excerpt import Excerpt

MAX_PANELS = 12  # of scatterplots in a figure


@dataclass(frozen=True)
class Workings:
    """Inputs are known by their place in the excerpt."""

    excerpt: Excerpt
    leading: list[int]  # the inputs, most influential first
    row_of: dict[Hashable, Hashable]  # each input's row in the table: its own or its group's
    grids: list[Grid]  # of the leading inputs, if the measure has grids
    notes: list[Note]  # from screening, scoring and testing
    design: Design | None  # None if nothing has needed it yet
    tail_p_values: dict[Hashable, float]  # by row, for judging many outputs at once
    overlooked: tuple[int, ...] = ()  # what the second look found, if it was taken at once
    awaiting_second_look: Structure | None = None  # else the design that it will need
