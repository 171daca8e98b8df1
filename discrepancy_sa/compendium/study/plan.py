"""Choosing a study's notebooks: those that take its parameters, or draw the tables of these."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..._options import listing, require_choice
from ..files.sources import Computed, Needs, needs_of, settings_of
from ..published import changes, edited_settings, published_settings
from ..runner.rebuild import read_notebook
from ..settings import check_settings
from .parameters import with_absolute_paths

Settings = Mapping[Path, Mapping[str, Any]]  # by notebook

_BENCHMARK = "benchmark"  # the table of simulations
_PAPERS = "0"  # how the names of the paper's notebooks start


@dataclass(frozen=True)
class Study:
    """The notebooks that a study runs, and their settings."""

    settings: dict[Path, dict[str, Any]]  # of each notebook to run, with the study's put in
    given: dict[str, Any]  # by -f and -p
    published: dict[str, dict[str, Any]]  # the published settings, by the notebook's name
    summarised: bool  # whether one of its notebooks makes the summary table
    whole: dict[str, Any] = field(default_factory=dict)  # every setting, as study.yml lists them
    only: list[str] = field(default_factory=list)  # the numbers that a rerun needs after --only

    def parameters(self, path: Path) -> dict[str, Any]:
        """Return the values to set in a notebook: all but those that its own cell computes."""
        return {k: one for k, one in self.settings[path].items() if not isinstance(one, Computed)}

    @property
    def lacking(self) -> list[str]:
        """The changed settings that `whole` lacks: edited cells compute them, or differ on them."""
        changed = (changes(self.published.get(p.stem, {}), its) for p, its in self.settings.items())
        return sorted({name for names in changed for name in names} - self.whole.keys())


def plan_study(
    root: Path, sources: Sequence[Path], given: Mapping[str, Any], only: Sequence[Path] = ()
) -> Study:
    """Return the study of the `given` parameters and of any edited in cells, or refuse it."""
    notebooks = {path: read_notebook(path, path.read_bytes()) for path in sources}
    needs = {path: needs_of(notebook) for path, notebook in notebooks.items()}
    cells = {path: _settings_in_cell(path, notebook) for path, notebook in notebooks.items()}
    for name in given:
        require_choice(name, _parameter_names(cells), "parameter")
    if not only:
        _require_one_experiment(given, cells, needs)
    settings = {
        path: {name: given.get(name, value) for name, value in cell.items()}
        for path, cell in cells.items()
    }

    takers = {path for path in sources if cells[path].keys() & given}
    edited = {path for path in only or sources if edited_settings(root, [path])}
    # What would run without --only decides which settings the study's file lists.
    without_only = _with_drawers(_with_makers(takers | edited, needs), needs)
    chosen = _with_makers(set(only), needs) if only else without_only
    # A study's own file lists every setting, so one at its usual value may go unused.
    changed = {name for path in takers for name in changes(cells[path], given)}
    if unused := changed - {name for path in chosen for name in cells[path]}:
        raise ValueError(f"none of the notebooks after --only takes {listing(sorted(unused))}")
    for path in sorted(chosen):
        # A notebook that computes a setting is left to make this check itself.
        if not any(isinstance(value, Computed) for value in settings[path].values()):
            check_settings(settings[path])

    whole = _merged({path: settings[path] for path in sorted(chosen | without_only)})
    needs_only = only or _outsiders(whole, cells, needs)
    return Study(
        settings={path: settings[path] for path in sorted(chosen)},
        given=dict(given),
        published=published_settings(root),
        summarised=any("summary" in needs[path].saves for path in chosen),
        whole=whole,
        only=[path.stem.partition("_")[0] for path in sorted(chosen)] if needs_only else [],
    )


def _settings_in_cell(path: Path, notebook: Any) -> dict[str, Any]:
    """Return a notebook's own settings, with the paths in them taken from its folder."""
    settings = settings_of(notebook)
    plain = {name: one for name, one in settings.items() if not isinstance(one, Computed)}
    return settings | with_absolute_paths(plain, path.parent)


def _parameter_names(cells: Settings) -> list[str]:
    """Return all parameters' names, the benchmark's first, as a message lists only a few."""
    leading = sorted(cells, key=lambda path: _BENCHMARK not in path.stem)
    return list(dict.fromkeys(name for path in leading for name in cells[path]))


def _with_makers(chosen: set[Path], needs: Mapping[Path, Needs]) -> set[Path]:
    """Add the notebooks that make the tables which these draw, as no old table may be drawn."""
    drawn = {table for path in chosen for table in needs[path].draws}
    return chosen | {path for path in needs if needs[path].saves & drawn}


def _with_drawers(chosen: set[Path], needs: Mapping[Path, Needs]) -> set[Path]:
    """Add the notebooks that draw the tables which these make."""
    made = {table for path in chosen for table in needs[path].saves}
    return chosen | {path for path in needs if needs[path].draws & made}


def _outsiders(given: Collection[str], cells: Settings, needs: Mapping[Path, Needs]) -> list[str]:
    """Return the given names that seem to be meant for the benchmark, but have no part in it.

    They belong to a notebook beyond the paper, and come with parameters of the benchmark. A lone
    name also counts if it is one of those without its "s", as `measure` is.
    """
    inside = [path for path in cells if _BENCHMARK in needs[path].saves | needs[path].draws]
    of_benchmark = {name for path in inside for name in cells[path]}
    of_paper = {name for path in cells if path.name.startswith(_PAPERS) for name in cells[path]}
    plurals = {f"{name}s" for name in given} if len(given) == 1 else set()
    if of_benchmark.isdisjoint({*given, *plurals}):
        return []
    return [name for name in given if name not in of_benchmark | of_paper]


def _require_one_experiment(
    given: Collection[str], cells: Settings, needs: Mapping[Path, Needs]
) -> None:
    """Refuse a parameter that would run another notebook, and leave the benchmark as it was."""
    for name in _outsiders(given, cells, needs):
        owners = listing(path.stem for path in cells if name in cells[path])
        hint = f" (did you mean '{name}s'?)" if f"{name}s" in _parameter_names(cells) else ""
        raise ValueError(
            f"{name!r} belongs to {owners}, and has no part in the benchmark{hint}; "
            "leave it out, or name every notebook that you want after --only"
        )


def _merged(settings: Settings) -> dict[str, Any]:
    """Return the settings that have one plain value in all of these notebooks."""
    values: dict[str, list[Any]] = {}
    for its in settings.values():
        for name, value in its.items():
            values.setdefault(name, []).append(value)
    return {
        name: first
        for name, (first, *others) in values.items()
        if not isinstance(first, Computed) and all(other == first for other in others)
    }
