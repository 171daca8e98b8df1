"""Executed notebooks as linked HTML pages, which need neither Jupyter nor a network."""

import re
from html import escape
from pathlib import Path

import nbformat
from nbconvert import HTMLExporter
from nbformat import NotebookNode

from .._files import replacing

_TITLE = "Discrepancy measures for sensitivity analysis"
_PARTS = {"0": "The paper", "1": "Beyond the paper", "2": "For your own runs"}
_STYLE = """<style>
body { max-width: 62rem; margin: 0 auto !important; padding: 0 1rem; }
nav { display: flex; gap: 1.5rem; padding: 1rem; font: 15px system-ui, sans-serif; }
nav a, .contents a { color: #0072B2; }
.contents { font: 16px/1.6 system-ui, sans-serif; }
</style>"""


def write_page(
    notebook: NotebookNode, name: str, names: list[str], folder: Path, quick: bool
) -> None:
    """`names` are all the report's pages, in order."""
    notebook.metadata.pop("widgets", None)
    tags = [cell.metadata.get("tags", []) for cell in notebook.cells]
    notebook.cells = [
        cell
        for cell, its_tags in zip(notebook.cells, tags, strict=True)
        if "injected-parameters" not in its_tags
    ]
    for cell in notebook.cells:
        if "outputs" in cell:
            cell.outputs = [output for output in cell.outputs if not _is_live_only(output)]
    exporter = HTMLExporter(exclude_input_prompt=True, exclude_output_prompt=True)
    page, _ = exporter.from_notebook_node(notebook, {"metadata": {"name": name}})
    page = re.sub(r"<script\b.*?</script>", "", page, flags=re.DOTALL)
    page = re.sub(r'href="(\w+)\.ipynb"', r'href="\1.html"', page)

    place = names.index(name)
    links = {"Contents": ["index"], "Previous": names[:place][-1:], "Next": names[place + 1 :][:1]}
    bar = "".join(f'<a href="{to[0]}.html">{word}</a>' for word, to in links.items() if to)
    warning = "<strong>Quick run: these are not the full results.</strong>" * quick
    nav = f"<nav>{bar}{warning}</nav>"
    page = page.replace("</head>", f"{_STYLE}</head>", 1).replace("<main>", f"{nav}<main>", 1)
    _write(folder / f"{name}.html", page.replace("</main>", f"</main>{nav}", 1))


def write_index(sources: list[Path], folder: Path) -> None:
    """Lists those of the notebooks that have a page."""
    parts: dict[str, list[str]] = {}
    for source in sources:
        if (folder / f"{source.stem}.html").exists():
            title = nbformat.read(source, as_version=4).cells[0].source.splitlines()[0]
            link = f'<li><a href="{source.stem}.html">{escape(title.lstrip("# "))}</a></li>'
            parts.setdefault(_PARTS.get(source.stem[0], "More"), []).append(link)
    lists = "".join(f"<h2>{part}</h2><ul>{''.join(links)}</ul>" for part, links in parts.items())
    _write(
        folder / "index.html",
        f'<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>{_TITLE}</title>'
        f'{_STYLE}</head><body class="contents"><h1>{_TITLE}</h1>'
        "<p>An independent implementation of the paper by Puy, Roy and Saltelli.</p>"
        f"{lists}</body></html>",
    )


def _is_live_only(output: NotebookNode) -> bool:
    is_widget = "application/vnd.jupyter.widget-view+json" in output.get("data", {})
    is_progress = output.get("name") == "stderr" and re.search(r"\r|compiling|\A\s*\Z", output.text)
    return is_widget or bool(is_progress)


def _write(path: Path, page: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8")
