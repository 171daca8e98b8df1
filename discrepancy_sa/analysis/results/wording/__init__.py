"""The words of every note, in a module for each step that makes notes."""

from ...._spelling import Spelling
from ...common.notes import Kind, Note
from . import on_designs, on_fits, on_tables
from .phrases import agreeing

__all__ = ["Spelling", "agreeing", "in_words"]


def in_words(note: Note, spelling: Spelling = Spelling.PYTHON) -> str:
    """Return a note's sentences, with options spelled for Python, the command or the form."""
    if note.kind == Kind.STORED:
        return str(note.values["text"])
    for step in (on_tables, on_designs, on_fits):
        if (words := step.in_words(note, spelling)) is not None:
            return words
    raise NotImplementedError(f"no words for a note of the kind {note.kind}")
