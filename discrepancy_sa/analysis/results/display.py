"""A title, a table, a sentence and notes, as plain text or as HTML."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from html import escape
from unicodedata import east_asian_width

from ..._options import printable
from ..common.notes import Kind, Weight, weight_of
from .wording import Spelling

_MAX_ROWS = 40  # in Jupyter and at the prompt; `print` shows them all
_MAX_CONSTANT_ROWS = 3  # more constant inputs than this are counted in one line; set by eye
_WIDEST_COLUMN = 32  # a longer name pushes only its own row aside; set by eye


class Displayed(ABC):
    """The base of all results: shows a title, table, summary and notes as text or as HTML."""

    @abstractmethod
    def _title(self) -> str: ...

    @abstractmethod
    def _rows(self) -> list[list[str]]:
        """Return the table's cells: the header, then the rows, most important first."""

    @abstractmethod
    def summary_in(self, spelling: Spelling) -> str:
        """Return `summary`, with options spelled for Python or for the command."""

    @abstractmethod
    def _worded_notes(self, spelling: Spelling) -> list[tuple[Kind, str]]:
        """Return each note's kind and sentence, in the order of the steps that made them."""

    def _constant_inputs(self) -> set[Hashable]:
        """Return the names of the rows that stand only for constant inputs."""
        return set()

    def notes_in(self, spelling: Spelling) -> list[str]:
        """Return `notes`, with options spelled for Python or for the command."""
        warnings, others = self.doubts_and_notes_in(spelling)
        return warnings + others

    def doubts_and_notes_in(self, spelling: Spelling) -> tuple[list[str], list[str]]:
        """Return the warnings, which come before the summary, and the other notes, after it."""
        notes = sorted(self._worded_notes(spelling), key=lambda note: weight_of(note[0]))
        n_warnings = sum(weight_of(kind) == Weight.DOUBT for kind, _ in notes)
        texts = [text for _, text in notes]
        return texts[:n_warnings], texts[n_warnings:]

    def text_in(self, spelling: Spelling) -> str:
        """Return what `print` shows, with options spelled for Python or for the command."""
        return self._plain_text(*self._without_constants(), spelling)

    @property
    def summary(self) -> str:
        """In a few sentences, what was found and what to do next."""
        return self.summary_in(Spelling.PYTHON)

    @property
    def notes(self) -> list[str]:
        """What to know about the table before trusting the result, the weightiest first."""
        return self.notes_in(Spelling.PYTHON)

    def __str__(self) -> str:
        return self.text_in(Spelling.PYTHON)

    def __repr__(self) -> str:
        return self._plain_text(*self._shortened(Spelling.PYTHON), Spelling.PYTHON)

    def _repr_html_(self) -> str:
        return self.html_in(Spelling.PYTHON)

    def html_in(self, spelling: Spelling) -> str:
        """Return the HTML that Jupyter shows, with options in that spelling."""
        warnings, notes = self.doubts_and_notes_in(spelling)
        (header, *rows), remarks = self._shortened(spelling)
        body = "".join(_html_row("td", row) for row in rows)
        # The classes keep MathJax from reading a name such as $x_1$ as a formula.
        parts = [
            '<div class="tex2jax_ignore mathjax_ignore">',
            f"<p><strong>{_escape_html(self._title())}</strong></p>",
            f"<table><thead>{_html_row('th', header)}</thead><tbody>{body}</tbody></table>",
            *(f"<p>{_escape_html(remark)}</p>" for remark in remarks),
            *(f"<p><strong>Warning:</strong> {_escape_html(warning)}</p>" for warning in warnings),
            f"<p>{_escape_html(self.summary_in(spelling))}</p>",
        ]
        if notes:
            parts += ["<ul>", *(f"<li>{_escape_html(note)}</li>" for note in notes), "</ul>"]
        return "".join([*parts, "</div>"])

    def _without_constants(self) -> tuple[list[list[str]], list[str]]:
        """Return the header and rows; and a remark in place of those of many constant inputs."""
        (header, *rows), constant = self._rows(), set(map(str, self._constant_inputs()))
        if len(constant) <= _MAX_CONSTANT_ROWS:
            return [header, *rows], []
        rows = [row for row in rows if row[0] not in constant]
        return [header, *rows], [f"{len(constant):,} more inputs are constant."]

    def _shortened(self, spelling: Spelling) -> tuple[list[list[str]], list[str]]:
        """Return the header and the first rows, and remarks that count the rest."""
        (header, *rows), remarks = self._without_constants()
        if len(rows) > _MAX_ROWS:
            where = "the CSV file" if spelling is Spelling.FORM else ".table"
            remarks.insert(0, f"{len(rows) - _MAX_ROWS:,} more rows are in {where}.")
        return [header, *rows[:_MAX_ROWS]], remarks

    def _plain_text(self, rows: list[list[str]], remarks: list[str], spelling: Spelling) -> str:
        warnings, notes = self.doubts_and_notes_in(spelling)
        lines = [
            *(self._title(), "", *_aligned(rows), *remarks, ""),
            *(f"Warning: {warning}" for warning in warnings),
            self.summary_in(spelling),
            *(f"Note: {note}" for note in notes),
        ]
        return "\n".join(map(printable, lines))


def _aligned(rows: list[list[str]]) -> list[str]:
    """Return a table's lines, with the first column aligned left and the others right."""
    rows = [[printable(cell) for cell in row] for row in rows]
    first, *widths = (
        max(width for width in map(_width, column) if width <= _WIDEST_COLUMN)
        for column in zip(*rows, strict=True)
    )
    lines = []
    for name, *cells in rows:
        left = name + " " * (first - _width(name))
        right = (" " * (w - _width(cell)) + cell for cell, w in zip(cells, widths, strict=True))
        lines.append("  ".join([left, *right]).rstrip())
    return lines


def _width(text: str) -> int:
    """Return the terminal columns that the text fills, where a character such as 温 takes two."""
    if text.isascii():
        return len(text)
    return sum(2 if east_asian_width(character) in "WF" else 1 for character in text)


def _html_row(tag: str, cells: list[str]) -> str:
    name, *numbers = map(_escape_html, cells)
    style = "text-align:right;white-space:nowrap"  # an interval must not break at its hyphen
    rest = "".join(f'<{tag} style="{style}">{number}</{tag}>' for number in numbers)
    return f'<tr><{tag} style="text-align:left">{name}</{tag}>{rest}</tr>'


def _escape_html(text: str) -> str:
    # JupyterLab strips unknown classes, but MathJax never matches a delimiter across elements.
    return escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
