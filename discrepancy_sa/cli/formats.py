"""Results as the text that goes to standard output."""

import json
from collections.abc import Sequence

import pandas as pd

from ..analysis import Overview, Result
from .messages import in_flags

FORMAT_VERSION = 1


def as_table(results: Sequence[Result | Overview]) -> str:
    text = "\n\n".join(map(str, results)) + "\n"
    for result in results:
        for message in (result.summary, *result.notes):
            text = text.replace(message, in_flags(message))
    return text


def as_csv(results: list[Result]) -> str:
    tables = [
        result.table.rename(index=_as_text).assign(output=_as_text(result.output))
        for result in results
    ]
    return pd.concat(tables).to_csv(lineterminator="\n")


def as_json(overview: Overview) -> str:
    entries = [
        {
            "output": result.output,
            "measure": result.measure,
            "scale": result.scale,
            "n_runs": result.n_runs,
            "n_dropped": result.n_dropped,
            "n_resamples": result.n_resamples,
            "inputs": _records(result.table),
            **({} if result.predicted is None else {"predicted": result.predicted}),
            **_verdict(result),
        }
        for result in overview.values()
    ]
    document = {"format_version": FORMAT_VERSION, "results": entries}
    if len(overview) > 1 or overview.table_notes:
        document["overview"] = _verdict(overview)
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


def _verdict(result: Result | Overview) -> dict[str, object]:
    notes = [in_flags(note) for note in result.notes]
    return {"standouts": result.standouts, "summary": in_flags(result.summary), "notes": notes}


def _records(table: pd.DataFrame) -> list[dict[str, object]]:
    """JSON has no NaN, so a withheld p-value is null."""
    rows = table.reset_index().to_dict("records")
    return [{key: None if pd.isna(cell) else cell for key, cell in row.items()} for row in rows]


def _as_text(name: object) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    return f"'{name}" if str(name).startswith(("=", "+", "-", "@")) else str(name)
