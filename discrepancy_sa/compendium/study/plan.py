"""A study: the notebooks that take its parameters, and those that draw their tables."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ..._options import listing, require_choice
from ..files.sources import Computed, needs_of, settings_of
from ..published import as_json, edited_settings, published_settings
from ..runner.rebuild import read_notebook
from ..settings import check_settings
from ..summary import as_markdown


@dataclass(frozen=True)
class Study:
    settings: dict[Path, dict[str, Any]]  # of each notebook to run, with the study's put in
    given: dict[str, Any]
    published: dict[str, dict[str, Any]]
    summarised: bool  # whether one of its notebooks makes the summary table

    def parameters(self, path: Path) -> dict[str, Any]:
        """Those of the study's parameters that this notebook takes."""
        return {name: value for name, value in self.given.items() if name in self.settings[path]}


def plan_study(
    root: Path, sources: Sequence[Path], given: Mapping[str, Any], only: Sequence[Path] = ()
) -> Study:
    """The study of the `given` parameters and of any edited in the cells. It refuses a bad one."""
    notebooks = {path: read_notebook(path, path.read_bytes()) for path in sources}
    cells = {path: settings_of(notebook) for path, notebook in notebooks.items()}
    needs = {path: needs_of(notebook) for path, notebook in notebooks.items()}
    for name in given:
        require_choice(name, _by_breadth(cells), "parameter")

    chosen = set(only) or {
        path for path in sources if cells[path].keys() & given or edited_settings(root, [path])
    }
    # A table is made afresh for those who draw it, or it might be an earlier study's.
    drawn = {table for path in chosen for table in needs[path].draws}
    chosen |= {path for path in sources if needs[path].saves & drawn}
    if not only:
        made = {table for path in chosen for table in needs[path].saves}
        chosen |= {path for path in sources if needs[path].draws & made}
    if unused := [name for name in given if not any(name in cells[path] for path in chosen)]:
        raise ValueError(f"none of the notebooks after --only takes {listing(unused)}")

    settings = {
        path: {name: given.get(name, value) for name, value in cells[path].items()}
        for path in sorted(chosen)
    }
    for values in settings.values():
        # A notebook that computes a setting is left to make this check itself.
        if not any(isinstance(value, Computed) for value in values.values()):
            check_settings(values)
    summarised = any("summary" in needs[path].saves for path in chosen)
    return Study(settings, dict(given), published_settings(root), summarised)


def _by_breadth(cells: Mapping[Path, Mapping[str, object]]) -> list[str]:
    """All parameters. A message lists the first few, so the benchmark's lead."""
    leading = sorted(cells, key=lambda path: "benchmark" not in path.stem)
    return list(dict.fromkeys(name for path in leading for name in cells[path]))


def front_page(study: Study, folder: Path) -> str:
    """The Markdown that opens the study's site."""
    parts = [
        "# A study with your own parameters",
        "These pages run notebooks of discrepancy-sa with the parameters below. Their figures and "
        "numbers come from this run. They are not the results of Puy, Roy and Saltelli's paper.",
        "## Parameters",
        "Values in bold are not the published ones.",
        _parameter_table(study),
    ]
    if study.summarised:
        parts += [
            "## Summary",
            "In each simulation a measure gets a mark, r, which is 1 if it ranks the inputs just "
            "as the total-order indices do. Half of its marks lie between the quartiles. The last "
            "columns count its negative marks, and the simulations in which it has a mark.",
            as_markdown(pd.read_csv(folder / "data" / "summary.csv", converters={"measure": str})),
            "Download this table as [CSV](data/summary.csv) or [LaTeX](data/summary.tex), or "
            "[the marks of every simulation](data/benchmark.csv).",
        ]
    return "\n\n".join(parts) + "\n"


def _parameter_table(study: Study) -> str:
    takers: dict[tuple[str, str, str], list[str]] = {}
    for path, settings in study.settings.items():
        published = study.published.get(path.stem, {})
        for name, value in as_json(settings).items():
            usual = _code(published[name]) if name in published else ""
            shown = f"**{_code(value)}**" if published.get(name, value) != value else _code(value)
            link = f"[{path.stem.partition('_')[0]}]({path.name})"
            takers.setdefault((f"`{name}`", shown, usual), []).append(link)
    rows = [f"| {' | '.join(row)} | {', '.join(links)} |" for row, links in takers.items()]
    return "\n".join(
        ["| Parameter | This study | Published | Notebooks |", "|---|---|---|---|", *rows]
    )


def _code(value: object) -> str:
    """As code in a table's cell, which shows any text as it is. A file goes by its name alone."""
    text = re.sub(r"(?<=')[^']*[/\\](?=[^'/\\]+\.py:)", "", repr(value))
    return "`" + text.replace("`", "'").replace("|", r"\|") + "`"
