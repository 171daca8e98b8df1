"""How a message points to a row: by its line, if the table's index holds the lines of a file."""

import pandas as pd


class Lines(str):
    """The name of such an index, and the word for one of its rows."""


def row_noun(index: pd.Index | None) -> str:
    return index.name if index is not None and isinstance(index.name, Lines) else "row"
