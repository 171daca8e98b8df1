"""The notes of many outputs, each said once."""

from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

from ..common.notes import Kind, Note

_THE_OUTPUT = object()


class Merged(NamedTuple):
    note: Note  # that of the last of the outputs
    outputs: list[Hashable]  # those that it holds for
    is_exact: bool  # whether it holds for each of them word for word


def merge(notes_by_output: list[tuple[Hashable, list[Note]]]) -> list[Merged]:
    """Merge the outputs' notes that differ only in their amounts, or in naming their output."""
    alike: dict[Hashable, list[tuple[Hashable, Note]]] = {}
    for output, notes in notes_by_output:
        for note in notes:
            columns = tuple(_THE_OUTPUT if name == output else name for name in note.columns)
            if note.kind == Kind.WIDE_INTERVALS:  # each output has leading inputs of its own
                columns = ()
            alike.setdefault((note.kind, columns, *note.values.items()), []).append((output, note))
    return [_merged(found) for found in alike.values()]


def _merged(found: list[tuple[Hashable, Note]]) -> Merged:
    """Return one note for several alike ones. Notes on a fit give the range of all of them."""
    outputs, notes = [output for output, _ in found], [note for _, note in found]
    last = notes[-1]
    if last.kind != Kind.FIT:
        return Merged(last, outputs, all(note == last for note in notes))
    span = {
        "lowest": min(note.amounts["lowest"] for note in notes),
        "highest": max(note.amounts["highest"] for note in notes),
    }
    return Merged(replace(last, amounts=span), outputs, is_exact=True)
