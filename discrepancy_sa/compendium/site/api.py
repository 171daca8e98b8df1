"""The API's pages. Sphinx fills them from the docstrings."""

import inspect
import re
from pathlib import Path
from textwrap import indent
from types import ModuleType

import discrepancy_sa

from ... import analysis
from ...measures import MEASURES


def api_pages(reference: Path) -> dict[str, str]:
    """Return each API page's text by file name. A module's page has only names in `reference`."""
    promised = set(re.findall(r"`(?:\w+\.)*(\w+)", reference.read_text("utf-8")))
    calls = sorted(discrepancy_sa.__all__, key=str.lower)
    # The brackets hide the arguments of the results' classes, which no user calls.
    results = [f"{name}()" for name in analysis.__all__ if name[0].isupper()]
    pages = {
        "api/calls.rst": _page("The main calls", discrepancy_sa, calls),
        "api/results.rst": _page("What they return", analysis, results),
    }
    for name in dir(discrepancy_sa):
        module = getattr(discrepancy_sa, name)
        if inspect.ismodule(module):
            offered = getattr(module, "__all__", vars(module))
            names = [one for one in offered if one in promised and _is_documented_in(one, module)]
            if names:
                pages[f"api/module_{name}.rst"] = _page(f"The {name} module", module, names)
    return pages


def _is_documented_in(name: str, module: ModuleType) -> bool:
    """Tell whether the module defines this function or class, and the package's top lacks it."""
    member = getattr(module, name)
    is_own = callable(member) and member.__module__.startswith(module.__name__)
    return is_own and name not in discrepancy_sa.__all__


def _page(title: str, module: ModuleType, names: list[str]) -> str:
    """Return the reStructuredText of a page that documents these names of a module."""
    blocks = [f"{title}\n{'=' * len(title)}"]
    for name in names:
        kind = "autoclass" if name[0].isupper() else "autofunction"
        blocks.append(f".. {kind}:: {module.__name__}.{name}")
        if name == "analyze":
            blocks.append(indent(_table_of_measures(), "   "))
    return "\n\n".join(blocks) + "\n"


def _table_of_measures() -> str:
    rows = [f"* - ``{name}``\n  - {one.description}" for name, one in MEASURES.items()]
    return ".. rubric:: The measures\n\n.. list-table::\n\n" + indent("\n".join(rows), "   ")
