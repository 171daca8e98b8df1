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

# The widths of a control and of its label.
WIDE = {"style": {"description_width": "9em"}, "layout": {"width": "52em", "max_width": "98%"}}
# The form's CSS. In a narrow window, labels and sentences wrap, and only a table scrolls.
STYLE_SHEET = """<style>
.runs-form .widget-checkbox { height: auto; }
.runs-form .widget-label-basic { white-space: normal; }
.runs-form .widget-html-content { min-width: 0; }
.runs-form .jp-RenderedHTMLCommon table { display: block; margin-left: 0; overflow-x: auto; }
</style>"""
# The colour of each kind of notice's left edge. They are JupyterLab's, and follow its theme.
_EDGES = {
    "error": "var(--jp-error-color1, red)",
    "warning": "var(--jp-warn-color1, orange)",
    "news": "var(--jp-brand-color1, blue)",
}


def control(kind: type[widgets.Widget], option: str, **settings: Any) -> Any:
    """Return a widget of this `kind`, labelled for that option of `read_runs` or `analyze`."""
    return kind(description=CONTROLS[option].label, **WIDE, **settings)


def heading(text: str) -> widgets.HTML:
    return widgets.HTML(f'<h3 style="margin:0.8em 0 0">{text}</h3>')


def hint(text: str) -> str:
    """Return the HTML of faint text, indented to line up with the controls."""
    return f'<div style="opacity:0.8;line-height:1.4;margin-left:9.6em">{escaped(text)}</div>'


def rich_text(html: str = "") -> widgets.HTML:
    """Return an HTML widget whose tables and lists look like those of a notebook."""
    return widgets.HTML(html).add_class("jp-RenderedHTMLCommon")


def notice(sentence: str, kind: str) -> str:
    """Return the HTML of a message whose `kind` is "error", "warning" or "news"."""
    role = "status" if kind == "news" else "alert"
    look = f"border-left:4px solid {_EDGES[kind]};background:var(--jp-layout-color2)"
    look += ";color:var(--jp-content-font-color0);padding:0.4em 0.7em;line-height:1.4"
    return f'<p role="{role}" style="{look}">{escaped(sentence)}</p>'


def escaped(text: str) -> str:
    """Return text as HTML. Each $ and \\ gets an element, or MathJax would see a formula."""
    return escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def quoted(names: Iterable[object]) -> str:
    return listing(f"“{name}”" for name in names)


@contextmanager
def reporting() -> Iterator[list[str]]:
    """Catch a block's warnings and errors, and add them to the yielded list as HTML notices."""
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
