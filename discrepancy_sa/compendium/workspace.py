"""A notebook's figures, tables and computed prose.

The files in the repository are the published ones, and only the published settings may replace
them. So before it writes there, a workspace looks at the values of its notebook's parameters.
If one has been changed, or it cannot tell, it writes to build/study from then on. Every other
folder has a `Ledger`, which deletes what an earlier run with other settings left there.
"""

import json
import platform
import sys
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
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
from .._options import counted, require_choice, require_flag
from .._references import references_in
from ..plots.style import STYLE
from .files.folders import (
    RECORDED_LIBRARIES,
    STUDY,
    as_meant_in_a_notebook,
    find_root,
    is_changed,
    is_full,
    output_folder,
    read_record,
)
from .files.kept_code import CODE, RunningStudy
from .files.ledger import Ledger, digest
from .files.notices import notify
from .files.pictures import screen_image, write_figure
from .files.sources import RUN_OPTIONS, assignments
from .gallery import split_caption
from .mistakes import plain_errors
from .published import as_json, changes, owner_of, setting_facts, spelled

FORMAT_VERSION = 1  # of a table's record
_INJECTED = "# Parameters\n"  # how the cell that papermill adds begins
_HOW_TO_READ_THE_STUDY = (
    f'set `output_dir = "{STUDY.as_posix()}"` in its cell of parameters and run all its cells'
)
_ROUNDING = 1e-6  # a smaller change in a table may come from another processor; a convention


