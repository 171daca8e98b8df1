"""Links are written for the repository, as GitHub shows it. Here they are turned to the site."""

import os
import re
import shutil
from pathlib import Path
from urllib.parse import quote, unquote

_TARGET = re.compile(r"(?<=\]\()[^()\s#:]+(?=[#)])")


class Links:
    """Copies to `sources` whatever a page links to, from this run's `folder` or else `root`.

    The site has the repository's layout, except that the notebooks stand at its top.
    """

    def __init__(self, root: Path, folder: Path, sources: Path) -> None:
        self._root, self._folder, self._sources = root, folder, sources
        self._pages: set[Path] = set()

    def add_page(self, path: Path) -> None:
        if path not in self._pages:
            self._pages.add(path)
            text = self.turned(path.read_text("utf-8"), path)
            self._place(path).parent.mkdir(parents=True, exist_ok=True)
            self._place(path).write_text(text, "utf-8")

    def turned(self, markdown: str, page: Path) -> str:
        """The Markdown of the file `page`, with links that work from its place in the site."""

        def turn(found: re.Match[str]) -> str:
            target = Path(os.path.normpath(page.parent / unquote(found[0])))
            if target.is_dir():
                target /= "README.md"
            if not (target.is_file() and target.is_relative_to(self._root)):
                return found[0]  # code such as f[0](x), or a broken link, which Sphinx reports
            self._bring(target)
            return quote(
                Path(os.path.relpath(self._place(target), self._place(page).parent)).as_posix()
            )

        return _TARGET.sub(turn, markdown)

    def _place(self, path: Path) -> Path:
        if path.suffix == ".ipynb":
            return self._sources / path.name
        return self._sources / path.relative_to(self._root)

    def _bring(self, path: Path) -> None:
        if path.suffix == ".md":
            self.add_page(path)
        elif path.suffix != ".ipynb":  # every notebook is a page already
            fresh = self._folder / path.relative_to(self._root)
            self._place(path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(fresh if fresh.is_file() else path, self._place(path))
