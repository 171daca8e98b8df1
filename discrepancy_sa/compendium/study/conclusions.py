"""The conclusions that lead a study's front page, from the tables in its folder."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from ..findings import cautions, on_groups, on_the_leader
from ..settings import Experiment
from ..summary import as_markdown, samplers_of

_MOST_PAIRS = 10  # a longer table of differences is left to its download; five measures have 10
_FIGURE = "figures/figX24_r_by_runs.png"


def conclusions(folder: Path) -> str:
    """Return the Markdown, without the parts whose tables are missing, and "" if all are."""
    if (results := _table(folder, "benchmark")) is None:
        return ""
    experiment = Experiment.from_record(_parameters(folder, "benchmark"))
    r, parts = results[experiment.measures], []

    if (pairs := _table(folder, "differences")) is not None and len(pairs):
        level = _parameters(folder, "differences")["level"]
        parts += ["## Which is better, and by how much?", on_the_leader(pairs, level)]
        parts += [as_markdown(pairs)] if len(pairs) <= _MOST_PAIRS else []
        parts.append(
            "The gap is one measure's r less the other's in the same simulation, and its mean "
            "has a 95% interval. The p-value is from Wilcoxon's paired test, with Holm's "
            "correction for the number of pairs. A measure is ahead if it wins more often "
            f"and p is at most {level:g}. {_downloads('differences', 'all pairs')}"
        )
    if (summary := _table(folder, "summary")) is not None:
        parts += ["## Summary", as_markdown(summary)]
        parts.append(
            "Half of a measure's marks lie between the quartiles. *Negative* counts those below 0, "
            f"and *Simulations* those that it has. {_downloads('summary', 'this table')}"
        )
    remarks = cautions(results, experiment)  # the warnings come first, and go above all tables
    warnings, others = remarks[: len(experiment.warnings)], remarks[len(experiment.warnings) :]
    parts += others
    for groups in [*([results["model"]] if "model" in results else []), samplers_of(results)]:
        if (table := _table(folder, name := f"summary_by_{groups.name}")) is not None:
            level = _parameters(folder, name)["level"]
            parts += [f"## By {groups.name}", on_groups(r, groups, level), as_markdown(table)]
            parts.append(_downloads(name, "this table"))
    if (folder / _FIGURE).exists():
        parts += ["## From how many runs?", f"![Mean r against the number of runs]({_FIGURE})"]
        parts.append("Each dot is a mean over both samplers, and its bar a 95% interval.")

    opening = (
        f"In each of {len(r):,} simulations a measure gets a mark, r, which is 1 if it ranks the "
        f"inputs in the same order as {experiment.yardstick}. Figures are pooled over all "
        "simulations, unless they name a group. Download [every mark](data/benchmark.csv)."
    )
    return "\n\n".join(filter(None, [opening, *warnings, *parts]))


def _table(folder: Path, name: str) -> pd.DataFrame | None:
    """Return a saved table, if there is one. Names such as "NA" or "1e3" stay text."""
    path = folder / "data" / f"{name}.csv"
    if not path.exists():
        return None
    names = ["model"] if name == "benchmark" else ["model", "measure", "a", "b"]
    return pd.read_csv(path, dtype=dict.fromkeys(names, str), keep_default_na=False, na_values="")


def _parameters(folder: Path, name: str) -> dict[str, Any]:
    return json.loads((folder / "data" / f"{name}.json").read_text("utf-8"))["parameters"]


def _downloads(name: str, what: str) -> str:
    return f"Download {what} as [CSV](data/{name}.csv) or [LaTeX](data/{name}.tex)."
