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

ROW_NAMES = ""  # stands for a file's row names among the names of its columns
# What programs call a count of the rows, which each file may have made for itself.
_ROW_COUNT = re.compile(r"(?i)unnamed.*|(row)?[ _.-]?(no|nr|num|number|index|idx|#)?\.?")


class Match(NamedTuple):
    """Which runs a join found in only one of the two tables."""

    present: Mask | None = None  # the rows of the inputs that have an output, if some have none
    notes: tuple[Note, ...] = ()


def counts_rows(name: Hashable) -> bool:
    """Tell whether a column's name, such as "index", suggests row numbers and not run IDs."""
    return bool(_ROW_COUNT.fullmatch(str(name)))


def in_words(key: Iterable[Hashable]) -> str:
    """Return the names of the `key` columns as a phrase for a message."""
    return listing("their row names" if name == ROW_NAMES else repr(name) for name in key)


def shared_ids(
    ours: pd.DataFrame, theirs: pd.DataFrame, steps: Collection[Hashable] = ()
) -> tuple[pd.Index, pd.Index] | None:
    """Return an index of shared IDs for each of two tables, or None if no IDs are unique in both.

    One column will do if it can. Otherwise all are taken together, such as a scenario and a seed,
    and with them any column of `steps`.
    """
    shared = [name for name in ours.columns if name in theirs.columns]
    names = [name for name in shared if is_id_name(name) or ours[name].dtype.kind == "O"]
    names.sort(key=lambda name: not is_id_name(name))  # IDs before other text
    together = [
        name for name in shared if name in steps or (name in names and not counts_rows(name))
    ]
    alone = [[name] for name in names if not counts_rows(name)]
    last_resorts = [[name] for name in names if counts_rows(name)]
    for key in filter(None, [*alone, together, *last_resorts]):
        if ours[key].isna().any(axis=None) or theirs[key].isna().any(axis=None):
            continue
        pairs = [_comparable(ours[name], theirs[name]) for name in key]
        left, right = (_as_index(list(side)) for side in zip(*pairs, strict=True))
        if left.is_unique and right.is_unique and not _is_renumbered(key, left, right):
            return left, right
    return None


def joined(
    X: pd.DataFrame, Y: pd.DataFrame, many: bool, time: Hashable | None
) -> tuple[pd.DataFrame, pd.DataFrame, Match]:
    """Put Y's rows in the order of X's by the IDs that both hold, and report unmatched runs.

    Without such IDs, nothing changes. Where a run has several rows, `time` tells those apart.
    """
    ids = None
    if X.index.names == Y.index.names and None not in X.index.names:
        # `aligned` puts those of equal length in order.
        if len(X) != len(Y) and X.index.is_unique and Y.index.is_unique:
            ids = X.index, Y.index
    elif Y.shape[1] > 1 and all(
        one.index.names == [None] and one.columns.is_unique for one in (X, Y)
    ):
        ids = shared_ids(X, Y, [] if time is None else [time])
    if ids is None:
        return X, Y, Match()
    if many and time is None and ids[0].equals(ids[1]):  # `analyze_outputs` sees to the IDs
        return X, Y, Match()

    ours, theirs = ids
    require_nested(ours, theirs, ("X", "y"))
    row_in_y = theirs.get_indexer(ours)
    present = row_in_y >= 0
    Y = Y.drop(columns=[name for name in ours.names if name in Y.columns])
    n_paired = int(present.sum())
    Y = Y.reset_index(drop=True).reindex(row_in_y).set_axis(X.index)
    if present.all():
        return X, Y, Match(notes=_notes_on_unmatched_runs("inputs", n_paired, len(theirs)))
    return X, Y, Match(present, _notes_on_unmatched_runs("output", n_paired, len(ours)))


def require_shared_columns_alike(X: pd.DataFrame, Y: pd.DataFrame) -> None:
    """Refuse X and Y if a column that both hold has its values in another order.

    This check is for tables that could not be joined, as when an ID has a gap or a repeat.
    """
    if len(Y.columns) == 1:  # that one is the output, whatever it is called
        return
    for name in Y.columns:
        if not isinstance(name, str) or name not in X.columns or counts_rows(name):
            continue
        is_known = X[name].notna().to_numpy() & Y[name].notna().to_numpy()
        ours, theirs = _comparable(X[name][is_known], Y[name][is_known])
        if _are_reordered(name, pd.Index(ours.to_numpy()), pd.Index(theirs.to_numpy())):
            raise ValueError(
                f"X and y both have the column {name!r}, but in another order, so their rows "
                "may not be the same runs; give each run one ID of its own in both, such as "
                "run_id, or if the rows do match, rename the column in one"
            )


def _are_reordered(name: str, ours: pd.Index, theirs: pd.Index) -> bool:
    """Tell whether two columns hold the same values in another order; for IDs, mostly the same."""
    if ours.equals(theirs):
        return False
    if is_id_name(name):
        return bool(2 * theirs.isin(ours).sum() > len(theirs))
    counts = ours.value_counts()
    is_flag = len(counts) <= 2  # two flags are often set equally often by chance
    return not is_flag and counts.to_dict() == theirs.value_counts().to_dict()


def require_nested(ours: pd.Index, theirs: pd.Index, sides: tuple[str, str]) -> None:
    """Refuse two sets of IDs unless one contains the other. `sides` names their tables."""
    only_ours, only_theirs = ours[~ours.isin(theirs)], theirs[~theirs.isin(ours)]
    if len(only_ours) and len(only_theirs):
        raise ValueError(
            f"{sides[0]} and {sides[1]} differ in {in_words(ours.names)}: only the first "
            f"has {listing(only_ours, 3)}, and only the second {listing(only_theirs, 3)}; give a "
            "run the same ID in both, or if the rows do match, rename the column in one"
        )


def _notes_on_unmatched_runs(lacking: str, n_paired: int, n_runs: int) -> tuple[Note, ...]:
    n_lacking = n_runs - n_paired
    amounts = {"lacking": n_lacking, "runs": n_runs}
    return (Note(Kind.RUNS_WITHOUT_OUTPUT, (), {"lacking": lacking}, amounts),) if n_lacking else ()


def _comparable(ours: pd.Series, theirs: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Return two ID columns as text if only one is, as when it has a run named "base"."""
    if (ours.dtype.kind == "O") == (theirs.dtype.kind == "O"):
        return ours, theirs
    return ours.convert_dtypes().astype(str), theirs.convert_dtypes().astype(str)  # 7.0 is "7"


def _as_index(columns: list[pd.Series]) -> pd.Index:
    return pd.Index(columns[0]) if len(columns) == 1 else pd.MultiIndex.from_arrays(columns)


def _is_renumbered(key: list[Hashable], ours: pd.Index, theirs: pd.Index) -> bool:
    """Tell whether the shorter table may have numbered its rows anew, after some were removed."""
    shorter = min(ours, theirs, key=len)
    if len(ours) == len(theirs) or len(key) > 1 or not counts_rows(key[0]):
        return False
    numbers = pd.to_numeric(shorter, errors="coerce")
    return bool(numbers.min() in (0, 1) and np.ptp(numbers) == len(numbers) - 1)
