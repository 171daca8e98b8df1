"""A notebook as a page to read: its code is folded, and its figures can be linked to."""

from copy import deepcopy
from html import escape
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from ..gallery import Exhibit
from .links import Links

SHOWN = "show-input"  # the tag of a cell whose code is part of the story


def notebook_page(
    notebook: NotebookNode, path: Path, figures: list[Exhibit], links: Links
) -> NotebookNode:
    cells: list[NotebookNode] = []
    if not (notebook.cells and notebook.cells[0].source.startswith("# ")):
        cells.append(new_markdown_cell(f"# {path.stem}"))
    for cell in deepcopy(notebook.cells):
        if cell.cell_type == "markdown":
            cells.append(new_markdown_cell(links.turned(cell.source, path)))
        elif cell.cell_type == "code":
            for output in cell.outputs:
                if markdown := output.get("data", {}).get("text/markdown"):
                    output.data["text/markdown"] = links.turned(markdown, path)
                _as_exhibit(output, figures)
            _add_code(cells, cell)
    return new_notebook(cells=cells, metadata={"language_info": {"name": "python"}})


def _add_code(cells: list[NotebookNode], cell: NotebookNode) -> None:
    """Cells that show nothing share the next one's fold, so that folds do not stack up."""
    source, tags = cell.source, []
    if SHOWN not in cell.metadata.get("tags", []):
        tags = ["hide-input"]
        if cells[-1].metadata.get("tags") == tags and not cells[-1].outputs:
            source = f"{cells.pop().source}\n\n{source}"
    cells.append(new_code_cell(source, outputs=cell.outputs, metadata={"tags": tags}))


def _as_exhibit(output: NotebookNode, figures: list[Exhibit]) -> None:
    """If it shows a saved figure, give it that figure's sharper file, alt text and an address."""
    alt = output.get("metadata", {}).get("image/png", {}).get("alt")
    for image, title, _, _ in figures:
        if title == alt:
            file = f"_images/{image.name}"
            picture = f'<img src="{file}" alt="{escape(title)}">'
            output.data = {"text/html": f'<a id="{image.stem}" href="{file}">{picture}</a>'}
