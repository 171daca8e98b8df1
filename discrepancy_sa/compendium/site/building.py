"""Gathering a site's sources in a scratch folder, and running Sphinx on them."""

import gc
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.util import find_spec
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbformat import NotebookNode

from ..._options import listing
from ..files.folders import is_quick
from ..gallery import Exhibit, exhibits
from ..runner.rebuild import read_notebook
from .api import api_pages
from .front import front_page, study_front_page
from .links import Links
from .pages import notebook_page, shown_figures

# The modules that building a site needs.
_BUILDERS = ("sphinx", "myst_nb", "numpydoc", "sphinx_book_theme", "sphinx-mathjax-offline")
_FILE_LIST = ".files"  # lists the files that a build wrote, which alone the next may remove


def build_site(
    root: Path, folder: Path, executed: Mapping[Path, NotebookNode], quick: bool
) -> Path:
    """Build `folder`/report, and return its front page.

    Notebooks that are not in `executed`, and figures and tables that are not in `folder`,
    come from the repository at `root`. A warning is an error, and leaves the old site in place.
    """
    quick = quick or any(map(is_quick, folder.glob("data/*.json")))
    with _scratch_folders() as (sources, built):
        images = [*root.glob("figures/fig*.png"), *folder.glob("figures/fig*.png")]
        figures = exhibits({path.name: path for path in images}.values(), root / "notebooks")
        notebooks = {
            path: executed.get(path) or read_notebook(path, path.read_bytes())
            for path in sorted(root.glob("notebooks/*.ipynb"))
        }
        shown = [one.image.stem for one in shown_figures(notebooks, figures)]
        links = Links(root, folder, sources, shown)
        for path, notebook in notebooks.items():
            page = notebook_page(notebook, path, figures, links, downloadable=True)
            nbformat.write(page, sources / path.name)
        manual = [root / "README.md", *sorted(root.glob("docs/*.md")), root / "figures/README.md"]
        for path in manual:
            links.add_page(path)

        pages = api_pages(root / "docs" / "reference.md")
        pages["index.md"] = front_page(root, list(notebooks), manual, figures)
        (sources / "api").mkdir()
        for name, text in pages.items():
            (sources / name).write_text(text, "utf-8")

        _run_sphinx(root, sources, built, tags=["quick"] if quick else [])
        _copy_figures(figures, built)
        return _publish(built, folder / "report")


def build_study_site(
    root: Path, folder: Path, executed: Mapping[Path, NotebookNode], front: str, quick: bool
) -> Path:
    """Build a study's site from its `executed` notebooks and files, and return its front page.

    `front` is the Markdown of the front page, with links that are relative to `folder`.
    """
    with _scratch_folders() as (sources, built):
        saved = exhibits(folder.glob("figures/fig*.png"), root / "notebooks")
        figures = shown_figures(executed, saved)
        links = Links(root, folder, sources, [one.image.stem for one in figures], only=executed)
        for path, notebook in executed.items():
            page = notebook_page(notebook, path, figures, links)
            nbformat.write(page, sources / path.name)
        text = study_front_page(
            links.rewritten(front, root / "index.md"), sorted(executed), figures
        )
        (sources / "index.md").write_text(text, "utf-8")
        _run_sphinx(root, sources, built, tags=["study", "quick"] if quick else ["study"])
        _copy_figures(figures, built)
        return _publish(built, folder / "report")


@contextmanager
def _scratch_folders() -> Iterator[tuple[Path, Path]]:
    """Yield temporary folders for the sources and the pages, if the builders are installed."""
    for module in _BUILDERS:
        if not find_spec(module):
            raise ModuleNotFoundError(name=module)
    with TemporaryDirectory() as scratch:
        sources = Path(scratch).resolve() / "sources"
        sources.mkdir()
        yield sources, sources.with_name("html")


def _run_sphinx(root: Path, sources: Path, built: Path, tags: list[str]) -> None:
    """Build HTML from `sources` into `built`, and raise ValueError on any warning."""
    from sphinx.application import Sphinx
    from sphinx.util.console import strip_escape_sequences
    from sphinx.util.docutils import docutils_namespace, patch_docutils

    settings, trees, warnings = root / "docs" / "site", sources.with_name("trees"), StringIO()
    gc.disable()  # the collector would scan Sphinx's trees often, and free little
    try:
        with patch_docutils(settings), docutils_namespace():
            Sphinx(
                sources, settings, built, trees, "html", status=None, warning=warnings, tags=tags
            ).build()
    finally:
        gc.enable()
    if problems := strip_escape_sequences(warnings.getvalue()).strip():
        problems = problems.replace(f"{sources}{os.sep}", "")
        raise ValueError(f"the site was not built; mend these, then use --site-only:\n{problems}")


def _copy_figures(figures: list[Exhibit], built: Path) -> None:
    """Copy the figures' PNG and PDF files to the site. Sphinx skips links in raw HTML."""
    (built / "_images").mkdir(exist_ok=True)
    for figure in figures:
        for path in filter(Path.exists, (figure.image, figure.pdf)):
            shutil.copy(path, built / "_images")


def _publish(built: Path, report: Path) -> Path:
    """Replace the last build's files in `report` by those in `built`, and return the front page.

    Any other file is left alone. If one has the name of a new file, nothing is changed.
    """
    new, present, file_list = _files_in(built), _files_in(report), report / _FILE_LIST
    if file_list.exists():
        ours = present & set(file_list.read_text("utf-8").splitlines())
    else:
        ours = present & new if _is_unlisted_site(report) else set()
    if in_the_way := sorted((present & new) - ours):
        raise ValueError(
            f"the site would replace files in {report} that it did not write: "
            f"{listing(in_the_way)}; move them away, or use another --output-dir"
        )
    for name in ours:
        (report / name).unlink()
    report.mkdir(parents=True, exist_ok=True)
    file_list.write_text("\n".join(sorted(new)), "utf-8")  # first, in case the move is cut short
    shutil.copytree(built, report, dirs_exist_ok=True, copy_function=shutil.move)
    return report / "index.html"


def _files_in(folder: Path) -> set[str]:
    """Return the relative paths of all files in `folder` and below it."""
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def _is_unlisted_site(report: Path) -> bool:
    """Tell whether `report` holds our site from a release that kept no list of its files."""
    inventory = report / "objects.inv"
    return inventory.is_file() and b"\n# Project: discrepancy-sa\n" in inventory.read_bytes()
