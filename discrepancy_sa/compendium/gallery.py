"""The gallery, figures/README.md. A caption is written in a notebook and travels in its PNG.

`python -m discrepancy_sa.compendium.gallery` writes the page again from the figures as they stand.
"""

import json
import re
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from .._files import replacing
from .folders import find_root

CAPTION_KEY = "Description"  # the PNG standard's keyword for it
_INTRODUCTION = """# Figures

`python run_all.py` draws each figure as PNG and PDF. A heading links to the notebook that draws it,
which is also the place to change its caption.
"""


class Exhibit(NamedTuple):
    image: Path
    title: str
    explanation: str
    notebook: Path | None


def split_caption(name: str, caption: str) -> tuple[str, str]:
    """The figure's title, which is its number and the caption's first sentence, and the rest."""
    first, _, rest = " ".join(caption.split()).partition(". ")
    title = first.removesuffix(".")
    if number := re.match(r"fig([A-Z]?)(\d+)([a-z]?)_", name):
        series, count, part = number.groups()
        title = f"Fig. {series}{int(count)}{part}. {title}"
    return title, rest


def exhibits(figures: Path, notebooks: Path) -> list[Exhibit]:
    """Every PNG in the folder `figures`, in order, with its caption and its notebook."""
    code = {path: _code(path) for path in sorted(notebooks.glob("*.ipynb"))}
    found = []
    for path in sorted(figures.glob("fig*.png")):
        subject = path.stem.partition("_")[2]
        with Image.open(path) as image:
            caption = image.info.get(CAPTION_KEY, subject.replace("_", " ").capitalize())
        # A notebook that draws a series of pages computes their numbers, as in f"figS{n}_name".
        names = (path.stem, f'}}_{subject}"')
        makers = (notebook for name in names for notebook in code if name in code[notebook])
        found.append(Exhibit(path, *split_caption(path.stem, caption), next(makers, None)))
    return found


def gallery_text(root: Path) -> str:
    """The page for the figures and notebooks of the repository at `root`."""
    paper: list[str] = []
    others: list[str] = []
    for image, title, explanation, notebook in exhibits(root / "figures", root / "notebooks"):
        heading = f"[{title}](../notebooks/{notebook.name})" if notebook else title
        entry = f"### {heading}\n\n![{title}]({image.name})\n\n{explanation}"
        part = paper if re.match(r"figS?\d", image.name) else others
        part.append(f"{entry.strip()}\n")
    return "\n".join([_INTRODUCTION, "## The paper\n", *paper, "## Not from the paper\n", *others])


def write_gallery(root: Path) -> None:
    with replacing(root / "figures" / "README.md") as draft:
        draft.write_bytes(gallery_text(root).encode())


def _code(notebook: Path) -> str:
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    return "".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")


if __name__ == "__main__":
    write_gallery(find_root())
