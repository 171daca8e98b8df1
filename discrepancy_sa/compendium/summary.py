"""The benchmark's results in brief: tables with a row for each measure or pair, and their text."""

import re
from collections.abc import Iterable, Mapping

import pandas as pd

from .._options import counted, listing
from ..benchmark.soundness import RANDOM_MODELS
from ..plots.marks import best_first

_MOST_NAMED = 8  # the most pairs that one sentence lists; a convention
_SAMPLERS = {1: "random", 2: "Sobol'", 3: "Latin hypercube"}  # by the factor tau
_NAME_HEADINGS = {"sampler": "Sampler", "model": "Model", "measure": "Measure", "a": "A", "b": "B"}
_HEADINGS = _NAME_HEADINGS | {
    "median": "Median",
    "lower_quartile": "Lower quartile",
    "upper_quartile": "Upper quartile",
    "mean": "Mean",
    "n_negative": "Negative",
    "n_simulations": "Simulations",
    "highest_r": "Ceiling",
    "difference": "Mean gap",
    "low": "95% from",
    "high": "to",
    "wins": "A wins",
    "losses": "B wins",
    "p": "p",
}
_LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": "$<$", ">": "$>$", "|": "$|$"}
    | {"[": "{[}", "*": "{*}"}  # at the start of a row, these would belong to the \\ before it
)


def summarise(r: pd.DataFrame, highest: pd.Series | None = None) -> pd.DataFrame:
    """Return a row for each measure, best first. `n_simulations` counts those in which it has an r.

    Given the `highest` r of each simulation without ties, a last column has their mean.
    """
    r = r[best_first(r)]
    columns = {
        "median": r.quantile(0.5),
        "lower_quartile": r.quantile(0.25),
        "upper_quartile": r.quantile(0.75),
        "mean": r.mean(),
        "n_negative": (r < 0).sum(),
        "n_simulations": r.count(),
    }
    if highest is not None:
        columns["highest_r"] = highest[r.index].mean()
    return pd.DataFrame(columns).rename_axis("measure").reset_index()


def summarise_by(
    r: pd.DataFrame, groups: pd.Series, highest: pd.Series | None = None
) -> pd.DataFrame:
    """Return `summarise` of each group of simulations, under a first column named as `groups`."""
    tables = {group: summarise(rows, highest) for group, rows in r.groupby(groups, sort=False)}
    return pd.concat(tables, names=[groups.name]).reset_index(0).reset_index(drop=True)


def samplers_of(results: pd.DataFrame) -> pd.Series:
    """Return the name of each simulation's sampler."""
    return results["tau"].map(_SAMPLERS).rename("sampler")


def highest_of(results: pd.DataFrame, by_model: Mapping[str, float]) -> pd.Series | None:
    """Return each simulation's ceiling on r from a record's `highest_r`, if that has any."""
    models = results.get("model", pd.Series(RANDOM_MODELS, results.index))
    return models.astype(str).map(by_model) if by_model else None


def told_apart(tests: Iterable[tuple[str, str, float]], level: float) -> str:
    """Return what a test found, from each pair's names and p-value, to follow that test's name."""
    p = {f"{code(a)} and {code(b)}": value for a, b, value in tests}
    alike = [pair for pair, value in p.items() if value > level]
    if not alike:
        return "tells every pair apart"
    if len(alike) > _MOST_NAMED:
        return f"cannot tell {len(alike)} of the {len(p)} pairs apart"
    return f"cannot tell {counted(len(alike), 'pair')} apart: {'; '.join(alike)}"


def leaders(values: pd.Series, best: float) -> str:
    """Return the names of all that share the `best` value, as Markdown."""
    return listing(map(code, values.index[values == best]))


def code(name: object) -> str:
    """Return a user's text as a Markdown code span, in which no sign has a meaning."""
    fence = "`" + max(re.findall("`+", str(name)), key=len, default="")
    return f"`{name}`" if fence == "`" else f"{fence} {name} {fence}"


def p_text(p: float) -> str:
    """Return a p-value with three decimals, and never as 0.000."""
    return "<0.001" if p < 0.001 else f"{p:.3f}"


def as_latex(summary: pd.DataFrame) -> str:
    """Return a summary, or a table of paired differences, as a tabular that needs no package."""
    cells = _as_text(summary).map(lambda cell: cell.translate(_LATEX))
    for name in cells.columns.difference(list(_NAME_HEADINGS)):
        cells[name] = [cell.replace("-", "$-$") for cell in cells[name]]
    headings = [_HEADINGS[name].translate(_LATEX) for name in cells]
    heading, *rows = (" & ".join(row) + r" \\" for row in [headings, *cells.to_numpy()])
    sides = "".join("l" if name in _NAME_HEADINGS else "r" for name in cells)
    lines = [rf"\begin{{tabular}}{{{sides}}}", r"\hline", heading, r"\hline", *rows, r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", ""])


def as_markdown(summary: pd.DataFrame) -> str:
    """Return a summary, or a table of paired differences, as a Markdown table.

    A summary by group leaves out its quartiles, and a pooled one its ceiling, to fit a web page.
    """
    is_grouped = "model" in summary or "sampler" in summary
    spared = ["lower_quartile", "upper_quartile"] if is_grouped else ["highest_r"]
    cells = _as_text(summary.drop(columns=spared, errors="ignore"))
    for name in cells.columns.intersection(list(_NAME_HEADINGS)):
        cells[name] = [code(cell).replace("|", r"\|") for cell in cells[name]]
    sides = [":--" if name in _NAME_HEADINGS else "--:" for name in cells]
    lines = [[_HEADINGS[name] for name in cells], sides, *cells.to_numpy()]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _as_text(table: pd.DataFrame) -> pd.DataFrame:
    """Return the columns that have a heading, with each cell as it is printed."""
    names = [name for name in _HEADINGS if name in table]
    return pd.DataFrame({name: [_cell(value, name) for value in table[name]] for name in names})


def _cell(value: object, column: str) -> str:
    if pd.isna(value):
        return "none"
    if isinstance(value, float):
        return p_text(value) if column == "p" else f"{value:z.3f}"
    return str(value)
