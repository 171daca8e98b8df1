"""Results as one table for a spreadsheet, which both the command and the form save as CSV."""

from collections.abc import Iterable

import pandas as pd

from .result import Result

_ADDED_COLUMNS = ("score_low", "score_high", "direction", "swing", "fixable")


def spreadsheet(results: Iterable[Result]) -> pd.DataFrame:
    table = pd.concat(
        _with_decisions(result).rename(index=_as_text).assign(output=_as_text(result.output))
        for result in results
    )
    # Programs may count columns, so those added since the first format come after the output.
    added = [name for name in _ADDED_COLUMNS if name in table]
    return table[[*table.columns.drop(added), *added]]


def _with_decisions(result: Result) -> pd.DataFrame:
    rows = result.table.index
    return result.table.assign(
        direction=[result.directions.get(row) for row in rows],
        swing=[result.swings.get(row) for row in rows],
        fixable=[row in result.fixable for row in rows],
    )


def _as_text(name: object) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    return f"'{name}" if str(name).startswith(("=", "+", "-", "@")) else str(name)
