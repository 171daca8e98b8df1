"""Gathering the site's sources in a scratch folder, and running Sphinx on them."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from ..folders import is_quick
from ..gallery import exhibits
from ..rebuild import read_notebook
from .api import api_pages
from .front import front_page
from .links import Links
from .pages import notebook_page

_BUILDERS = ("sphinx", "myst_nb", "numpydoc", "sphinx_book_theme", "sphinx-mathjax-offline")


def build_site(
    root: Path, folder: Path, executed: Mapping[Path, NotebookNode], quick: bool
) -> Path:
    """Build `folder`/report, and return its front page.

    Notebooks that are not in `executed`, and figures and tables that are not in `folder`,
    come from the repository at `root`. A warning is an error, and leaves the old site in place.
    """
    for module in _BUILDERS:
        if not find_spec(module):
            raise ModuleNotFoundError(name=module)
    quick = quick or any(map(is_quick, folder.glob("data/*.json")))
    report = folder / "report"
    with tempfile.TemporaryDirectory() as scratch:
        sources = Path(scratch).resolve() / "sources"
        _gather(root, folder, executed, sources)
        built = _run_sphinx(root, sources, quick)
        for figure in sources.glob("figures/*.png"):  # Sphinx does not follow our <img> tags
            shutil.copy(figure, built / "_images")
        for name in ("_downloads", "_images"):  # their names change, so old ones would pile up
            shutil.rmtree(report / name, ignore_errors=True)
        shutil.copytree(built, report, dirs_exist_ok=True)
    return report / "index.html"


def _gather(root: Path, folder: Path, executed: Mapping[Path, NotebookNode], sources: Path) -> None:
    (sources / "figures").mkdir(parents=True)
    for figure in [*root.glob("figures/*.png"), *folder.glob("figures/*.png")]:
        shutil.copy(figure, sources / "figures")
    figures = exhibits(sources / "figures", root / "notebooks")
    links = Links(root, folder, sources)

    notebooks = sorted(root.glob("notebooks/*.ipynb"))
    for path in notebooks:
        notebook = executed.get(path) or read_notebook(path, path.read_bytes())
        nbformat.write(notebook_page(notebook, path, figures, links), sources / path.name)
    manual = [root / "README.md", *sorted(root.glob("docs/*.md")), root / "figures" / "README.md"]
    for path in manual:
        links.add_page(path)

    pages = api_pages(root / "docs" / "reference.md")
    pages["index.md"] = front_page(root, notebooks, manual, figures)
    (sources / "api").mkdir()
    for name, text in pages.items():
        (sources / name).write_text(text, "utf-8")


def _run_sphinx(root: Path, sources: Path, quick: bool) -> Path:
    built = sources.with_name("html")
    command: list[str | Path] = [sys.executable, "-m", "sphinx", sources, built]
    command += ["--conf-dir", root / "docs" / "site", "--doctree-dir", sources.with_name("trees")]
    command += ["--fail-on-warning", "--quiet", "--no-color"]
    if quick:
        command += ["--tag", "quick"]
    path = os.pathsep.join(filter(None, [str(root), os.environ.get("PYTHONPATH")]))
    done = subprocess.run(
        command, env={**os.environ, "PYTHONPATH": path}, capture_output=True, text=True
    )
    if done.returncode:
        problems = done.stderr.replace(f"{sources}{os.sep}", "").strip()
        raise ValueError(f"the site was not built; mend these, then use --site-only:\n{problems}")
    return built
