"""Which row of a file of outputs belongs to which row of a file of inputs.

An ID that both files hold decides. Without one, the rows must be in the same order.
"""

import warnings

import numpy as np
import pandas as pd

from .._arrays import Numbers
from .._options import listing
from ..analysis.common.cells import is_id_name
from ..analysis.common.lines import Lines
from ..analysis.reading.files import RunsFile
from ..analysis.screening.joining import (
    ROW_NAMES,
    counts_rows,
    in_words,
    require_nested,
    shared_ids,
)
from ..analysis.screening.pairing import require_same_order


class TwoFiles:
    """The pairing of rows between the `first` file, of inputs, and the `second`, of outputs.

    `ours` and `theirs` are the columns that both have, as read from the first and from the second.
    `time` holds the name of the column of steps, or is empty.
    """

    def __init__(
        self,
        first: RunsFile,
        second: RunsFile,
        ours: pd.DataFrame,
        theirs: pd.DataFrame,
        time: list[str],
    ) -> None:
        self._first, self._second = first, second
        self._names = first.path.name, second.path.name
        # For each row of the second file, its row in the first, or −1 if it has none.
        if time and len(ours.columns) and len(ours) < len(theirs):
            self._rows = self._row_of_each_step(ours, theirs)
        else:
            self._rows = self._row_of_each_run(ours, theirs, time)

    def labelled_alike(
        self, X: pd.DataFrame, Y: pd.DataFrame, moved: pd.DataFrame
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return X and Y with the same index label for each run, for `analyze_outputs` to join on.

        The label is a line of the file in which an error would have to be mended: the first if
        an input is missing, and else the second. A run that this file lacks gets minus its line
        in the other, which matches nothing. `moved` holds the second file's columns that go to X.
        """
        rows, is_found = self._rows, self._rows >= 0
        has_steps = np.bincount(rows[is_found]).max() > 1
        if len(moved.columns) or has_steps:
            X = self._in_rows_of_second(X).assign(**{n: moved[n].to_numpy() for n in moved})
            rows = np.arange(len(Y))
        ours, theirs = X.index.to_numpy(copy=True), Y.index.to_numpy()
        if np.array_equal(rows, np.arange(len(X))) and np.array_equal(ours, theirs):
            return X, Y
        if X.index.is_unique and X.isna().any(axis=None):
            name, theirs = self._names[0], np.where(is_found, ours[rows], -theirs)
        else:
            name, ours = self._names[1], -ours
            ours[rows[is_found]] = theirs[is_found]
        lines = Lines(f"{name} line")
        return X.set_axis(pd.Index(ours, name=lines)), Y.set_axis(pd.Index(theirs, name=lines))

    def _in_rows_of_second(self, X: pd.DataFrame) -> pd.DataFrame:
        """Return X's row for each row of the second file, and warn of runs that it lacks."""
        if (self._rows < 0).any():
            raise self._unmatched_rows_error("its ID")
        if n_lacking := len(X) - len(np.unique(self._rows)):
            warnings.warn(
                f"Left out, being absent from {self._names[1]}: {n_lacking:,} of {len(X):,} runs.",
                stacklevel=2,
            )
        return X.iloc[self._rows]

    def _row_of_each_step(self, ours: pd.DataFrame, theirs: pd.DataFrame) -> Numbers:
        """Return the first file's row for each row of the second, which has one per time step."""
        runs, steps = pd.MultiIndex.from_frame(ours), pd.MultiIndex.from_frame(theirs)
        if not (runs.is_unique and steps.isin(runs).all()):
            raise self._unmatched_rows_error(in_words(ours.columns))
        return runs.get_indexer(steps)

    def _unmatched_rows_error(self, key: str) -> ValueError:
        return ValueError(
            f"each row of {self._names[1]} must match one row of {self._names[0]} in {key}; "
            "add the runs that are lacking, or remove repeats"
        )

    def _row_of_each_run(
        self, ours: pd.DataFrame, theirs: pd.DataFrame, time: list[str]
    ) -> Numbers:
        """Return the first file's row for each row of the second, by ID or else by position."""
        if self._first.row_names is not None and self._second.row_names is not None:
            ours = ours.assign(**{ROW_NAMES: self._first.row_names})
            theirs = theirs.assign(**{ROW_NAMES: self._second.row_names})
        ids = shared_ids(ours, theirs, time)
        if ids is None and len(ours) != len(theirs):
            raise ValueError(
                f"{listing(self._names)} have {len(ours):,} and {len(theirs):,} runs; each needs "
                "one row per run, or a column of IDs with the same name in both, such as run_id"
            )
        rows = np.arange(len(ours))
        if ids is not None:
            require_nested(*ids, self._names)
            rows = ids[0].get_indexer(ids[1])
        if np.array_equal(rows, np.arange(len(ours))):
            self._require_shared_columns_equal(ours, theirs)
            _require_same_ids(self._first, self._second)
        elif ids is not None:
            # Each file may have counted its own rows.
            others = [n for n in ours if n not in ids[0].names and not counts_rows(n)]
            self._require_shared_columns_equal(
                ours[others].iloc[rows[rows >= 0]], theirs[others][rows >= 0]
            )
        return rows

    def _require_shared_columns_equal(self, ours: pd.DataFrame, theirs: pd.DataFrame) -> None:
        for name in ours:
            a, b = ours[name].to_numpy(), theirs[name].to_numpy()
            differs = (a != b) & ~(pd.isna(a) & pd.isna(b))
            if differs.any():
                raise ValueError(
                    f"{listing(self._names)} differ in {in_words([name])}, first on line "
                    f"{ours.index[differs][0]}; put their runs in the same order, or rename the "
                    "column in one"
                )


def _require_same_ids(first: RunsFile, second: RunsFile) -> None:
    """Refuse IDs in another order, also if their names differ or they are not chosen columns."""
    sides = []
    for source in (first, second):
        names = list(filter(is_id_name, source.names))
        ids = dict(source.read(names, missing=[], text=names).items())
        row_names = {} if source.row_names is None else {"row names": pd.Index(source.row_names)}
        sides.append(row_names | ids)
    require_same_order(sides[0], sides[1], (first.path.name, second.path.name))
