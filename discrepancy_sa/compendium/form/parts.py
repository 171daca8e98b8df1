"""The form's controls and messages, which look alike in every step."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

import ipywidgets as widgets

from ..._options import listing
from ..._spelling import CONTROLS, Spelling, spelled
from ..mistakes import Mistake, plain_errors

WIDE = {"style": {"description_width": "9em"}, "layout": {"width": "52em", "max_width": "98%"}}
# In a narrow window, labels and sentences wrap, and only a table scrolls.
STYLE_SHEET = """<style>
.runs-form .widget-checkbox { height: auto; }
.runs-form .widget-label-basic { white-space: normal; }
.runs-form .widget-html-content { min-width: 0; }
.runs-form .jp-RenderedHTMLCommon table { display: block; margin-left: 0; overflow-x: auto; }
</style>"""
# JupyterLab's own colours, which follow its theme. The text keeps the page's, to stay readable.
_EDGES = {
    "error": "var(--jp-error-color1, red)",
    "warning": "var(--jp-warn-color1, orange)",
    "news": "var(--jp-brand-color1, blue)",
}


def control(kind: type[widgets.Widget], option: str, **settings: Any) -> Any:
    """The control for that option of `read_runs` or `analyze`."""
    return kind(description=CONTROLS[option].label, **WIDE, **settings)


def heading(text: str) -> widgets.HTML:
    return widgets.HTML(f'<h3 style="margin:0.8em 0 0">{text}</h3>')


def hint(text: str) -> str:
    """Faint text, indented to line up with the controls."""
    return f'<div style="opacity:0.8;line-height:1.4;margin-left:9.6em">{escaped(text)}</div>'


def rich_text(html: str = "") -> widgets.HTML:
    return widgets.HTML(html).add_class("jp-RenderedHTMLCommon")


def notice(sentence: str, kind: str) -> str:
    role = "status" if kind == "news" else "alert"
    look = f"border-left:4px solid {_EDGES[kind]};background:var(--jp-layout-color2)"
    look += ";color:var(--jp-content-font-color0);padding:0.4em 0.7em;line-height:1.4"
    return f'<p role="{role}" style="{look}">{escaped(sentence)}</p>'


def escaped(text: str) -> str:
    """As HTML. A $ or \\ gets an element of its own, or MathJax would see a formula in a name."""
    return escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def quoted(names: Iterable[object]) -> str:
    return listing(f"“{name}”" for name in names)


@contextmanager
def reporting() -> Iterator[list[str]]:
    """Gathers warnings and errors as HTML. Jupyter would hide them in its log."""
    said: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            with plain_errors(Spelling.FORM):
                yield said
        except Mistake as mistake:
            said.append(notice(str(mistake), "error"))
        except Exception as error:
            said.append(notice(f"Stopped by a fault in this program: {error!r}.", "error"))
    for text in dict.fromkeys(spelled(warning.message, Spelling.FORM) for warning in caught):
        said.append(notice(f"Warning: {text}", "warning"))
