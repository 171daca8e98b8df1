"""The benchmark's results in brief: a row for each measure, and words for who leads."""

from collections.abc import Iterable

import pandas as pd

from .._options import counted, listing
from ..plots.marks import best_first

_MOST_NAMED = 8  # pairs in one sentence; a convention
_HEADINGS = {
    "measure": "Measure",
    "median": "Median",
    "lower_quartile": "Lower quartile",
    "upper_quartile": "Upper quartile",
    "mean": "Mean",
    "n_negative": "Negative",
    "n_simulations": "Simulations",
}
_LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": "$<$", ">": "$>$", "|": "$|$"}
)


def summarise(r: pd.DataFrame) -> pd.DataFrame:
    """Best first. `n_simulations` counts those in which the measure has an r."""
    r = r[best_first(r)]
    columns = {
        "median": r.quantile(0.5),
        "lower_quartile": r.quantile(0.25),
        "upper_quartile": r.quantile(0.75),
        "mean": r.mean(),
        "n_negative": (r < 0).sum(),
        "n_simulations": r.count(),
    }
    return pd.DataFrame(columns).rename_axis("measure").reset_index()


def told_apart(tests: Iterable[tuple[str, str, float]], level: float) -> str:
    """What a test found, from each pair's names and p-value, to follow that test's name."""
    p = {f"`{a}` and `{b}`": value for a, b, value in tests}
    alike = [pair for pair, value in p.items() if value > level]
    if not alike:
        return "tells every pair apart"
    if len(alike) > _MOST_NAMED:
        return f"cannot tell {len(alike)} of the {len(p)} pairs apart"
    return f"cannot tell {counted(len(alike), 'pair')} apart: {'; '.join(alike)}"


def leaders(values: pd.Series, best: float) -> str:
    """The names of all that share the `best` value."""
    return listing(f"`{name}`" for name in values.index[values == best])


def as_latex(summary: pd.DataFrame) -> str:
    """A tabular that needs no package."""
    heading, *rows = (
        " & ".join([name.translate(_LATEX), *(cell.replace("-", "$-$") for cell in numbers)])
        + r" \\"
        for name, *numbers in _cells(summary)
    )
    opening = rf"\begin{{tabular}}{{l{'r' * (len(_HEADINGS) - 1)}}}"
    return "\n".join(
        [opening, r"\hline", heading, r"\hline", *rows, r"\hline", r"\end{tabular}", ""]
    )


def as_markdown(summary: pd.DataFrame) -> str:
    heading, *rows = _cells(summary)
    lines = [heading, [":--", *["--:"] * (len(heading) - 1)]]
    lines += [[f"`{name}`", *numbers] for name, *numbers in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _cells(summary: pd.DataFrame) -> list[list[str]]:
    rows = summary[list(_HEADINGS)].itertuples(index=False)
    return [list(_HEADINGS.values()), *([_cell(value) for value in row] for row in rows)]


def _cell(value: object) -> str:
    if pd.isna(value):
        return "none"
    return f"{value:.3f}" if isinstance(value, float) else str(value)
