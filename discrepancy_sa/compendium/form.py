"""A form that takes a file of runs to a result, with no code."""

import csv
import warnings
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import ipywidgets as widgets
import pandas as pd

from ..analysis import Result, analyze
from ..analysis.reading import read_runs
from ..measures import MEASURES
from ..plots.style import ACCENT, STYLE, WIDTH
from .folders import find_root
from .mistakes import Mistake, plain_errors

_N_RESAMPLES = 199  # as in the command
_PREVIEW = {"max_rows": 3, "max_cols": 12}  # enough to see that a file was read right
_WIDE = {"style": {"description_width": "7em"}, "layout": {"width": "48em", "max_width": "98%"}}
# Each box has the name of its option in `read_runs`, because messages mention those names.
_READER_HINTS = {
    "sheet": "the name of a workbook's sheet",
    "header": "the line with the column names; 0 if there is none",
    "decimal": "a point or a comma",
    "encoding": "such as cp1250",
    "missing": "what marks a missing value, such as: failed, -999",
    "text": "columns of labels that look like numbers",
    "columns": "read only these columns",
}


class RunsForm(widgets.VBox):
    """Upload a table, pick its output and inputs, see the ranking, and download it.

    Parameters
    ----------
    example : a file to show until another is chosen; by default the example table
    """

    def __init__(self, example: str | Path | None = None) -> None:
        super().__init__()
        self._example = Path(example or find_root() / "data" / "example_runs.csv")
        self._runs = pd.DataFrame()
        self._make_file_controls()
        self._make_choices()
        self.message = widgets.HTML()
        self.answer = widgets.VBox()
        self.children = [
            _heading("1. Choose a file with one row for each run"),
            self.upload,
            _hint("The button takes up to 10 MB. Put a larger file beside this notebook instead."),
            self.path,
            self._reader_panel,
            self.preview,
            _heading("2. Say what to explain"),
            self.output,
            self.inputs,
            _hint(
                "With no input marked, all other columns count. Hold Ctrl or Cmd to mark several."
            ),
            self.measure,
            self.drop_missing,
            self._design_panel,
            _heading("3. See the result"),
            self.button,
            self.message,
            self.answer,
        ]
        self._read()

    def _make_file_controls(self) -> None:
        self.upload = widgets.FileUpload(description="Upload", button_style="primary")
        self.path = _text_box("or its path", "such as runs.xlsx; then press Enter")
        self.reader = {name: _text_box(name, hint) for name, hint in _READER_HINTS.items()}
        self._reader_panel = _panel("Options for reading the file", list(self.reader.values()))
        self.preview = widgets.HTML().add_class("jp-RenderedHTMLCommon")
        self.upload.observe(self._take_upload, "value")
        for box in (self.path, *self.reader.values()):
            box.observe(self._read, "value")

    def _make_choices(self) -> None:
        self.output = widgets.Dropdown(description="output", **_WIDE)
        self.inputs = widgets.SelectMultiple(description="inputs", rows=6, **_WIDE)
        measures = [(f"{name}: {one.description}", name) for name, one in MEASURES.items()]
        self.measure = widgets.Dropdown(description="measure", options=measures, **_WIDE)
        self.drop_missing = _tick_box("Leave out runs with a missing value (drop_missing)")
        self.independent = _tick_box("Every run was drawn independently of the others (design)")
        self.units = widgets.Dropdown(description="units", **_WIDE)
        self.dependent = _tick_box("The inputs depend on one another (dependent; for weighted)")
        about_units = _hint("Runs that share a value in the column of units were drawn together.")
        on_design = [self.independent, self.units, about_units, self.dependent]
        self._design_panel = _panel("Options on how the runs were made", on_design)
        for choice in (self.output, self.inputs, self.measure, self.drop_missing, *on_design):
            choice.observe(self._forget_answer, "value")
        self.output.observe(self._offer_inputs, "value")
        self.button = widgets.Button(description="Rank the inputs", button_style="primary")
        self.button.on_click(self._rank)

    def _take_upload(self, _: object) -> None:
        """A new file replaces the path, and the options that were meant for the old one."""
        for box in (self.path, *self.reader.values()):
            box.unobserve(self._read, "value")
            box.value = ""
            box.observe(self._read, "value")
        self._read()

    def _read(self, _: object = None) -> None:
        self._runs, self.preview.value = pd.DataFrame(), ""
        self._forget_answer()
        with _reporting(self.preview), self._chosen_file() as path:
            self._runs = read_runs(path, **self._reader_options())
            if isinstance(self._runs.index, pd.RangeIndex):
                self._runs.index += 1  # messages name rows, and people count from 1
            self.preview.value = _preview(self._runs, path.name, is_example=path == self._example)
        names = list(self._runs.columns)
        if not names:
            self._reader_panel.selected_index = 0
        self.button.disabled = not names
        if names != list(self.output.options):
            self.output.options, self.output.index = names, len(names) - 1 if names else None
            self.units.options = [("none", None), *((name, name) for name in names)]
            self._offer_inputs()

    @contextmanager
    def _chosen_file(self) -> Iterator[Path]:
        if typed := self.path.value.strip().strip('"'):  # Windows copies a path with its quotes
            yield Path(typed)
        elif self.upload.value:
            with TemporaryDirectory() as scratch:
                path = Path(scratch, Path(self.upload.value[0]["name"]).name)
                path.write_bytes(self.upload.value[0]["content"])
                yield path
        else:
            yield self._example

    def _reader_options(self) -> dict[str, Any]:
        options = {name: box.value.strip() for name, box in self.reader.items()}
        options = {name: text for name, text in options.items() if text}
        for name in options.keys() & {"missing", "text", "columns"}:
            options[name] = next(csv.reader([options[name]], skipinitialspace=True))
        if options.get("header", "").isdecimal():
            options["header"] = int(options["header"])
        return options

    def _offer_inputs(self, _: object = None) -> None:
        others = [name for name in self._runs.columns if name != self.output.value]
        marked = [name for name in self.inputs.value if name in others]
        self.inputs.options, self.inputs.value = others, marked

    def _forget_answer(self, _: object = None) -> None:
        """A result must never stand under choices that did not make it."""
        self.message.value, self.answer.children = "", []

    def _rank(self, _: object) -> None:
        self._forget_answer()
        self.button.description, self.button.disabled = "Working...", True
        try:
            with _reporting(self.message):
                result = analyze(self._runs, self.output.value, **self._analysis_options())
                self.answer.children = _answer(result)
        finally:
            self.button.description, self.button.disabled = "Rank the inputs", False

    def _analysis_options(self) -> dict[str, Any]:
        options = {
            "inputs": list(self.inputs.value) or None,
            "measure": self.measure.value,
            "n_resamples": _N_RESAMPLES,
            "drop_missing": self.drop_missing.value,
        }
        if self.independent.value:
            options["design"] = "independent"
        if self.units.value is not None:
            options["units"] = self.units.value
        if self.dependent.value:
            options["dependent"] = True
        return options


