"""A title, a table, a sentence and notes, as plain text or as HTML."""

from abc import ABC, abstractmethod
from html import escape

from ..._options import printable
from .wording import Spelling

_MAX_ROWS = 40  # in Jupyter and at the prompt; `print` shows them all


class Displayed(ABC):
    """What all results share. Advice in them names options in Python's `Spelling` by default."""

    @abstractmethod
    def _title(self) -> str: ...

    @abstractmethod
    def _rows(self) -> list[list[str]]:
        """The header, then the rows, most important first."""

    @abstractmethod
    def summary_in(self, spelling: Spelling) -> str:
        """`summary`, with options spelled for Python or for the command."""

    @abstractmethod
    def notes_in(self, spelling: Spelling) -> list[str]:
        """`notes`, with options spelled for Python or for the command."""

    def text_in(self, spelling: Spelling) -> str:
        """What `print` shows, with options spelled for Python or for the command."""
        return self._as_text(self._rows(), [], spelling)

    @property
    def summary(self) -> str:
        """In a few sentences, what was found and what to do next."""
        return self.summary_in(Spelling.PYTHON)

    @property
    def notes(self) -> list[str]:
        """What to know about the table before trusting the result."""
        return self.notes_in(Spelling.PYTHON)

    def __str__(self) -> str:
        return self.text_in(Spelling.PYTHON)

    def __repr__(self) -> str:
        return self._as_text(*self._shortened(), Spelling.PYTHON)

    def _repr_html_(self) -> str:
        (header, *rows), remarks = self._shortened()
        body = "".join(_html_row("td", row) for row in rows)
        # The classes keep MathJax from reading a name such as $x_1$ as a formula.
        parts = [
            '<div class="tex2jax_ignore mathjax_ignore">',
            f"<p><strong>{_html_text(self._title())}</strong></p>",
            f"<table><thead>{_html_row('th', header)}</thead><tbody>{body}</tbody></table>",
            *(f"<p>{_html_text(text)}</p>" for text in [*remarks, self.summary]),
        ]
        if notes := self.notes:
            parts += ["<ul>", *(f"<li>{_html_text(note)}</li>" for note in notes), "</ul>"]
        return "".join([*parts, "</div>"])

    def _shortened(self) -> tuple[list[list[str]], list[str]]:
        """The first rows, and a remark on the rest."""
        header, *rows = self._rows()
        if len(rows) <= _MAX_ROWS:
            return [header, *rows], []
        return [header, *rows[:_MAX_ROWS]], [f"{len(rows) - _MAX_ROWS:,} more rows are in .table."]

    def _as_text(self, rows: list[list[str]], remarks: list[str], spelling: Spelling) -> str:
        rows = [[printable(cell) for cell in row] for row in rows]
        first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
        table = [
            "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows
        ]
        notes = [f"Note: {note}" for note in self.notes_in(spelling)]
        lines = [self._title(), "", *table, *remarks, "", self.summary_in(spelling), *notes]
        return "\n".join(map(printable, lines))


def _html_row(tag: str, cells: list[str]) -> str:
    name, *numbers = map(_html_text, cells)
    rest = "".join(f'<{tag} style="text-align:right">{number}</{tag}>' for number in numbers)
    return f'<tr><{tag} style="text-align:left">{name}</{tag}>{rest}</tr>'


def _html_text(text: str) -> str:
    # JupyterLab strips unknown classes, but MathJax never matches a delimiter across elements.
    return escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
