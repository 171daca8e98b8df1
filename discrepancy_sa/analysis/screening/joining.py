"""Joining a table of inputs and a table of outputs on an ID that both hold.

Failed runs are often absent from the outputs. They stay in the table with no output, so that the
inputs which made them fail can still be named.
"""

import re
from collections.abc import Collection, Hashable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._arrays import Mask
from ..._options import listing
from ..common.cells import is_id_name
from ..common.notes import Kind, Note

ROW_NAMES = ""  # the name of a file's column of them
# What programs call a count of the rows, which each file may have made for itself.
_ROW_COUNT = re.compile(r"(?i)unnamed.*|(row)?[ _.-]?(no|nr|num|number|index|idx|#)?\.?")


class Match(NamedTuple):
    present: Mask | None = None  # the rows of the inputs that have an output, if some have none
    notes: tuple[Note, ...] = ()


def counts_rows(name: Hashable) -> bool:
    return bool(_ROW_COUNT.fullmatch(str(name)))


def in_words(key: Iterable[Hashable]) -> str:
    return listing("their row names" if name == ROW_NAMES else repr(name) for name in key)


def shared_ids(
    ours: pd.DataFrame, theirs: pd.DataFrame, steps: Collection[Hashable] = ()
) -> tuple[pd.Index, pd.Index] | None:
    """Each table's rows by the IDs that both hold; None if those do not tell the rows apart.

    One column will do if it can. Otherwise all are taken together, such as a scenario and a seed,
    and with them any column of `steps`.
    """
    shared = [name for name in ours.columns if name in theirs.columns]
    names = [name for name in shared if is_id_name(name) or ours[name].dtype.kind == "O"]
    names.sort(key=lambda name: (counts_rows(name), not is_id_name(name)))
    together = [
        name for name in shared if name in steps or (name in names and not counts_rows(name))
    ]
    keys = [[name] for name in names]
    keys.insert(sum(not counts_rows(name) for name in names), together)
    for key in filter(None, keys):
        if ours[key].isna().any(axis=None) or theirs[key].isna().any(axis=None):
            continue
        pairs = [_comparable(ours[name], theirs[name]) for name in key]
        left, right = (_as_index(list(side)) for side in zip(*pairs, strict=True))
        if left.is_unique and right.is_unique and not _is_renumbered(key, left, right):
            return left, right
    return None


def joined(
    X: pd.DataFrame, Y: pd.DataFrame, many: bool
) -> tuple[pd.DataFrame, pd.DataFrame, Match]:
    """With the same run in the same row, if the index or else some columns hold shared IDs."""
    if X.index.names == Y.index.names and None not in X.index.names:
        if len(X) == len(Y):  # `aligned` puts these in order
            return X, Y, Match()
        ids = (X.index, Y.index) if X.index.is_unique and Y.index.is_unique else None
    elif Y.shape[1] > 1 and all(
        one.index.names == [None] and one.columns.is_unique for one in (X, Y)
    ):
        ids = shared_ids(X, Y)
    else:
        ids = None
    if ids is None or (many and ids[0].equals(ids[1])):  # `analyze_outputs` sees to the IDs
        return X, Y, Match()

    ours, theirs = ids
    require_nested(ours, theirs, ("X", "y"))
    row_in_y = theirs.get_indexer(ours)
    present = row_in_y >= 0
    Y = Y.drop(columns=[name for name in ours.names if name in Y.columns])
    n_lost = len(Y) - int(present.sum())
    Y = Y.reset_index(drop=True).reindex(row_in_y).set_axis(X.index)
    if present.all():
        return X, Y, Match(notes=_notes("inputs", n_lost, len(theirs)))
    return X, Y, Match(present, _notes("output", int((~present).sum()), len(ours)))


def require_nested(ours: pd.Index, theirs: pd.Index, sides: tuple[str, str]) -> None:
    """Runs may be absent from one table. If each lacks some, the two rather count differently."""
    only_ours, only_theirs = ours[~ours.isin(theirs)], theirs[~theirs.isin(ours)]
    if len(only_ours) and len(only_theirs):
        raise ValueError(
            f"{sides[0]} and {sides[1]} differ in {in_words(ours.names)}: only the first "
            f"has {listing(only_ours, 3)}, and only the second {listing(only_theirs, 3)}; give a "
            "run the same ID in both, or if the rows do match, rename the column in one"
        )


def _notes(lacking: str, n_lacking: int, n_runs: int) -> tuple[Note, ...]:
    amounts = {"lacking": n_lacking, "runs": n_runs}
    return (Note(Kind.RUNS_WITHOUT_OUTPUT, (), {"lacking": lacking}, amounts),) if n_lacking else ()


def _comparable(ours: pd.Series, theirs: pd.Series) -> tuple[pd.Series, pd.Series]:
    """A run named "base" makes text of one table's numbers, and may be absent from the other."""
    if (ours.dtype.kind == "O") == (theirs.dtype.kind == "O"):
        return ours, theirs
    return ours.astype(str), theirs.astype(str)


def _as_index(columns: list[pd.Series]) -> pd.Index:
    return pd.Index(columns[0]) if len(columns) == 1 else pd.MultiIndex.from_arrays(columns)


def _is_renumbered(key: list[Hashable], ours: pd.Index, theirs: pd.Index) -> bool:
    """Whether the shorter table may have counted its rows anew, after some were removed."""
    shorter = min(ours, theirs, key=len)
    if len(ours) == len(theirs) or len(key) > 1 or not counts_rows(key[0]):
        return False
    numbers = pd.to_numeric(shorter, errors="coerce")
    return bool(numbers.min() in (0, 1) and np.ptp(numbers) == len(numbers) - 1)
