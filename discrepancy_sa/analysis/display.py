"""A title, a table, a sentence and notes, as plain text or as HTML."""

from abc import ABC, abstractmethod
from html import escape

from .._options import printable

_MAX_ROWS = 40


class Displayed(ABC):
    @abstractmethod
    def _title(self) -> str: ...

    @abstractmethod
    def _rows(self) -> list[list[str]]:
        """The header, then the rows, most important first."""

    @property
    @abstractmethod
    def summary(self) -> str: ...

    @property
    @abstractmethod
    def notes(self) -> list[str]: ...

    def __str__(self) -> str:
        return self._as_text(self._rows(), [])

    def __repr__(self) -> str:
        return self._as_text(*self._shortened())

    def _repr_html_(self) -> str:
        (header, *rows), remarks = self._shortened()
        lines = [_html_row("th", header), *(_html_row("td", row) for row in rows)]
        notes = "".join(f"<li>{_html_text(note)}</li>" for note in self.notes)
        # The classes keep MathJax from reading a name such as $x_1$ as a formula.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p><strong>{_html_text(self._title())}</strong></p>"
            f"<table><thead>{lines[0]}</thead><tbody>{''.join(lines[1:])}</tbody></table>"
            + "".join(f"<p>{_html_text(text)}</p>" for text in [*remarks, self.summary])
            + (f"<ul>{notes}</ul>" if notes else "")
            + "</div>"
        )

    def _shortened(self) -> tuple[list[list[str]], list[str]]:
        rows = self._rows()
        hidden = len(rows) - 1 - _MAX_ROWS
        return rows[: _MAX_ROWS + 1], [f"{hidden:,} more rows are in .table."] * (hidden > 0)

    def _as_text(self, rows: list[list[str]], remarks: list[str]) -> str:
        rows = [[printable(cell) for cell in row] for row in rows]
        first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
        table = [
            "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows
        ]
        notes = [f"Note: {note}" for note in self.notes]
        lines = [self._title(), "", *table, *remarks, "", self.summary, *notes]
        return "\n".join(map(printable, lines))


def _html_row(tag: str, cells: list[str]) -> str:
    name, *numbers = map(_html_text, cells)
    rest = "".join(f'<{tag} style="text-align:right">{number}</{tag}>' for number in numbers)
    return f'<tr><{tag} style="text-align:left">{name}</{tag}>{rest}</tr>'


def _html_text(text: str) -> str:
    # JupyterLab strips unknown classes, but MathJax never matches a delimiter across elements.
    return escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
