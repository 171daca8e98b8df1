"""How a message points to a row: by its line, if the table's index holds the lines of a file."""

import pandas as pd


class Lines(str):
    """The name of an index that holds a file's line numbers, such as "line" or "runs.csv line"."""


def row_noun(index: pd.Index | None) -> str:
    """Return the word for a row in messages: "line" if the index holds lines, else "row"."""
    return index.name if index is not None and isinstance(index.name, Lines) else "row"
