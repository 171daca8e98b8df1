"""The benchmark's results in a row for each measure, to paste into an article."""

import pandas as pd

from ..plots.marks import best_first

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
