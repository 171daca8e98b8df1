"""One look for every figure, and one colour for each measure."""

from collections.abc import Iterable, Sequence
from io import BytesIO
from textwrap import wrap
from typing import Any

from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from .._options import printable
from ..measures import MEASURES
from .fonts import fallbacks

WIDTH = 7.0  # inches: the text width of a journal page
INK, MUTED, FAINT, ACCENT = "#222222", "#8C8C8C", "#DDDDDD", "#CC3311"
_MOST_LINES = 3  # of a wrapped label
_EMS_PER_CHARACTER = 0.57  # the mean width of lower-case text in the style's font, rounded up

COLOURS = {**{name: measure.colour for name, measure in MEASURES.items()}, "jansen": INK}

STYLE: dict[Any, Any] = {
    "axes.edgecolor": "#555555",
    "axes.linewidth": 0.6,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 9,
    "figure.constrained_layout.use": True,
    "figure.dpi": 130,
    "figure.labelsize": 8.5,
    "figure.titlesize": 9.5,
    "font.family": "DejaVu Sans",
    "font.size": 8.5,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
    "xtick.labelsize": 7.5,
    "xtick.major.width": 0.6,
    "ytick.labelsize": 7.5,
    "ytick.major.width": 0.6,
}


def colour(measure: str) -> str:
    return COLOURS.get(measure, MUTED)


def plain(text: object, longest: int = 28) -> str:
    """Return a user's text as a label: one line, cut to `longest`, never read as a formula."""
    label = printable(text)
    if len(label) > longest:  # names often differ only at their end
        label = f"{label[: longest // 2]}…{label[-((longest - 1) // 2) :]}"
    return label.replace("$", r"\$")


def distinct_labels(names: Sequence[object], longest: int) -> list[str]:
    """Return the names as `plain` labels, up to twice `longest` if two would look the same."""
    for length in range(longest, 2 * longest + 1, 4):
        if len(set(labels := [plain(name, length) for name in names])) == len(names):
            break
    return labels


def wrapped(text: object, width: int) -> str:
    """Return `plain` text on up to three lines, each no wider than `width` average characters."""
    for characters in range(width, 2, -1):  # capitals and Chinese characters are wider
        lines = wrap(printable(text), characters) or [""]
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES - 1 :] = [" ".join(lines[_MOST_LINES - 1 :])]
        lines = [plain(line, characters) for line in lines]
        if max(map(_width_in_ems, lines)) <= width * _EMS_PER_CHARACTER:
            break
    return "\n".join(lines)


def tick_inches(labels: Iterable[str]) -> float:
    """Return the width of the widest of these tick labels, in inches."""
    return max(map(_width_in_ems, labels)) * STYLE["xtick.labelsize"] / 72


def _width_in_ems(line: str) -> float:
    """Return the width of a line in the current font, as a multiple of the font's size."""
    return text_to_path.get_text_width_height_descent(line, FontProperties(size=1), False)[0]


def style_for(texts: Iterable[object]) -> dict[Any, Any]:
    """Return `STYLE`, with fallback fonts for characters of `texts` that its own font lacks."""
    family = STYLE["font.family"]
    return STYLE | {"font.family": [family, *fallbacks(family, "".join(map(str, texts)))]}


class InlineFigure(Figure):
    """A figure that shows once in Jupyter, with or without pyplot, and opens no window."""

    def _repr_png_(self) -> bytes:
        image = BytesIO()
        self.savefig(image, format="png", dpi=STYLE["figure.dpi"])
        return image.getvalue()
