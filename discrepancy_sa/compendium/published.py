"""The published settings: those under which a notebook may replace its files in the repository.

A reader who changes 512 to 24 in a `parameters` cell, and saves the notebook, has left no trace of
the 512. So notebooks/published.json keeps each cell's values. To publish other ones, change the
cell and run `python -m discrepancy_sa.compendium.published`.
"""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from .._files import replacing
from .._options import listing
from .files.folders import find_root
from .files.sources import Computed, saves, settings_of

_LIST = Path("notebooks", "published.json")


class Owner(NamedTuple):
    """The notebook that saves a file."""

    settings: dict[str, Any]  # its published ones
    cells: list[str]  # their sources

    def is_running(self, variables: Mapping[str, Any]) -> bool:
        """Return whether a kernel with these variables seems to be running this notebook.

        It must have all the settings. If there are none, it must be in one of the cells.
        """
        if self.settings:
            return self.settings.keys() <= variables.keys()
        return variables.get("In", [""])[-1].strip() in filter(None, self.cells)


def published_settings(root: Path) -> dict[str, dict[str, Any]]:
    """Return the published settings by the notebook's name."""
    return _read(root / _LIST) if (root / _LIST).exists() else {}


def owner_of(root: Path, name: str) -> Owner | None:
    """Return the notebook whose code saves the figure or table `name`, if there is one.

    A published notebook comes first. Another counts only if it has no settings to be changed.
    """
    published = published_settings(root)
    for path in sorted(root.glob("notebooks/*.ipynb"), key=lambda one: one.stem not in published):
        with suppress(ValueError):  # a broken notebook saves nothing
            notebook = _read(path)
            if saves(notebook, name) and (path.stem in published or not settings_of(notebook)):
                cells = ["".join(cell["source"]).strip() for cell in notebook["cells"]]
                return Owner(published.get(path.stem, {}), cells)
    return None


def changes(published: Mapping[str, Any], values: Mapping[str, object]) -> dict[str, Any]:
    """Return those of the `values` that are published settings and have been changed."""
    given = {name: as_json(values[name]) for name in published if name in values}
    return {name: value for name, value in given.items() if value != published[name]}


def setting_facts(published: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """Return a notebook's settings as facts for a folder's ledger.

    Two notebooks mean the same setting only if they agree on its name and its published value.
    """
    return {
        f"{name} (published: {usual})": values[name]
        for name, usual in published.items()
        if name in values and not isinstance(values[name], Computed)
    }


def edited_settings(root: Path, notebooks: Iterable[Path]) -> dict[str, Any]:
    """Return the values in these notebooks' `parameters` cells that are not the published ones."""
    published = published_settings(root)
    edited: dict[str, Any] = {}
    for path in notebooks:
        if path.stem in published:
            edited |= changes(published[path.stem], settings_of(_read(path)))
    return edited


def as_json(value: object) -> Any:
    """Return a setting as plain JSON values, for a record. A function becomes "module:name"."""
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        return value.tolist()
    if isinstance(value, Mapping):
        return {str(key): as_json(one) for key, one in value.items()}
    if isinstance(value, list | tuple | range):
        return [as_json(one) for one in value]
    if value is None or isinstance(value, str | int | float):
        return value
    if hasattr(value, "__qualname__"):
        return f"{value.__module__}:{value.__qualname__}"
    if hasattr(value, "dist") and hasattr(value, "args") and hasattr(value, "kwds"):  # SciPy's
        arguments = [*map(str, value.args), *(f"{key}={one}" for key, one in value.kwds.items())]
        return f"{value.dist.name}({', '.join(arguments)})"
    return str(value)


def spelled(settings: Mapping[str, object]) -> str:
    """Return the settings as Markdown for a message: `a = 1` and `b = 2`."""
    return listing(f"`{name} = {value!r}`" for name, value in settings.items())


def settings_in_cells(root: Path) -> dict[str, dict[str, Any]]:
    """Return what the `parameters` cells hold now, in the form of `published_settings`."""
    paths = sorted(root.glob("notebooks/*.ipynb"))
    return {path.stem: as_json(settings_of(_read(path))) for path in paths}


def _read(path: Path) -> Any:
    """Return the content of a JSON file."""
    try:
        return json.loads(path.read_text("utf-8"))
    except ValueError:
        raise ValueError(f"{path.name} is not valid JSON; mend it, or restore it") from None


def _publish(root: Path) -> None:
    """Write the values in the notebooks' cells to published.json."""
    with replacing(root / _LIST) as draft:
        draft.write_bytes(f"{json.dumps(settings_in_cells(root), indent=2)}\n".encode())


if __name__ == "__main__":
    _publish(find_root())
