"""A notebook's figures, tables and computed prose.

The files in the repository are the published ones, and only the published settings may replace
them. So before it writes there, a workspace looks at the values of its notebook's parameters.
If one has been changed, it writes to build/study from then on.
"""

import gc
import json
import os
import platform
import sys
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.metadata import version
from io import StringIO
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import Markdown, display
from matplotlib.figure import Figure

from .._files import replacing
from .._options import require_choice
from ..plots.style import STYLE
from .files.folders import STUDY, find_root, is_changed, is_full, output_folder, read_record
from .files.notices import notify
from .files.pictures import screen_image, write_figure
from .files.sources import RUN_OPTIONS, assignments
from .gallery import split_caption
from .mistakes import plain_errors
from .published import changes, settings_behind, spelled

FORMAT_VERSION = 1
_RECORDED = ("discrepancy-sa", "numba", "numpy", "pandas", "scipy")
_INJECTED = "# Parameters\n"  # how the cell that papermill adds begins
_ROUNDING = 1e-6  # a smaller change in a table may come from another processor; a convention


class Workspace:
    """Writes under `output_dir`: by default the repository, or build/quick for a quick run.

    With other than the published settings, build/study takes the place of the repository.
    """

    def __init__(self, output_dir: str | None = None, quick: bool = False) -> None:
        self._variables = sys._getframe(1).f_globals  # the notebook's, as they change
        with plain_errors():
            _refuse_unknown_parameters(self._variables.get("In", []))
            self.root, self.quick = find_root(), quick
            self.folder = self._source = output_folder(self.root, output_dir, quick)
        # The settings behind this run's files that are not the published ones.
        self.changed: dict[str, Any] = {}
        matplotlib.rcParams.update(STYLE)
        if quick:  # journals want TrueType, but embedding it is half the work of a small figure
            matplotlib.rcParams["pdf.fonttype"] = 3
        _spare_the_imports()

    def save_figure(self, figure: Figure, name: str, caption: str | None = None) -> None:
        """Save as PNG and PDF. Given a caption, also show the figure once, with it underneath.

        Parameters
        ----------
        figure : the finished figure
        name : the files' name. Its start numbers the figure: "figX01_ranks" is Fig. X1.
        caption : whole sentences, without the figure's number or formulas. The first is a short
            title, which also serves as alt text. The PNG keeps the caption for the gallery.
        """
        folder = self._folder_for("figures", name)
        png = folder / f"{name}.png"
        write_figure(figure, png, folder / f"{name}.pdf", caption)
        if caption:
            title, explanation = split_caption(name, caption)
            picture = {"image/png": screen_image(png), "text/plain": title}
            display(picture, metadata={"image/png": {"alt": title}}, raw=True)
            say(f"**{title}.** {explanation}".strip())
            plt.close(figure)  # or Jupyter shows it again when the cell ends
        notify(f"Saved as {self._shown(png)}, and as PDF.")

    def discard_figures(self, pattern: str) -> None:
        """Delete those that an earlier run left and this one may not make, such as "figS*_page"."""
        folder = self._folder_for("figures", pattern)
        if not self._is_published(folder):
            for kind in ("png", "pdf"):
                for path in folder.glob(f"{pattern}.{kind}"):
                    path.unlink()

    def save_table(
        self, table: pd.DataFrame, name: str, *, repeatable: bool = True, **parameters: object
    ) -> None:
        """As CSV, beside a JSON record of the parameters and versions that made it.

        A table of timings is not `repeatable`, so other numbers in it cause no warning.
        """
        path = self._folder_for("data", name) / f"{name}.csv"
        text = table.to_csv(index=False, float_format="%.12g", lineterminator="\n")
        differs = repeatable and self._is_published(path.parent) and _differs(path, text)
        record = {
            "format_version": FORMAT_VERSION,
            "parameters": {"quick": self.quick, **parameters},
            **({"changed": self.changed} if self.changed else {}),
            "versions": _versions(),
        }
        with replacing(path.with_suffix(".json")) as record_draft, replacing(path) as table_draft:
            record_draft.write_bytes(f"{json.dumps(record, indent=2)}\n".encode())
            table_draft.write_bytes(text.encode())
        notify(f"Saved as {self._shown(path)}.")
        if differs:
            notify(
                f"This run replaced the published {self._shown(path)} with other numbers. To get "
                "it back, undo your edit and run again, or use `git restore data figures`.",
                warn=True,
            )

    def save_latex(self, text: str, name: str) -> None:
        """Beside the table of that name."""
        with replacing(path := self._folder_for("data", name) / f"{name}.tex") as draft:
            draft.write_bytes(text.encode())
        notify(f"Saved as {self._shown(path)}.")

    def table_path(self, name: str) -> Path:
        """This run's table, or else the committed one, so that every notebook runs alone.

        It is never a study's: the notebook's prose may count on the published settings.
        """
        return self._find(name, of_study=False)

    def load_table(self, name: str) -> pd.DataFrame:
        return pd.read_csv(self.table_path(name))

    def load_study(self, name: str) -> tuple[pd.DataFrame, dict[str, Any]]:
        """A table under whatever settings it was made, and the parameters in its record."""
        path = self._find(name, of_study=True)
        record = read_record(path.with_suffix(".json"))
        self.changed |= record.get("changed", {})
        other = read_record(self.root / STUDY / "data" / f"{name}.json")
        if self._is_published(path.parent) and "changed" in other:
            notify(
                f"`{STUDY.as_posix()}` holds another, made with {spelled(other['changed'])}. "
                f"To draw that one, {self._how_to_read_the_study()}."
            )
        parameters = record.get("parameters", {})
        parameters.pop("quick", None)  # each run records its own
        return pd.read_csv(path), parameters

    def _find(self, name: str, of_study: bool) -> Path:
        path = self._source / "data" / f"{name}.csv"
        record = path.with_suffix(".json")
        usable = path.exists() and (self.quick or is_full(record))
        if not usable or (is_changed(record) and not of_study):
            path = self.root / "data" / f"{name}.csv"
        if self._is_published(path.parent):
            notify(f"Loaded the published table {self._shown(path)}.")
        else:
            settings = spelled(read_record(record).get("changed", {})) or "the published settings"
            notify(f"Loaded {self._shown(path)}, made with {settings}.")
        return path

    def _folder_for(self, kind: str, name: str) -> Path:
        self.changed |= changes(settings_behind(self.root, name), self._variables)
        if self.changed and self._is_published(self.folder / kind):
            self.folder = self.root / STUDY
            text = (
                f"With {spelled(self.changed)}, this is not the published run, so its files go to "
                f"`{STUDY.as_posix()}`."
            )
            if kind == "data":
                text += f" For another notebook to draw them, {self._how_to_read_the_study()}."
            notify(text, warn=True)
        (self.folder / kind).mkdir(parents=True, exist_ok=True)
        return self.folder / kind

    def _is_published(self, folder: Path) -> bool:
        return folder.parent.resolve() == self.root.resolve()

    def _how_to_read_the_study(self) -> str:
        from_here = Path(os.path.relpath(self.root / STUDY)).as_posix()
        return f'set `output_dir = "{from_here}"` in its cell of parameters and run all its cells'

    def _shown(self, path: Path) -> str:
        inside = path.is_relative_to(self.root)
        return f"`{(path.relative_to(self.root) if inside else path).as_posix()}`"


def say(text: str) -> None:
    """Show prose whose numbers were computed, so that none goes stale."""
    display(Markdown(text))


def _refuse_unknown_parameters(cells: Sequence[str]) -> None:
    """Papermill sets any name that it is given, so a misspelt one would go unnoticed."""
    known: Mapping[str, object] = {}
    for cell in cells:
        names = assignments(cell)
        if known and cell.startswith(_INJECTED):
            for name in names:
                require_choice(name, dict.fromkeys([*known, *RUN_OPTIONS]), "parameter")
        elif "output_dir" in names:
            known = names


def _differs(path: Path, text: str) -> bool:
    if not path.exists() or path.read_bytes() == text.encode():
        return False
    try:
        old, new = pd.read_csv(path), pd.read_csv(StringIO(text))
        pd.testing.assert_frame_equal(old, new, check_dtype=False, rtol=_ROUNDING, atol=_ROUNDING)
    except (AssertionError, ValueError):
        return True
    return False


@cache
def _versions() -> dict[str, str]:
    return {"python": platform.python_version(), **{name: version(name) for name in _RECORDED}}


@cache
def _spare_the_imports() -> None:
    """Drawing sets off the garbage collector often, and it would search every module each time."""
    gc.freeze()
