"""A notebook as a page to read: its code is folded, and its figures can be linked to."""

import re
from base64 import b64encode
from collections.abc import Mapping
from copy import deepcopy
from html import escape
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from ..gallery import Exhibit
from .links import Links

SHOWN = "show-input"  # the tag of a cell whose code is not folded away
_HEADING = re.compile(r"^#+ (.+)", re.MULTILINE)  # a heading in Markdown


def notebook_page(
    notebook: NotebookNode,
    path: Path,
    figures: list[Exhibit],
    links: Links,
    downloadable: bool = False,
) -> NotebookNode:
    """Return a copy of a notebook for the site. If `downloadable`, it ends with such a link."""
    cells: list[NotebookNode] = []
    heading = path.stem
    if not (notebook.cells and notebook.cells[0].source.startswith("# ")):
        cells.append(new_markdown_cell(f"# {heading}"))
    for cell in deepcopy(notebook.cells):
        if cell.cell_type == "markdown":
            cells.append(new_markdown_cell(links.rewritten(cell.source, path)))
            heading = [heading, *_HEADING.findall(cell.source)][-1]
        elif cell.cell_type == "code":
            for output in cell.outputs:
                if markdown := output.get("data", {}).get("text/markdown"):
                    output.data["text/markdown"] = links.rewritten(markdown, path)
                if "image/png" in output.get("data", {}):
                    alt = _title(output) or cell.metadata.get("alt") or f"A plot: {heading}"
                    output.data = {"text/html": _picture(output.data["image/png"], alt, figures)}
            _add_code(cells, cell)
    if downloadable:
        cells.append(new_markdown_cell(_download_link(path)))
    return new_notebook(cells=cells, metadata={"language_info": {"name": "python"}})


def shown_figures(notebooks: Mapping[Path, NotebookNode], figures: list[Exhibit]) -> list[Exhibit]:
    """Return those of the `figures` that these notebooks show, each with its notebook."""
    shown_in = {
        _title(output): path
        for path, notebook in notebooks.items()
        for cell in notebook.cells
        for output in cell.get("outputs", [])
    }
    return [one._replace(notebook=shown_in[one.title]) for one in figures if one.title in shown_in]


def _add_code(cells: list[NotebookNode], cell: NotebookNode) -> None:
    """Append a code cell, folded. It absorbs a folded one before it that has no output."""
    source, tags = cell.source, []
    if SHOWN not in cell.metadata.get("tags", []):
        tags = ["hide-input"]
        if cells[-1].metadata.get("tags") == tags and not cells[-1].outputs:
            source = f"{cells.pop().source}\n\n{source}"
    cells.append(new_code_cell(source, outputs=cell.outputs, metadata={"tags": tags}))


def _title(output: NotebookNode) -> str | None:
    """Return the title of the figure in a cell's output, which is stored as its alt text."""
    return output.get("metadata", {}).get("image/png", {}).get("alt")


def _picture(png: str, alt: str, figures: list[Exhibit]) -> str:
    """Return a plot's HTML. A saved figure gets its sharper file, an anchor and a PDF link."""
    for figure in figures:
        if figure.title == alt:
            file = f"_images/{figure.image.name}"
            picture = f'<img src="{file}" alt="{escape(alt)}">'
            html = f'<a id="{figure.image.stem}" href="{file}">{picture}</a>'
            if figure.pdf.exists():
                html += f'<a class="offer" href="_images/{figure.pdf.name}">This figure as PDF</a>'
            return html
    return f'<img src="data:image/png;base64,{png.strip()}" alt="{escape(alt)}">'


def _download_link(path: Path) -> str:
    """Return a link that holds the notebook itself. From disk, a link to a file would show it."""
    address = f"data:application/x-ipynb+json;base64,{b64encode(path.read_bytes()).decode()}"
    return (
        f'<p class="offer"><a download="{escape(path.name)}" href="{address}">'
        "Download this notebook</a>. "
        'To run it, <a href="index.html#get-the-code">get the code</a> that it uses.</p>'
    )
