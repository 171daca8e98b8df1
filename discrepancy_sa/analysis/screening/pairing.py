"""Making sure that a row of the inputs and the same row of the outputs are one run."""

from collections.abc import Hashable, Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ..common.cells import is_id_name


def index_columns(table: pd.DataFrame) -> dict[Hashable, pd.Series]:
    """Return the index levels that are inputs, as after `groupby`. A lone ID level is none."""
    index = table.index
    if index.nlevels == 1 and (
        index.name is None or is_id_name(index.name) or not _holds_settings(index)
    ):
        return {}
    return {
        name: pd.Series(index.get_level_values(level))
        for level, name in enumerate(index.names)
        if name is not None and name not in table.columns
    }


def _holds_settings(index: pd.Index) -> bool:
    """Tell whether an index has repeats or fractions, and so holds an input and not IDs."""
    return not index.is_unique or (index.dtype.kind == "f" and bool((index.to_numpy() % 1).any()))


def aligned(outputs: pd.DataFrame, index: pd.Index, strict: bool) -> pd.DataFrame:
    """Return the outputs in the order of X's `index`, if both indexes have the same names.

    Other labels are refused. Unless `strict`, wholly unrelated ones are paired by position instead.
    """
    theirs = outputs.index
    same_names = None not in index.names and set(index.names) == set(theirs.names)
    if same_names and index.nlevels > 1:
        outputs = outputs.reorder_levels(index.names)
    if outputs.index.equals(index):
        return outputs
    same_labels = index.nlevels == theirs.nlevels and index.isin(outputs.index).all()
    if same_names and same_labels and index.is_unique:
        return outputs.reindex(index)
    if strict or same_labels or same_names:
        our_name, their_name = index.names[0], theirs.names[0]
        names = ""
        if our_name is not None or their_name is not None:
            names = f" ({our_name!r} and {their_name!r})"
        raise ValueError(
            f"X and y have different indexes{names}, so their rows may not be the same runs; "
            "pass y.loc[X.index] to match them by label, or y.to_numpy() to match them by position"
        )
    return outputs


def require_same_order(
    ours: Mapping[Hashable, Any],
    theirs: Mapping[Hashable, Any],
    sides: tuple[str, str] = ("X", "y"),
) -> None:
    """Refuse two columns of IDs, whatever their names, that list the same runs in another order."""
    if not (their_ids := _possible_id_columns(theirs)):
        return
    at_odds = []
    for (our_name, left), (their_name, right) in product(
        _possible_id_columns(ours).items(), their_ids.items()
    ):
        if not left.equals(right):
            if left.isin(right).all():
                at_odds.append((our_name, their_name))
        elif our_name == their_name or not left.is_monotonic_increasing:
            return  # any two tables agree in a count of their rows, but not in these
    if at_odds:
        our_name, their_name = at_odds[0]
        raise ValueError(
            f"{our_name!r} in {sides[0]} and {their_name!r} in {sides[1]} list the same runs "
            "in another order; sort both by those columns, or if the rows do match, remove one"
        )


def _possible_id_columns(columns: Mapping[Hashable, Any]) -> dict[Hashable, pd.Index]:
    """Return the columns of unique IDs or text, converted to numbers where possible."""
    found = {}
    for name, values in columns.items():
        if is_id_name(name) or isinstance(values, pd.Index) or values.dtype.kind in "OTU":
            labels = pd.Index(np.asarray(values))
            numbers = pd.to_numeric(labels, errors="coerce")
            if labels.is_unique:
                found[name] = labels.astype(str) if numbers.hasnans else numbers
    return found
