"""The first rows of a file, from which its layout is judged."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .cells import is_number, is_text

HEAD_ROWS = 200  # rows from which the layout is judged; a convention


class Merged(str):
    """The text of a cell that is merged with the one above."""


@dataclass(frozen=True, eq=False)
class Row:
    """One row of a file, and its line number."""

    line: int
    cells: list[Any]  # tidy, without empty cells at the end
    width: int  # the number of cells, with the empty ones at the end

    @cached_property
    def filled(self) -> int:
        """Return the number of cells that are not empty."""
        return len(self.cells) - self.cells.count("")

    @cached_property
    def numbers(self) -> int:
        """Return the number of cells that hold a number."""
        return sum(map(is_number, self.cells))

    @cached_property
    def texts(self) -> int:
        """Return the number of cells that hold text."""
        return sum(map(is_text, self.cells))

    @cached_property
    def repeats_a_name(self) -> bool:
        return len(set(self.cells) - {""}) < self.filled


def make_row(line: int, cells: Sequence[Any]) -> Row:
    """Return the `Row` of these cells, without the empty ones at its end."""
    kept = list(cells)
    while kept and kept[-1] == "":
        kept.pop()
    return Row(line, kept, len(cells))
