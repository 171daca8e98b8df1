"""From the files and column names on the command line to X and the outputs."""

from argparse import Namespace
from pathlib import Path

import pandas as pd

from .._arrays import Numbers
from .._options import find_name, listing, require_choices
from ..analysis.common.cells import is_id_name
from ..analysis.reading.cells import tidy
from ..analysis.reading.files import RunsFile
from ..analysis.screening.columns import to_column
from ..analysis.screening.pairing import require_same_order


def load(options: Namespace) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The inputs and the outputs, both indexed by line.

    The columns of --time and --units come with the inputs, from whichever file holds them.
    """
    first = _open(options.runs, options)
    second = _open(options.outputs, options) if options.outputs else first
    if second is not first and not second.has_header:
        second.rename(["y"] if len(second.names) == 1 else [f"y{n[1:]}" for n in second.names])
    columns = list(dict.fromkeys([*first.names, *second.names]))
    time = _named_by(options.time, columns)
    units = _named_by(options.units, columns)
    text = column_names(options.text, columns) + units  # any labels will do as units

    def read(source: RunsFile, names: list[str]) -> pd.DataFrame:
        labels = [name for name in text if name in names]
        return source.read(names, missing=options.missing, text=labels)

    outputs = column_names(options.output, second.names, any_case=True)
    _require_apart(time, outputs, "--time")
    _require_apart(units, outputs, "--units")
    row_of_step = None
    if second is not first:
        only_in_second = _without(second.names, first.names)
        shared = _without(second.names, only_in_second)
        ours, theirs = read(first, shared), read(second, shared)
        if time and shared and len(ours) < len(theirs):
            row_of_step = _row_of_each_step(ours, theirs, first, second)
        else:
            _require_same_rows(first, second, ours, theirs)
            _require_same_ids(first, second)
        outputs = outputs or _without(only_in_second, time + units)
    if not outputs:
        raise ValueError(f"name the output with --output; the columns are {listing(second.names)}")
    inputs = column_names(options.inputs, first.names)
    if second is first:
        _require_apart(inputs, outputs, "--inputs")

    inputs = inputs or _without(first.names, outputs)
    X = read(first, inputs + [name for name in time + units if name in first.names])
    Y = read(second, outputs)
    if row_of_step is not None:
        X = X.iloc[row_of_step]
    for name in _without(time + units, first.names):
        X = X.assign(**{name: read(second, [name])[name].to_numpy()})
    if not options.output:
        Y = Y[[name for name in Y if not to_column(name, Y[name]).is_plainly_an_id] or list(Y)]
    if not X.index.equals(Y.index):  # then a line number would hold for one file only
        X.index = Y.index = pd.RangeIndex(1, len(X) + 1)
    return X, Y


def _without(names: list[str], others: list[str]) -> list[str]:
    unwanted = set(others)
    return [name for name in names if name not in unwanted]


def _require_apart(names: list[str], outputs: list[str], flag: str) -> None:
    if both := [name for name in names if name in outputs]:
        raise ValueError(f"{both[0]!r} is in both {flag} and --output; remove it from one")


def _named_by(argument: str | None, columns: list[str]) -> list[str]:
    """The one column that a flag names, or none if the flag was not given."""
    return [find_name(tidy(argument), columns)] if argument else []


def _open(path: Path, options: Namespace) -> RunsFile:
    names = ("header", "decimal", "encoding", "sheet")
    given = {name: getattr(options, name) for name in names}
    return RunsFile(path, verbatim=bool(options.text), **given)


def column_names(arguments: list[str], columns: list[str], any_case: bool = False) -> list[str]:
    """Commas part the names, unless the whole argument is a name."""
    names: list[str] = []
    for argument in map(tidy, arguments):
        if argument.casefold() in map(str.casefold, columns):
            names.append(argument)
        else:
            names += filter(None, map(tidy, argument.split(",")))
    if any_case:
        names = [find_name(name, columns) for name in names]
    require_choices(names, dict.fromkeys(columns), "column")
    return list(dict.fromkeys(names))


def _row_of_each_step(
    ours: pd.DataFrame, theirs: pd.DataFrame, first: RunsFile, second: RunsFile
) -> Numbers:
    """Where the first file has a row per run, and the second one per run and step."""
    runs, steps = pd.MultiIndex.from_frame(ours), pd.MultiIndex.from_frame(theirs)
    if not (runs.is_unique and steps.isin(runs).all()):
        raise ValueError(
            f"each row of {second.path.name} must match one row of {first.path.name} in "
            f"{listing(map(repr, ours))}; add the runs that are lacking, or remove repeats"
        )
    return runs.get_indexer(steps)


def _require_same_ids(first: RunsFile, second: RunsFile) -> None:
    """Also where they are not among the chosen columns."""
    sides = []
    for source in (first, second):
        names = list(filter(is_id_name, source.names))
        ids = dict(source.read(names, missing=[], text=names).items())
        row_names = {} if source.row_names is None else {"row names": pd.Index(source.row_names)}
        sides.append(row_names | ids)
    require_same_order(sides[0], sides[1], (first.path.name, second.path.name))


def _require_same_rows(
    first: RunsFile, second: RunsFile, ours: pd.DataFrame, theirs: pd.DataFrame
) -> None:
    """By the columns that both files hold."""
    files = f"{first.path.name} and {second.path.name}"
    if len(ours) != len(theirs):
        raise ValueError(
            f"{files} have {len(ours):,} and {len(theirs):,} runs; each needs one row per run"
        )
    pairs = {repr(name): (ours[name], theirs[name]) for name in ours}
    if first.row_names is not None and second.row_names is not None:
        pairs["their row names"] = (first.row_names, second.row_names)
    for what, (a, b) in pairs.items():
        differs = (a.to_numpy() != b.to_numpy()) & ~(a.isna().to_numpy() & b.isna().to_numpy())
        if differs.any():
            raise ValueError(
                f"{files} differ in {what}, first on line {a.index[differs][0]}; "
                "put their runs in the same order, or rename the column in one"
            )
