"""The form's first step: choosing a file, and reading it."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import ipywidgets as widgets
import pandas as pd

from ..._options import counted
from ..._spelling import CONTROLS, DECIMAL_MARKS, Spelling
from ...analysis.reading import read_by_line, sheets_of
from .parts import WIDE, control, escaped, notice, quoted, reporting, rich_text
from .upload import Upload

_PREVIEW = {"max_rows": 3, "max_cols": 12}  # the preview's size, enough to check the reading
# The grey text that each empty box shows.
_HINTS = {
    "missing": "what marks a missing value, such as: failed, -999",
    "header": "the number of the line with the column names; 0 if there is none",
    "encoding": "such as cp1250",
    "text": "columns of labels that look like numbers, with commas between them",
    "columns": "read only these, with commas between them",
}
# The options that few files need, whose controls are in a panel that folds away.
_FOLDED_OPTIONS = ("header", "decimal", "encoding", "text", "columns")
_LIST_OPTIONS = ("missing", "text", "columns")  # the options whose box takes several values
_INNER_COMMA = r"(?<=\d),(?=\d)"  # a comma inside a number such as -999,0, which separates nothing
# One value of a list, in quotes or bare.
_ITEM = re.compile(rf"""\s*(?:["'“‘](.*?)["'”’]\s*(?:[,;]|$)|((?:[^,;]|{_INNER_COMMA})+))""")
_IN_BRACKETS = re.compile(r"\[([^\[\]]*)\]")  # a whole list, as Python writes it


class Source(widgets.VBox):
    """The controls that choose and read a file. `runs` is the table shown, or None."""

    def __init__(self, example: Path, on_change: Callable[[], None]) -> None:
        self.runs: pd.DataFrame | None = None
        self.name = example.name
        self.n_tables = 0  # the files and sheets chosen so far; it tells apart two of one name
        self._example, self._on_change = example, on_change
        self._is_changing = False  # while true, changes to the controls are ours, not the user's
        self._last_time_and_size: tuple[int, int] | None = None

        self.upload = Upload()
        self.path = widgets.Text(
            description="or its path",
            placeholder="such as runs.xlsx; then press Enter",
            continuous_update=False,
            **WIDE,
        )
        self.reader = {
            name: control(widgets.Text, name, placeholder=text, continuous_update=False)
            for name, text in _HINTS.items()
        }
        marks = [("as the file shows", ""), *((word, mark) for mark, word in DECIMAL_MARKS.items())]
        self.reader["decimal"] = control(widgets.Dropdown, "decimal", options=marks)
        self.reader["sheet"] = sheets = control(widgets.Dropdown, "sheet")
        rare = widgets.VBox([self.reader[name] for name in _FOLDED_OPTIONS])
        self._panel = widgets.Accordion([rare], titles=["More options for reading the file"])
        self.preview = rich_text()
        common = [sheets, self.reader["missing"]]
        super().__init__([self.upload, self.path, *common, self._panel, self.preview])

        self.upload.observe(self._on_upload, ["value", "status"])
        self.path.observe(lambda _: self.read(is_new=True), "value")
        self.path.on_msg(lambda *_: self.refresh())  # Enter, on a path that is unchanged
        for box in self.reader.values():
            box.observe(lambda change: self.read(is_new_sheet=change.owner is sheets), "value")

    @property
    def sheet(self) -> str | None:
        return self.reader["sheet"].value

    @property
    def origin(self) -> str:
        return f"{self.name}, sheet “{self.sheet}”" if self.sheet else self.name

    @property
    def is_example(self) -> bool:
        return not (self._typed_path() or self.upload.value or self.upload.status)

    def read(self, is_new: bool = False, is_new_sheet: bool = False) -> None:
        """Read the file, and show its first rows. `is_new` says that another file was chosen.

        A new file, version or sheet is read without the old options, which could make it wrong.
        """
        if self._is_changing:
            return
        stamp = self._time_and_size()
        is_new = is_new or stamp != self._last_time_and_size
        self.runs, self._last_time_and_size = None, stamp
        if self.upload.status and not self._typed_path():
            self._show_preview(self.upload.status)
            return
        self._show_preview(notice("Reading the file...", "news"))
        news = ""
        with self._changing(), reporting() as said, self._chosen_file() as path:
            if is_new or is_new_sheet:
                self.name, self.n_tables = path.name, self.n_tables + 1
                news = self._clear_options("file" if is_new else "sheet")
            if is_new:
                news += self._list_sheets(path)
            self.runs = _read(path, self._options())
        if said:
            self._panel.selected_index = 0  # the message may name one of its controls
        elif not any(self.reader[name].value for name in _FOLDED_OPTIONS):
            self._panel.selected_index = None
        self._show_preview(news + self._notice_of_commas() + "".join(said) + self._first_rows())

    def refresh(self) -> bool:
        """Read the file again if it was saved since the last reading, and tell whether it was."""
        if is_stale := self._time_and_size() != self._last_time_and_size:
            self.read(is_new=True)
        return is_stale

    def _on_upload(self, change: Any) -> None:
        if change.new and not self._is_changing:
            with self._changing():
                self.path.value = ""
                if change.name == "value":
                    self.upload.status = ""
            self.read(is_new=True)

    def _show_preview(self, html: str) -> None:
        self.preview.value = html
        self._on_change()

    @contextmanager
    def _changing(self) -> Iterator[None]:
        """Ignore the controls' events within the block, since the changes are not the user's."""
        self._is_changing = True
        try:
            yield
        finally:
            self._is_changing = False

    def _typed_path(self) -> str:
        return self.path.value.strip().strip('"')  # Windows copies a path with its quotes

    def _time_and_size(self) -> tuple[int, int] | None:
        """Return the modification time and size of the file at the path, or None if it has none."""
        try:
            found = Path(self._typed_path() or self._example).expanduser().stat()
        except (OSError, RuntimeError):  # reading it will say what is wrong
            return None
        return found.st_mtime_ns, found.st_size

    @contextmanager
    def _chosen_file(self) -> Iterator[Path]:
        """Yield the typed path, or else a temporary copy of the upload, or else the example."""
        if typed := self._typed_path():
            yield Path(typed)
        elif self.upload.value:
            with TemporaryDirectory() as scratch:
                path = Path(scratch, Path(self.upload.value[0]["name"]).name)
                path.write_bytes(self.upload.value[0]["content"])
                yield path
        else:
            yield self._example

    def _clear_options(self, what_is_new: str) -> str:
        """Empty every option for reading but the sheet, and return a notice of what they held."""
        used = {name: box for name, box in self.reader.items() if box.value and name != "sheet"}
        held = [Spelling.FORM.option(name, box.value) for name, box in used.items()]
        for box in used.values():
            box.value = ""
        text = f"Cleared for the new {what_is_new}: {'; '.join(held)}."
        return notice(text, "news") if used else ""

    def _list_sheets(self, path: Path) -> str:
        """List the file's sheets, and return a notice of whether the earlier choice was kept."""
        sheets, before = self.reader["sheet"], self.sheet
        sheets.options, sheets.layout.display = [], "none"
        names, default = sheets_of(path)
        sheets.options, sheets.layout.display = names, None if names else "none"
        sheets.value = before if before in names else default
        fate = "The sheet is still" if before in names else "This workbook has no sheet"
        return notice(f"{fate} “{before}”.", "news") if names and before else ""

    def _options(self) -> dict[str, Any]:
        """Return what the boxes hold as keyword arguments of `read_runs`."""
        typed = {name: box.value.strip() for name, box in self.reader.items() if box.value}
        options: dict[str, Any] = {name: text for name, text in typed.items() if text}
        options["sheet"] = self.sheet  # its name may end in a space
        for name in options.keys() & _LIST_OPTIONS:
            options[name] = _split_list(options[name])
        if options.get("header", "").isdecimal():
            options["header"] = int(options["header"])
        return options

    def _notice_of_commas(self) -> str:
        """Return a notice of the values such as -999,0, which the user may have meant as two."""
        items = (item for name in _LIST_OPTIONS for item in _split_list(self.reader[name].value))
        joined = [item for item in items if re.search(_INNER_COMMA, item)]
        text = f"Taken as one value: {quoted(joined)}. To list two, put a space after the comma."
        return notice(text, "news") if joined else ""

    def _first_rows(self) -> str:
        """Return the HTML of the table's size and first rows."""
        if self.runs is None:
            return ""
        start = f"{self.origin} has"
        if self.is_example:
            start = f"Until you choose a file, the example {self.origin} is used. It has"
        size = f"{counted(len(self.runs), 'row')} and {counted(self.runs.shape[1], 'column')}"
        if n_missing := int(self.runs.isna().sum().sum()):
            size += f", with {counted(n_missing, 'missing value')}"
        rows = self.runs.head(_PREVIEW["max_rows"]).rename_axis(index=None, columns="line")
        table = rows.to_html(border=0, **_PREVIEW)
        sentence = escaped(f"{start} {size}. It starts like this:")
        return f"<p>{sentence}</p>{table}"


def _read(path: Path, options: dict[str, Any]) -> pd.DataFrame:
    """Read a file of runs, and warn if the codes for missing values matched no cell."""
    runs = read_by_line(path, **options)
    if options.get("missing") and not runs.isna().any(axis=None):
        codes = quoted(options["missing"])
        text = f"No cell holds {codes}, so {CONTROLS['missing']} changes nothing."
        warnings.warn(text, stacklevel=1)
    return runs


def _split_list(text: str) -> list[str]:
    """Split a box's text into the values that it lists, plainly or as in Python.

    >>> _split_list("failed, -999") == _split_list("['failed', −999]") == ["failed", "-999"]
    True
    >>> _split_list("“0,5”; Young's modulus, [Ca], 1−x")
    ['0,5', "Young's modulus", '[Ca]', '1−x']
    >>> _split_list("-999,0,-888, 0,x1,x2")
    ['-999,0', '-888', '0', 'x1', 'x2']
    """
    if bracketed := _IN_BRACKETS.fullmatch(text):
        text = bracketed[1]
    items = [in_quotes or bare.strip() for in_quotes, bare in _ITEM.findall(text)]
    return [re.sub(r"^−(?=\d)", "-", item) for item in items if item]