class Workspace:
    """Writes under `output_dir`: by default the repository, or build/quick for a quick run.

    With other than the published settings, build/study takes the place of the repository.
    In Jupyter, a relative `output_dir` such as "build/study" starts at the repository.
    """

    def __init__(self, output_dir: str | None = None, quick: bool = False) -> None:
        self._variables = sys._getframe(1).f_globals  # the notebook's, as they change
        with plain_errors():
            _refuse_unknown_parameters(self._variables.get("In", []))
            self.root, self.quick = find_root(), require_flag(quick, "quick")
            wanted = as_meant_in_a_notebook(self.root, output_dir)
            self.folder = self._source = output_folder(self.root, wanted, quick)
        self._study = RunningStudy.from_environment()
        self._facts = {**self._study.facts, "quick": self.quick}  # what our files are made from
        self._published_tables: list[str] = []  # those that `load_study` took from the repository
        # The settings behind this run's files that are not the published ones.
        self.changed: dict[str, Any] = {}
        matplotlib.rcParams.update(STYLE)
        if quick:  # journals want TrueType, but embedding it is half the work of a small figure
            matplotlib.rcParams["pdf.fonttype"] = 3

    def save_figure(self, figure: Figure, name: str, caption: str | None = None) -> None:
        """Save as PNG and PDF. Given a caption, also show the figure once, with it underneath.

        Parameters
        ----------
        figure : the finished figure
        name : the files' name. Its start numbers the figure: "figX01_ranks" is Fig. X1.
        caption : whole sentences, without the figure's number or formulas. The first is a short
            title, which also serves as alt text. The PNG keeps the caption for the gallery.
        """
        self._choose_folder(f"figures/{name}.png", name)
        png, pdf = self._admit(f"figures/{name}.png", f"figures/{name}.pdf")
        write_figure(figure, png, pdf, caption)
        if caption:
            title, explanation = split_caption(name, caption)
            picture = {"image/png": screen_image(png), "text/plain": title}
            display(picture, metadata={"image/png": {"alt": title}}, raw=True)
            say(f"**{title}.** {explanation}".strip())
            plt.close(figure)  # or Jupyter shows it again when the cell ends
        notify(f"Saved as {self._shown(png)}, and as PDF.")

    def discard_figures(self, pattern: str) -> None:
        """Delete those that an earlier run left and this one may not make, such as "figS*_page"."""
        self._choose_folder(f"figures/{pattern}.png", pattern)
        if not self._is_published(self.folder):
            ledger = Ledger(self.root, self.folder)
            ledger.remove(lambda name, _: fnmatchcase(name, f"figures/{pattern}.*"))

    def save_table(
        self, table: pd.DataFrame, name: str, *, repeatable: bool = True, **parameters: object
    ) -> None:
        """Save as CSV, beside a JSON record of the parameters and versions that made it.

        A table of timings is not `repeatable`, so other numbers in it cause no warning.
        """
        require_flag(repeatable, "repeatable")
        self._choose_folder(f"data/{name}.csv", name, parameters)
        text = table.to_csv(index=False, float_format="%.12g", lineterminator="\n")
        self._facts[f"data/{name}.csv"] = digest(text.encode())
        path, record_path = self._admit(f"data/{name}.csv", f"data/{name}.json")
        differs = repeatable and self._is_published(self.folder) and _differs(path, text)
        optional = {"changed": self.changed, "code": self._facts.get("code")}
        record = {
            "format_version": FORMAT_VERSION,
            "parameters": {"quick": self.quick, **parameters},
            **{key: value for key, value in optional.items() if value},
            "versions": _versions(),
        }
        record = self._study.portable(record, self.folder)
        with replacing(record_path) as record_draft, replacing(path) as table_draft:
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
        """Save LaTeX beside the table of that name."""
        self._choose_folder(f"data/{name}.tex", name)
        (path,) = self._admit(f"data/{name}.tex")
        with replacing(path) as draft:
            draft.write_bytes(text.encode())
        notify(f"Saved as {self._shown(path)}.")

    def table_path(self, name: str) -> Path:
        """Return this run's table, or else the published one, so that every notebook runs alone.

        It is never a study's: the notebook's prose may count on the published settings.
        """
        return self._find(name, of_study=False)

    def load_table(self, name: str) -> pd.DataFrame:
        """Read the table at `table_path`."""
        return pd.read_csv(self.table_path(name))

    def load_study(self, name: str) -> tuple[pd.DataFrame, dict[str, Any]]:
        """Return a table under whatever settings it was made, and the parameters in its record."""
        path = self._find(name, of_study=True)
        record = read_record(path.with_suffix(".json"))
        if self._is_published(path.parents[1]):
            self._published_tables.append(name)
            self._mention_other_table(name)
        else:
            self._facts = {
                **Ledger(self.root, self._source).read().get(f"data/{name}.csv", {}),
                **self._facts,
            }
            record = self._study.runnable(record, self._source)
        self._facts[f"data/{name}.csv"] = digest(path.read_bytes())
        self.changed |= record.get("changed", {})
        parameters = record.get("parameters", {})
        parameters.pop("quick", None)  # each run records its own
        # Only an empty cell is missing, since a model may be named "NA".
        table = pd.read_csv(path, dtype={"model": str}, keep_default_na=False, na_values="")
        return table, parameters

    def _find(self, name: str, of_study: bool) -> Path:
        """Return the path of the table to load, and tell the user which one it is."""
        path = self._source / "data" / f"{name}.csv"
        record = path.with_suffix(".json")
        usable = path.exists() and (self.quick or is_full(record))
        if not usable or (is_changed(record) and not of_study):
            path = self.root / "data" / f"{name}.csv"
        if not self._is_published(path.parents[1]):
            settings = spelled(read_record(record).get("changed", {})) or "the published settings"
            notify(f"Loaded {self._shown(path)}, made with {settings}.")
        elif of_study and not self._is_published(self._source):
            lacking = f"{self._shown(self._source)} has no table `{name}` for this run"
            notify(f"{lacking}, so this notebook draws the published one.", warn=True)
        else:
            notify(f"Loaded the published table {self._shown(path)}.")
        return path

    def _mention_other_table(self, name: str) -> None:
        """Tell the user if build/study has a table of this name that was made otherwise."""
        if changed := read_record(self.root / STUDY / "data" / f"{name}.json").get("changed"):
            notify(
                f"`{STUDY.as_posix()}` holds another, made with {spelled(changed)}. "
                f"To draw that one, {_HOW_TO_READ_THE_STUDY}."
            )

    def _choose_folder(
        self, file: str, name: str, recorded: Mapping[str, object] | None = None
    ) -> None:
        """Go over to build/study, unless the file's own notebook runs with the published settings.

        The settings also join `changed` and the facts. `recorded` are those in a table's record.
        """
        owner = owner_of(self.root, name)
        published = owner.settings if owner else {}
        settings = {one: self._variables[one] for one in published if one in self._variables}
        self.changed |= changes(published, settings)
        if not (self.changed or self.quick):  # an edited call may not have used the settings
            self.changed |= changes(published, recorded or {})
        portable = self._study.portable(as_json(settings), self.folder)
        self._facts |= setting_facts(published, portable)
        if not self._is_published(self.folder):
            return
        if self.changed:
            reason = f"With {spelled(self.changed)}, this is not the published run"
        elif (self.root / file).exists() and not (owner and owner.is_running(self._variables)):
            reason = f"This is not the saved notebook that made the published `{file}`"
        else:
            return
        self.folder = self.root / STUDY
        text = f"{reason}, so its files go to `{STUDY.as_posix()}`."
        if file.startswith("data/"):
            text += f" For another notebook to draw them, {_HOW_TO_READ_THE_STUDY}."
        notify(text, warn=True)

    def _admit(self, *files: str) -> list[Path]:
        """Return the paths for these files, once the folder holds nothing of another study."""
        if not self._is_published(self.folder):
            with plain_errors():
                self._require_no_other_table()
                ledger = Ledger(self.root, self.folder)
                deleted = ledger.admit(dict.fromkeys(files, self._facts), self._code_in_use(ledger))
            if deleted:
                notify(
                    f"Deleted {counted(len(deleted), 'file')} that an earlier run had left in "
                    f"{self._shown(self.folder)}, made from other settings or tables.",
                    warn=True,
                )
        paths = [self.folder / file for file in files]
        paths[0].parent.mkdir(parents=True, exist_ok=True)
        return paths

    def _require_no_other_table(self) -> None:
        """Refuse to draw a published table into a folder that holds a study's own."""
        for name in self._published_tables:
            if is_changed(self.folder / "data" / f"{name}.json"):
                raise ValueError(
                    f"this notebook drew the published table {name!r}, but "
                    f"{self._shown(self.folder)} holds a study's own; set output_dir to that "
                    "folder to draw the study, or to a new one"
                )

    def _code_in_use(self, ledger: Ledger) -> list[str]:
        """Return the folder's copy of the user's code, if our settings refer to it."""
        if any(one.startswith(CODE) for one in references_in(list(self._facts.values()))):
            return [name for name in ledger.read() if name.startswith(CODE)]
        return []

    def _is_published(self, folder: Path) -> bool:
        return folder.resolve() == self.root.resolve()

    def _shown(self, path: Path) -> str:
        """Return a path as Markdown code, from the repository if it lies in there."""
        inside = path.is_relative_to(self.root)
        return f"`{(path.relative_to(self.root) if inside else path).as_posix()}`"


def say(text: str) -> None:
    """Show prose whose numbers were computed, so that none goes stale."""
    display(Markdown(text))


def _refuse_unknown_parameters(cells: Sequence[str]) -> None:
    """Refuse a name in papermill's cell that the notebook lacks. Papermill itself sets any."""
    known: Mapping[str, object] = {}
    for cell in cells:
        names = assignments(cell)
        if known and cell.startswith(_INJECTED):
            for name in names:
                require_choice(name, dict.fromkeys([*known, *RUN_OPTIONS]), "parameter")
        elif "output_dir" in names:
            known = names


def _differs(path: Path, text: str) -> bool:
    """Return whether the CSV `text` has other numbers than the table that is at `path`."""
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
    """Return the versions of Python and of the libraries that a table's numbers depend on."""
    libraries = {name: version(name) for name in RECORDED_LIBRARIES}
    return {"python": platform.python_version(), **libraries}
