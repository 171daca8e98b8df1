"""A notebook's figures, tables and computed prose."""

import json
import platform
from importlib.metadata import version
from pathlib import Path

import matplotlib
import pandas as pd
from IPython.display import Markdown, display
from matplotlib.figure import Figure

from .._files import replacing
from ..plots.style import STYLE
from .folders import find_root, is_full, output_folder

FORMAT_VERSION = 1
_RECORDED = ("discrepancy-sa", "numba", "numpy", "pandas", "scipy")
# Without dates or version stamps, equal figures are equal files.
_NO_STAMPS = {
    "png": {"Software": None},
    "pdf": dict.fromkeys(("CreationDate", "Creator", "Producer")),
}


class Workspace:
    """Writes under `output_dir`: by default the repository, or build/quick for a quick run."""

    def __init__(self, output_dir: str | None = None, quick: bool = False) -> None:
        self.root, self.quick = find_root(), quick
        self.folder = output_folder(self.root, output_dir, quick)
        matplotlib.rcParams.update(STYLE)

    def save_figure(self, figure: Figure, name: str) -> None:
        for kind, metadata in _NO_STAMPS.items():
            with replacing(self._target("figures", f"{name}.{kind}")) as draft:
                figure.savefig(draft, format=kind, metadata=metadata)

    def save_table(self, table: pd.DataFrame, name: str, **parameters: object) -> None:
        """As CSV, beside a JSON record of the parameters and versions that made it."""
        versions = {package: version(package) for package in _RECORDED}
        record = {
            "format_version": FORMAT_VERSION,
            "parameters": {"quick": self.quick, **parameters},
            "versions": {"python": platform.python_version(), **versions},
        }
        with (
            replacing(self._target("data", f"{name}.json")) as record_draft,
            replacing(self._target("data", f"{name}.csv")) as table_draft,
        ):
            record_draft.write_bytes(f"{json.dumps(record, indent=2)}\n".encode())
            table.to_csv(table_draft, index=False, float_format="%.12g", lineterminator="\n")

    def table_path(self, name: str) -> Path:
        """This run's table, or else the committed one, so that every notebook runs alone."""
        own = self.folder / "data" / f"{name}.csv"
        usable = own.exists() and (self.quick or is_full(own.with_suffix(".json")))
        return own if usable else self.root / "data" / f"{name}.csv"

    def load_table(self, name: str) -> pd.DataFrame:
        return pd.read_csv(self.table_path(name))

    def _target(self, kind: str, name: str) -> Path:
        (self.folder / kind).mkdir(parents=True, exist_ok=True)
        return self.folder / kind / name


def say(text: str) -> None:
    """Show prose whose numbers were computed, so that none goes stale."""
    display(Markdown(text))
