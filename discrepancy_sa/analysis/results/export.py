"""Results as one table for a spreadsheet, which both the command and the form save as CSV."""

from collections.abc import Iterable

import pandas as pd

from .result import Result

_ADDED_COLUMNS = ("score_low", "score_high", "direction", "swing", "fixable")


def spreadsheet(results: Iterable[Result]) -> pd.DataFrame:
    """Return the results' tables stacked, with each input's direction, swing and fixability."""
    table = pd.concat(
        _table_with_effects(result).rename(index=_as_text).assign(output=_as_text(result.output))
        for result in results
    )
    # Programs may count columns, so those added since the first format come after the output.
    added = [name for name in _ADDED_COLUMNS if name in table]
    return table[[*table.columns.drop(added), *added]]


def _table_with_effects(result: Result) -> pd.DataFrame:
    rows = result.table.index
    return result.table.assign(
        direction=[result.directions.get(row) for row in rows],
        swing=[result.swings.get(row) for row in rows],
        fixable=[row in result.fixable for row in rows],
    )


def _as_text(name: object) -> str:
    """Return a name as text, behind an apostrophe if a spreadsheet would run it as a formula."""
    return f"'{name}" if str(name).startswith(("=", "+", "-", "@")) else str(name)
