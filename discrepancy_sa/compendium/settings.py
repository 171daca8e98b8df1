"""Checks of the paper's notebooks' settings, which a notebook and `run_all.py` both make first."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import ceil
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .. import benchmark
from .._options import as_list, require_choice, require_whole
from ..benchmark.designs import SETTING_COLUMNS, checked_sizes
from ..benchmark.given_models import find_models
from ..benchmark.labelled import find_labelled
from ..benchmark.plan import as_entries, plan_tasks
from ..measures import PAPER_MEASURES
from ..measures.catalogue import KERNELS, Measure
from ..rcompat.sobol import MAX_POINTS
from .mistakes import plain_errors
from .published import as_json

_DESIGN = ("n_simulations", "n_base", "d")  # the settings that every `benchmark.design` takes
_RUN = ("protocol", "seed", "measures", "scale", "against", "models")  # those of `benchmark.run`
_PAPERS_D = [3, 50]  # the paper's range of the number of inputs
_LARGEST_SAMPLE = 4**11  # the most points for a figure; these take seconds, and some hundred MB


@dataclass(frozen=True)
class Experiment:
    """The settings in the record of a table of simulations. Those it lacks are the paper's."""

    measures: list[str] = field(default_factory=lambda: list(PAPER_MEASURES))  # the columns of r
    functions: dict[str, Any] = field(default_factory=dict)  # references or dicts, by column
    against: str = "jansen"
    protocol: str = "authors"
    highest_r: dict[str, float] = field(default_factory=dict)  # by model, where ties lower it
    warnings: list[str] = field(default_factory=list)  # those that `benchmark.run` gave

    @classmethod
    def from_record(cls, parameters: Mapping[str, Any]) -> "Experiment":
        return cls(**{name: parameters[name] for name in cls.__annotations__ if name in parameters})

    def measure(self, name: str) -> Measure | None:
        """Return the measure behind a column, with its options, or None for Jansen's estimate."""
        return find_labelled(self.functions.get(name, name))[1]

    @property
    def yardstick(self) -> str:
        return "Jansen's estimator" if self.against == "jansen" else "the true total-order indices"


def record_of(results: pd.DataFrame, options: Mapping[str, Any], **ranges: Any) -> dict[str, Any]:
    """Return the parameters to save with the `results` of `benchmark.run`.

    The table has the last word, as an edited call may not have used the `options` or `ranges`.
    A range that its column did not come from is None, as is d with a user's models. `sizes`
    is recorded only if it was given.
    """
    columns = [name for name in results if name not in SETTING_COLUMNS]
    entries = {find_labelled(one)[0]: one for one in as_entries(options["measures"])}
    functions = {name: one for name, one in entries.items() if name in columns and one != name}
    drawn = benchmark.design(min(len(results), MAX_POINTS), **ranges)
    matches = {name: np.array_equal(results[name], drawn[name]) for name in ("n_base", "d")}
    used = {name: ranges[name] if matches[name] else None for name in matches if name in ranges}
    if ranges.get("sizes") is not None:
        used |= {"n_base": None, "sizes": ranges["sizes"] if matches["n_base"] else None}
    settings = {**used, **options, **results.attrs, "measures": columns, "functions": functions}
    return as_json({"n_simulations": len(results), **settings})


def balanced_count(n_simulations: int, sizes: Any, models: Any) -> int:
    """Round `n_simulations` up, so that each model gets each of the `sizes` equally often."""
    if sizes is None:
        return n_simulations
    cells = len(checked_sizes(sizes)) * (1 if models is None else len(find_models(models)))
    return cells * ceil(n_simulations / cells)


def design_as_run(design: pd.DataFrame, models: Any) -> pd.DataFrame:
    """Return the design with each simulation's model and its number of inputs, given `models`."""
    return plan_tasks(design, "independent", 0, models)[0]


def check(**settings: Any) -> None:
    """In a notebook, refuse an impossible setting in one sentence."""
    with plain_errors():
        check_settings(settings)


def check_settings(settings: Mapping[str, Any]) -> None:
    """Raise a ValueError for an impossible setting. Only the paper's notebooks' are checked."""
    for name, value in settings.items():
        if name in _CHECKS:
            _CHECKS[name](value, name)
    if settings.keys() >= set(_DESIGN):
        _check_benchmark(settings)


def _check_benchmark(settings: Mapping[str, Any]) -> None:
    design = benchmark.design(
        **{name: settings[name] for name in _DESIGN}, sizes=settings.get("sizes")
    )
    # A notebook that only shows the design has no protocol, and this one allows any design.
    options: dict[str, Any] = {"protocol": "independent"}
    options |= {name: settings[name] for name in _RUN if name in settings}
    benchmark.check(design, **options)
    if settings.get("models") is not None and as_json(settings["d"]) != _PAPERS_D:
        raise ValueError("each of your models has its own number of inputs, so leave d as it was")


def _between(low: float, high: float) -> Callable[[Any, str], None]:
    """Return a check that a setting is a number strictly between these two."""

    def require(value: Any, name: str) -> None:
        if isinstance(value, bool) or not (isinstance(value, Real) and low < float(value) < high):
            raise ValueError(f"{name} must be a number between {low} and {high}; got {value!r}")

    return require


def _whole(low: int, high: int) -> Callable[[Any, str], object]:
    return lambda value, name: require_whole(value, name, low, high)


def _rising(low: int, high: int) -> Callable[[Any, str], None]:
    """Return a check that a setting lists rising whole numbers from `low` to `high`."""

    def require(value: Any, name: str) -> None:
        sizes = [require_whole(size, f"each of {name}", low, high) for size in as_list(value)]
        if len(sizes) < 2 or sizes != sorted(set(sizes)):
            raise ValueError(f"{name} must list two or more sizes, in rising order; got {value!r}")

    return require


_CHECKS: dict[str, Callable[[Any, str], object]] = {
    "discrepancy": lambda value, name: require_choice(value, KERNELS, name),
    "n_points": _whole(10, _LARGEST_SAMPLE),
    "points_seed": _whole(0, 2**31 - 1),
    "grid_sizes": _rising(1, _LARGEST_SAMPLE),
    "r_seed": _whole(0, 2**31 - 1),
    "level": _between(0, 1),
    "timed_runs": _rising(10, 100_000),  # the formulas take a quarter of a minute there
    "timed_inputs": _rising(1, 10_000),
    "timed_large_runs": _rising(10, _LARGEST_SAMPLE),
    "accuracy_margin": _between(0, 2),
    "power_margin": _between(0, 2),
}
