"""The list of the files that runs have written to a folder, which keeps two studies apart.

Each file is listed with its *facts*: the settings, the code and the tables that it was made from.
There is one rule. Before a file is written, every listed file that disagrees with it on a fact is
deleted, and so is the site. A file that is not listed is the user's, and is never touched.
"""

import json
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from tempfile import gettempdir
from typing import Any

from filelock import FileLock

from ..._files import replacing
from .folders import RESULT_SUFFIXES, read_record, result_files

Facts = Mapping[str, Any]

_LIST = "written.json"  # in the folder
_BENCHMARK_TABLE = "data/benchmark.csv"  # the only one that the notebooks of a study draw
_SITE_LIST = Path("report", ".files")  # the site's builder lists its own files there


def digest(content: bytes) -> str:
    """Return the SHA-256 of a file's content. Under the file's name, it serves as a fact."""
    return sha256(content).hexdigest()


def disagree(one: Facts, other: Facts) -> bool:
    """Return whether a fact that both have differs between them."""
    return any(one[name] != other[name] for name in one.keys() & other.keys())


class Ledger:
    """The listed files of `folder`, by their paths within it. `root` is the repository."""

    def __init__(self, root: Path, folder: Path) -> None:
        self._root, self.folder = root, folder

    def read(self) -> dict[str, Facts]:
        """Return the facts of each listed file."""
        try:
            listed = json.loads((self.folder / _LIST).read_bytes())["files"]
        except FileNotFoundError:
            return self._of_an_older_release()
        except (ValueError, KeyError, TypeError):
            raise ValueError(f"{self.folder / _LIST} is no list of files; move it away") from None
        return {name: facts for name, facts in listed.items() if self._is_ours(name, facts)}

    def admit(self, files: Mapping[str, Facts], spared: Collection[str] = ()) -> list[str]:
        """List files that are about to be written, and delete those that disagree with them.

        Returns the names of the others that were deleted. Those in `spared` stay in any case.
        """
        with self._editing() as listed:
            self.require_free(files, listed)
            stale = [
                name
                for name, facts in listed.items()
                if name not in spared and any(disagree(facts, new) for new in files.values())
            ]
            is_news = any(listed.get(name) != facts for name, facts in files.items())
            if stale or is_news:  # either makes the site out of date
                self._delete_with_site(stale, listed)
            listed.update(files)
        return [name for name in stale if name not in files]

    def remove(self, is_unwanted: Callable[[str, Facts], bool]) -> list[str]:
        """Delete the listed files for whose name and facts `is_unwanted` is true. Return those."""
        with self._editing() as listed:
            if unwanted := [name for name, facts in listed.items() if is_unwanted(name, facts)]:
                self._delete_with_site(unwanted, listed)
        return unwanted

    def require_free(self, names: Iterable[str], listed: Collection[str]) -> None:
        """Refuse names that belong to files of the user's."""
        for name in names:
            if name not in listed and (self.folder / name).exists():
                raise ValueError(
                    f"this run would replace {self.folder / name}, which you made or edited; "
                    "move it away, or choose another folder"
                )

    @contextmanager
    def _editing(self) -> Iterator[dict[str, Facts]]:
        """Yield the list, and then save it. Notebooks that run side by side take turns."""
        self.folder.mkdir(parents=True, exist_ok=True)
        lock = Path(gettempdir(), f"discrepancy-sa-{digest(bytes(self.folder))}.lock")
        with FileLock(lock):
            listed = self.read()
            yield listed
            content = {"format_version": 1, "files": dict(sorted(listed.items()))}
            with replacing(self.folder / _LIST) as draft:
                draft.write_bytes(f"{json.dumps(content, indent=1)}\n".encode())

    def _delete_with_site(self, names: list[str], listed: dict[str, Facts]) -> None:
        """Delete the site and then these files, and take them off the list."""
        site = self.folder / _SITE_LIST
        pages = site.read_text("utf-8").splitlines() if site.exists() else []
        paths = [*(site.parent / page for page in pages), site, *(self.folder / n for n in names)]
        for path in filter(self._holds, paths):
            path.unlink(missing_ok=True)
            with suppress(OSError):  # at the first folder that is not empty
                for parent in path.relative_to(self.folder).parents[:-1]:
                    (self.folder / parent).rmdir()
        for name in names:
            del listed[name]

    def _holds(self, path: Path) -> bool:
        """Return whether a path stays inside the folder. A list may have come from anybody."""
        return path.is_relative_to(self.folder) and ".." not in path.parts

    def _is_ours(self, name: str, facts: Facts) -> bool:
        """Return whether a listed file is ours. A result always is, and others until edited."""
        if name.partition("/")[0] in RESULT_SUFFIXES:
            return True
        path = self.folder / name
        return path.is_file() and digest(path.read_bytes()) == facts.get(name)

    def _of_an_older_release(self) -> dict[str, Facts]:
        """List the results in a folder that has no list, as made from its table of simulations.

        They have the names of published files. A table has a record, and figures come with tables.
        """
        named = [name for name in result_files(self.folder) if (self._root / name).exists()]
        data = [name for name in named if read_record((self.folder / name).with_suffix(".json"))]
        figures = [name for name in named if name.startswith("figures/")] if data else []
        facts = {}
        if _BENCHMARK_TABLE in data:
            facts[_BENCHMARK_TABLE] = digest((self.folder / _BENCHMARK_TABLE).read_bytes())
        return dict.fromkeys([*data, *figures], facts)
