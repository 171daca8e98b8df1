"""Links are written for the repository, as GitHub shows it, and rewritten here for the site."""

import os
import re
import shutil
from collections.abc import Collection
from pathlib import Path
from urllib.parse import quote, unquote

from ..gallery import FIGURE_NAME

# A Markdown link or image whose target is a local file.
_LINK = re.compile(
    r"(?P<mark>!?)\[(?P<text>(?:[^\[\]]|\[[^\[\]]*\])*)\]"
    r"\((?P<target>[^()\s#:]+)(?:#(?P<anchor>[^()\s]*))?\)"
)


class Links:
    """Rewrites links, and copies their targets to `sources` from this run's `folder` or `root`.

    The site has the repository's layout, except that the notebooks stand at its top. A study's site
    has `only` some notebooks, and the files in its `folder`. Other links become plain text there.
    `shown` names the figures that have an anchor. A link to another leads to its notebook's top.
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
        """Copy a Markdown file to the sources with its links rewritten, unless that is done."""
        if path not in self._pages:
            self._pages.add(path)
            text = self.rewritten(path.read_text("utf-8"), path)
            self._in_sources(path).parent.mkdir(parents=True, exist_ok=True)
            self._in_sources(path).write_text(text, "utf-8")

    def rewritten(self, markdown: str, page: Path) -> str:
        """Return Markdown from the file `page` with links that work in the site."""

        def rewrite(link: re.Match[str]) -> str:
            target = Path(os.path.normpath(page.parent / unquote(link["target"])))
            if target.is_dir():
                target /= "README.md"
            if not (target.is_relative_to(self._root) and self._newest(target).is_file()):
                return link[0]  # code such as f[0](x), or a broken link, which Sphinx reports
            text = self.rewritten(link["text"], page)  # it may be an image
            if not self._is_in_site(target):
                return text
            self._copy_to_sources(target)
            return f"{link['mark']}[{text}]({self._address(target, link['anchor'], page)})"

        return _LINK.sub(rewrite, markdown)

    def _address(self, target: Path, anchor: str | None, page: Path) -> str:
        """Return the relative URL of `target` and its anchor, as seen from `page` in the site."""
        path = Path(os.path.relpath(self._in_sources(target), self._in_sources(page).parent))
        if anchor in self._shown:
            # MyST knows only the anchors of headings. conf.py lets "built:" pass unchecked.
            return f"built:{quote(path.with_suffix('.html').as_posix())}#{anchor}"
        if not anchor or (target.suffix == ".ipynb" and FIGURE_NAME.match(anchor)):
            return quote(path.as_posix())
        return f"{quote(path.as_posix())}#{anchor}"

    def _newest(self, path: Path) -> Path:
        """Return this run's version of a file of the repository, or else the file itself."""
        fresh = self._folder / path.relative_to(self._root)
        return fresh if fresh.is_file() else path

    def _is_in_site(self, path: Path) -> bool:
        if self._only is None:
            return True
        if path.suffix in (".ipynb", ".md"):
            return path in self._only
        return self._newest(path) != path

    def _in_sources(self, path: Path) -> Path:
        """Return the place of a file of the repository among the site's sources."""
        if path.suffix == ".ipynb":
            return self._sources / path.name
        return self._sources / path.relative_to(self._root)

    def _copy_to_sources(self, path: Path) -> None:
        if path.suffix == ".md":
            self.add_page(path)
        elif path.suffix != ".ipynb":  # every notebook is a page already
            self._in_sources(path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(self._newest(path), self._in_sources(path))
