"""Links are written for the repository, as GitHub shows it. Here they are turned to the site."""

import os
import re
import shutil
from collections.abc import Collection
from pathlib import Path
from urllib.parse import quote, unquote

from ..gallery import FIGURE_NAME

_LINK = re.compile(
    r"(?P<mark>!?)\[(?P<text>(?:[^\[\]]|\[[^\[\]]*\])*)\]"
    r"\((?P<target>[^()\s#:]+)(?:#(?P<place>[^()\s]*))?\)"
)


class Links:
    """Copies to `sources` whatever a page links to, from this run's `folder` or else `root`.

    The site has the repository's layout, except that the notebooks stand at its top. A study's site
    has `only` some notebooks, and the files in its `folder`. Other links become plain text there.
    A link to a figure that is not among those `shown`, by name, leads to the top of its notebook.
    """

    def __init__(
        self,
        root: Path,
        folder: Path,
        sources: Path,
        shown: Collection[str] = (),
        only: Collection[Path] | None = None,
    ) -> None:
        self._root, self._folder, self._sources, self._only = root, folder, sources, only
        self._shown = shown
        self._pages: set[Path] = set()

    def add_page(self, path: Path) -> None:
        if path not in self._pages:
            self._pages.add(path)
            text = self.turned(path.read_text("utf-8"), path)
            self._place(path).parent.mkdir(parents=True, exist_ok=True)
            self._place(path).write_text(text, "utf-8")

    def turned(self, markdown: str, page: Path) -> str:
        """The Markdown of the file `page`, with links that work from its place in the site."""

        def turn(link: re.Match[str]) -> str:
            target = Path(os.path.normpath(page.parent / unquote(link["target"])))
            if target.is_dir():
                target /= "README.md"
            if not (target.is_relative_to(self._root) and self._newest(target).is_file()):
                return link[0]  # code such as f[0](x), or a broken link, which Sphinx reports
            text = self.turned(link["text"], page)  # it may be an image
            if not self._is_in_site(target):
                return text
            self._bring(target)
            return f"{link['mark']}[{text}]({self._address(target, link['place'], page)})"

        return _LINK.sub(turn, markdown)

    def _address(self, target: Path, place: str | None, page: Path) -> str:
        path = Path(os.path.relpath(self._place(target), self._place(page).parent))
        if place in self._shown:
            # MyST knows only the places of headings. conf.py lets "built:" pass unchecked.
            return f"built:{quote(path.with_suffix('.html').as_posix())}#{place}"
        if not place or (target.suffix == ".ipynb" and FIGURE_NAME.match(place)):
            return quote(path.as_posix())
        return f"{quote(path.as_posix())}#{place}"

    def _newest(self, path: Path) -> Path:
        fresh = self._folder / path.relative_to(self._root)
        return fresh if fresh.is_file() else path

    def _is_in_site(self, path: Path) -> bool:
        if self._only is None:
            return True
        if path.suffix in (".ipynb", ".md"):
            return path in self._only
        return self._newest(path) != path

    def _place(self, path: Path) -> Path:
        if path.suffix == ".ipynb":
            return self._sources / path.name
        return self._sources / path.relative_to(self._root)

    def _bring(self, path: Path) -> None:
        if path.suffix == ".md":
            self.add_page(path)
        elif path.suffix != ".ipynb":  # every notebook is a page already
            self._place(path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(self._newest(path), self._place(path))
