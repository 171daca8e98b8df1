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
    """The columns that `run_model` marked, by role. For any other table the sets are empty."""

    inputs: frozenset[Hashable] = frozenset()
    outputs: frozenset[Hashable] = frozenset()
    ids: frozenset[Hashable] = frozenset()
    independent: frozenset[Hashable] = frozenset()  # the inputs that still hold all their draws

    @classmethod
    def of(cls, table: object) -> Self:
        """Read the marks that `run_model` left on a table."""
        names = (marked_inputs(table), marked_outputs(table), marked_ids(table))
        inputs, outputs, ids = map(frozenset, names)
        return cls(inputs, outputs, ids, drawn_independently(table))

    def returned_among(self, names: list[Hashable]) -> list[Hashable]:
        """Return the `names` that are the model's outputs, unless that leaves nothing to rank."""
        if self.outputs.union(self.ids).issuperset(names):
            return []
        return [name for name in names if name in self.outputs]

    def notes_on_ranked(self, names: tuple[Hashable, ...]) -> list[Note]:
        """Return a note on the ranked columns that `run_model` neither drew nor returned."""
        if not self.inputs:
            return []
        known = self.inputs | self.outputs
        return notes_on({Kind.COLUMNS_NOT_DRAWN: [name for name in names if name not in known]})
