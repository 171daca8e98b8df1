"""Results as the text that goes to standard output."""

import json
from collections.abc import Sequence

import pandas as pd

from ..analysis import Overview, Result
from ..analysis.results.export import spreadsheet
from ..analysis.results.wording import Spelling

FORMAT_VERSION = 1  # of the JSON document, which states it


def as_table(results: Sequence[Result | Overview]) -> str:
    return "\n\n".join(result.text_in(Spelling.COMMAND) for result in results) + "\n"


def as_csv(results: list[Result]) -> str:
    return spreadsheet(results).to_csv(lineterminator="\n")


def as_json(overview: Overview) -> str:
    document = {
        "format_version": FORMAT_VERSION,
        "results": list(map(_result_as_dict, overview.values())),
    }
    if len(overview) > 1 or overview.table_notes:
        document["overview"] = _standouts_summary_and_notes(overview) | {
            "fixable": overview.fixable
        }
    return json.dumps(document, indent=2, ensure_ascii=False, default=str) + "\n"


def _result_as_dict(result: Result) -> dict[str, object]:
    entry: dict[str, object] = {
        "output": result.output,
        "measure": result.measure,
        "scale": result.scale,
        "n_runs": result.n_runs,
        "n_dropped": result.n_dropped,
        "n_resamples": result.n_resamples,
        "inputs": _records(result.table),
    }
    if result.predicted is not None:
        entry["predicted"] = result.predicted
    entry |= _standouts_summary_and_notes(result)
    entry["design"] = {"kind": result.design.kind, "n_units": result.design.n_units}
    entry["test"] = result.test
    entry["overlooked"] = result.overlooked
    if result.dependent:
        entry["dependent"] = True
    entry["effects"] = result.effects.to_dict("records")
    entry["directions"] = {str(row): way for row, way in result.directions.items()}
    entry["fixable"] = result.fixable
    return entry


def _standouts_summary_and_notes(result: Result | Overview) -> dict[str, object]:
    return {
        "standouts": result.standouts,
        "summary": result.summary_in(Spelling.COMMAND),
        "notes": result.notes_in(Spelling.COMMAND),
    }


def _records(table: pd.DataFrame) -> list[dict[str, object]]:
    """Return a table's rows as dicts, with None for NaN, which JSON lacks."""
    rows = table.reset_index().to_dict("records")
    return [{key: None if pd.isna(cell) else cell for key, cell in row.items()} for row in rows]