@contextmanager
def _reporting(place: widgets.HTML) -> Iterator[None]:
    """Add warnings and errors to `place`. Jupyter would hide them in its log."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            with plain_errors():
                yield
        except Mistake as mistake:
            place.value += _alert(str(mistake))
        except Exception as error:
            place.value += _alert(f"Stopped by a fault in this program: {error!r}.")
            raise
    for text in dict.fromkeys(str(warning.message) for warning in caught):
        place.value += _alert(f"Warning: {text}")


def _answer(result: Result) -> list[widgets.Widget]:
    figure, files = result.plot(), {"ranking.csv": _as_csv(result.table)}
    for kind in ("png", "pdf"):
        figure.savefig(drawn := BytesIO(), format=kind, dpi=STYLE["savefig.dpi"])
        files[f"ranking.{kind}"] = drawn.getvalue()
    links = ", ".join(
        f'<a download="{name}" href="data:application/octet-stream;base64,'
        f'{b64encode(content).decode()}">{name}</a>'
        for name, content in files.items()
    )
    size = {"width": f"{WIDTH * STYLE['figure.dpi']:.0f}px", "max_width": "98%"}
    return [
        widgets.HTML(result._repr_html_()).add_class("jp-RenderedHTMLCommon"),
        widgets.HTML(f"<p>Download {links}</p>").add_class("jp-RenderedHTMLCommon"),
        widgets.Image(value=files["ranking.png"], format="png", layout=size),
    ]


def _as_csv(table: pd.DataFrame) -> bytes:
    """For a spreadsheet: the apostrophe keeps a name from running, and the mark says UTF-8."""
    names = {name: f"'{name}" for name in table.index if str(name).startswith(tuple("=+-@"))}
    ranked = table.sort_values("rank", kind="stable").rename(index=names)
    return ranked.to_csv(lineterminator="\n").encode("utf-8-sig")


def _preview(runs: pd.DataFrame, name: str, is_example: bool) -> str:
    which = f"Until you choose a file, the example {name}" if is_example else name
    verb = "is used. It has" if is_example else "has"
    sentence = f"{which} {verb} {len(runs):,} rows and {runs.shape[1]:,} columns, and starts so:"
    table = runs.head(_PREVIEW["max_rows"]).to_html(border=0, **_PREVIEW)
    return f'<p>{escape(sentence)}</p><div style="overflow-x:auto">{table}</div>'


def _alert(sentence: str) -> str:
    return f'<p role="alert" style="color:{ACCENT};line-height:1.4">{escape(sentence)}</p>'


def _heading(text: str) -> widgets.HTML:
    return widgets.HTML(f'<h3 style="margin:0.8em 0 0">{text}</h3>')


def _hint(text: str) -> widgets.HTML:
    return widgets.HTML(f'<div style="opacity:0.75;line-height:1.4">{text}</div>')


def _text_box(label: str, hint: str) -> widgets.Text:
    return widgets.Text(description=label, placeholder=hint, continuous_update=False, **_WIDE)


def _tick_box(label: str) -> widgets.Checkbox:
    return widgets.Checkbox(description=label, **_WIDE)


def _panel(title: str, controls: list[widgets.Widget]) -> widgets.Accordion:
    return widgets.Accordion([widgets.VBox(controls)], titles=[title])
