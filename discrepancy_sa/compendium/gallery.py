"""The gallery, figures/README.md. A caption is written in a notebook and travels in its PNG.

`python -m discrepancy_sa.compendium.gallery` writes the page again from the figures as they stand.
"""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from .._files import replacing
from .files import CAPTION_KEY
from .files.folders import find_root

FIGURE_NAME = re.compile(r"fig([A-Z]?)(\d+)([a-z]?)_")  # its series, number and part
ON_THE_PAPERS = "These are the paper's figures, redrawn from our own results and with its numbers."
ON_OURS = "The figures with an X in their number are our own. The paper has none of them."
_INTRODUCTION = """# Figures

Here is every figure with its caption. A title leads to the notebook that explains the figure.
"""


class Exhibit(NamedTuple):
    """A saved figure, with its caption and the notebook that makes it."""

    image: Path
    title: str
    explanation: str
    notebook: Path | None

    @property
    def pdf(self) -> Path:
        return self.image.with_suffix(".pdf")

    @property
    def is_the_papers(self) -> bool:
        return bool(re.match(r"figS?\d", self.image.name))


def split_caption(name: str, caption: str) -> tuple[str, str]:
    """Return a figure's title (its number and the caption's first sentence), and the rest."""
    first, _, rest = " ".join(caption.split()).partition(". ")
    title = first.removesuffix(".")
    if number := FIGURE_NAME.match(name):
        series, count, part = number.groups()
        title = f"Fig. {series}{int(count)}{part}. {title}"
    return title, rest


def exhibits(images: Iterable[Path], notebooks: Path) -> list[Exhibit]:
    """Return these PNG files in order, each with its caption and its notebook."""
    code = {path: _code(path) for path in sorted(notebooks.glob("*.ipynb"))}
    found = []
    for path in sorted(images, key=lambda path: path.name):
        subject = path.stem.partition("_")[2]
        with Image.open(path) as image:
            caption = image.info.get(CAPTION_KEY, subject.replace("_", " ").capitalize())
        # A notebook that draws a series of pages computes their numbers, as in f"figS{n}_name".
        names = (path.stem, f'}}_{subject}"')
        makers = (notebook for name in names for notebook in code if name in code[notebook])
        found.append(Exhibit(path, *split_caption(path.stem, caption), next(makers, None)))
    return found


def gallery_text(root: Path) -> str:
    """Return the gallery's Markdown for the repository at `root`."""
    paper = [f"## The paper\n\n{ON_THE_PAPERS}\n"]
    others = [f"## Not from the paper\n\n{ON_OURS}\n"]
    for figure in exhibits(root.glob("figures/fig*.png"), root / "notebooks"):
        part = paper if figure.is_the_papers else others
        part.append(_entry(figure))
    return "\n".join([_INTRODUCTION, *paper, *others])


def _entry(figure: Exhibit) -> str:
    """Return one figure's section of the gallery."""
    image, title, explanation, notebook = figure
    heading = f"[{title}](../notebooks/{notebook.name}#{image.stem})" if notebook else title
    caption = f"{explanation} [PDF]({figure.pdf.name})".strip()
    return f"### {heading}\n\n![{title}]({image.name})\n\n{caption}\n"


def write_gallery(root: Path) -> None:
    """Write figures/README.md."""
    with replacing(root / "figures" / "README.md") as draft:
        draft.write_bytes(gallery_text(root).encode())


def _code(notebook: Path) -> str:
    """Return the source of all the notebook's code cells."""
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    return "".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")


if __name__ == "__main__":
    write_gallery(find_root())
