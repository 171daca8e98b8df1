"""What a table from `run_model` says of its own columns, and how far that is trusted.

The user may have added, renamed or overwritten columns since. So whatever is left out gets a
note, and so does whatever is ranked without having been drawn.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Self

from ..common.marks import drawn_independently, marked_ids, marked_inputs, marked_outputs
from ..common.notes import Kind, Note, notes_on


@dataclass(frozen=True)
class Origin:
    """Names of columns. For a table from anywhere else, there are none."""

    inputs: frozenset[Hashable] = frozenset()
    outputs: frozenset[Hashable] = frozenset()
    ids: frozenset[Hashable] = frozenset()
    independent: frozenset[Hashable] = frozenset()  # the inputs that still hold all their draws

    @classmethod
    def of(cls, table: object) -> Self:
        names = (marked_inputs(table), marked_outputs(table), marked_ids(table))
        inputs, outputs, ids = map(frozenset, names)
        return cls(inputs, outputs, ids, drawn_independently(table))

    def returned_among(self, names: list[Hashable]) -> list[Hashable]:
        """The model's outputs. If nothing else is there to rank, the user means them as inputs."""
        if self.outputs.union(self.ids).issuperset(names):
            return []
        return [name for name in names if name in self.outputs]

    def notes_on_ranked(self, names: tuple[Hashable, ...]) -> list[Note]:
        if not self.inputs:
            return []
        known = self.inputs | self.outputs
        return notes_on({Kind.COLUMNS_NOT_DRAWN: [name for name in names if name not in known]})
