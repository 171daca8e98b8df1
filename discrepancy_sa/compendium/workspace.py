"""A notebook's figures, tables and computed prose."""

import json
import platform
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from io import BytesIO
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import Markdown, display
from matplotlib.figure import Figure
from PIL import Image

from .._files import replacing
from ..plots.style import STYLE
from .folders import find_root, is_full, output_folder
from .gallery import CAPTION_KEY, split_caption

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

    def save_figure(self, figure: Figure, name: str, caption: str | None = None) -> None:
        """Save as PNG and PDF. Given a caption, also show the figure once, with it underneath.

        Parameters
        ----------
        figure : the finished figure
        name : the files' name. Its start numbers the figure: "figX01_ranks" is Fig. X1.
        caption : whole sentences, without the figure's number or formulas. The first is a short
            title, which also serves as alt text. The PNG keeps the caption for the gallery.
        """
        stamps = {"png": {**_NO_STAMPS["png"], CAPTION_KEY: caption}, "pdf": _NO_STAMPS["pdf"]}
        with _laid_out_once(figure):
            for kind, metadata in stamps.items():
                with replacing(self._target("figures", f"{name}.{kind}")) as draft:
                    figure.savefig(draft, format=kind, metadata=metadata)
            if caption:
                _show(figure, *split_caption(name, caption))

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


@contextmanager
def _laid_out_once(figure: Figure) -> Iterator[None]:
    """Matplotlib would lay the figure out again for each format, which is much of the work."""
    engine = figure.get_layout_engine()
    if engine:
        engine.execute(figure)
        figure.set_layout_engine("none")
    try:
        yield
    finally:
        if engine:
            figure.set_layout_engine(engine)


def _show(figure: Figure, title: str, explanation: str) -> None:
    picture = {"image/png": _screen_image(figure), "text/plain": title}
    display(picture, metadata={"image/png": {"alt": title}}, raw=True)
    say(f"**{title}.** {explanation}".strip())
    plt.close(figure)  # or Jupyter shows it again when the cell ends


def _screen_image(figure: Figure) -> str:
    """A PNG in base 64. Notebooks store their images, and a palette makes those much smaller."""
    drawn, small = BytesIO(), BytesIO()
    figure.savefig(drawn, format="png", dpi=STYLE["figure.dpi"])
    with Image.open(drawn) as image:
        # This method keeps rare colours, and k-means takes the tint off the greys. Its loop ends
        # once fewer than `kmeans` pixels change, so here after one pass.
        palette = image.convert("RGB").quantize(
            method=Image.Quantize.MAXCOVERAGE,
            kmeans=image.width * image.height,
            dither=Image.Dither.NONE,
        )
    palette.save(small, format="png", optimize=True)
    return b64encode(small.getvalue()).decode()
