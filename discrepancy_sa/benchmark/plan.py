"""The benchmark's arguments, checked before any work: what to simulate, and what to score."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._options import as_list, listing, require_choice, require_choices, require_whole
from .._references import require_distinct_helpers
from ..measures import MEASURES
from ..measures.catalogue import Measure
from ..rcompat import protocol as authors
from ..simulation import Settings, Simulation
from . import designs, independent
from .given_models import FEWEST_INPUTS, GivenModel, Models, find_models
from .labelled import JANSEN, MeasureEntry, Method, find_labelled

PROTOCOLS = ("authors", "independent")


class Task(NamedTuple):
    """All that a worker needs to make one simulation."""

    name: str  # its id in the design, or else its row's label
    protocol: str
    seed: int
    settings: Settings
    model: GivenModel | None  # None for a random metafunction

    @property
    def label(self) -> str:
        """The words with which an error names the simulation."""
        of_model = f"model {self.model.name!r}, " if self.model else ""
        size = f"{self.settings.n_runs:,} runs of {self.settings.d} inputs"
        return f"simulation {self.name} ({of_model}{size})"

    def simulate(self) -> Simulation:
        if self.model:
            return independent.simulate_given(self.model, self.settings, self.seed, self.name)
        if self.protocol == "authors":
            return authors.simulate(self.settings)
        return independent.simulate(self.settings, self.seed)


class Scoring(NamedTuple):
    """What is scored in each simulation, and how."""

    measures: Mapping[str, Measure | None]  # None for Jansen's estimate itself
    custom: Mapping[str, Method]
    against: str
    scale: str

    @property
    def names(self) -> list[str]:
        return [*self.measures, *self.custom]

    def is_built_in(self, name: str) -> bool:
        """Return whether that column runs no code of the user's, whatever its label."""
        measure = self.measures.get(name)
        return name not in self.custom and (measure is None or measure.name in MEASURES)


def plan_tasks(
    design: pd.DataFrame | None, protocol: str, seed: int, models: Models | str | None
) -> tuple[pd.DataFrame, list[Task]]:
    """Return the design as it will be run, and a task for each of its rows."""
    _check_protocol(protocol, seed, has_models=models is not None)
    table = designs.design() if design is None else design
    chosen: Sequence[GivenModel | None]
    if models is None:
        rows = designs.checked_settings(table, protocol)
        chosen, of_models = [None] * len(rows), {}
    else:
        chosen = given = _model_of_each_row(table, find_models(models))
        table = table.assign(d=[model.d for model in given], phi=np.nan)
        rows = designs.checked_settings(table.assign(phi=1), protocol, FEWEST_INPUTS)
        of_models = {"model": [model.name for model in given]}
    ids = table.get("id", table.index)
    tasks = [
        Task(str(name).removesuffix(".0"), protocol, seed, row, model)  # a row may be all floats
        for name, row, model in zip(ids, rows, chosen, strict=True)
    ]
    return table.assign(n_runs=[row.n_runs for row in rows], **of_models), tasks


def plan_scoring(
    measures: Sequence[MeasureEntry],
    custom: Mapping[str, Method] | None,
    against: str,
    scale: str,
    models: object,
) -> Scoring:
    """Return the measures by the names of their columns, none of which may replace another."""
    require_choice(against, (JANSEN, "truth"), "yardstick")
    require_choice(scale, ("minmax", "rank"), "scale")
    entries = _without_repeats(as_entries(measures))
    require_distinct_helpers(entries, models)
    found = [find_labelled(entry) for entry in entries]
    custom = dict(custom or {})
    names = [name for name, _ in found]
    if not names and not custom:
        raise ValueError("measures is empty; name at least one, such as 'symmetric'")
    columns = ["id", *designs.FACTORS, "n_runs", *(["model"] if models is not None else []), *names]
    if taken := [name for name in dict.fromkeys(names) if columns.count(name) > 1]:
        raise ValueError(
            f"more than one column would be named {listing(map(repr, taken))}; "
            "give each measure a name of its own, as in {'name': 'narrow', 'function': f}"
        )
    if taken := [name for name in names if name in designs.SETTING_COLUMNS]:
        raise ValueError(f"the measure {taken[0]!r} has the name of a setting; rename it")
    if taken := [name for name in custom if name in columns]:
        raise ValueError(f"the custom name(s) {listing(taken)} are in use; choose others")
    if others := [name for name, method in custom.items() if not callable(method)]:
        raise ValueError(f"the custom method(s) {listing(others)} must be functions of (x, y)")
    return Scoring(dict(found), custom, against, scale)


def as_entries(measures: object) -> list[MeasureEntry]:
    """Return the option `measures` as a list. One measure may be given bare, also as a dict."""
    return [measures] if isinstance(measures, Mapping) else as_list(measures)


def _check_protocol(protocol: str, seed: int, has_models: bool) -> None:
    require_choice(protocol, PROTOCOLS, "protocol")
    if require_whole(seed, "seed", 0) and protocol == "authors":
        raise ValueError(
            "the authors' protocol takes its seeds from the design's epsilon; "
            "to vary the seed, use protocol='independent'"
        )
    if has_models and protocol == "authors":
        raise ValueError(
            "the authors' protocol draws their random models; "
            "to run your own models, use protocol='independent'"
        )


def _model_of_each_row(table: pd.DataFrame, models: Mapping[str, GivenModel]) -> list[GivenModel]:
    """Return the model that each row names, or else the models in turn."""
    designs.require_table(table)
    if "model" in table:
        require_choices(table["model"], models, "model")
        return [models[name] for name in table["model"]]
    in_turn = list(models.values())
    # A model keeps its turn for a whole round of sizes, or it might always get the same size.
    per_round = designs.sizes_in_a_round(table)
    rounds = np.arange(len(table)) // per_round
    if per_round > 1 and "tau" in table:
        # Deal out one sampler's rounds and then the other's, or a model might get only one.
        samplers = table["tau"].to_numpy()[::per_round]
        rounds = samplers.argsort(kind="stable").argsort()[rounds]
    return [in_turn[number % len(in_turn)] for number in rounds]


def _without_repeats(measures: list[MeasureEntry]) -> list[MeasureEntry]:
    """Drop a name or function that is given twice. Dicts stay, as options may not be comparable."""
    return [
        one
        for place, one in enumerate(measures)
        if isinstance(one, Mapping) or one not in measures[:place]
    ]
