"""From the files and column names on the command line to X and the outputs."""

from argparse import Namespace
from pathlib import Path

import pandas as pd

from .._options import find_name, listing, require_choices
from ..analysis.reading.cells import tidy
from ..analysis.reading.files import RunsFile
from ..analysis.screening.conversion import to_column
from .two_files import TwoFiles


def load(options: Namespace) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Read the inputs and the outputs that the command names, both indexed by a file's lines.

    The columns of --time and --units come with the inputs, from whichever file holds them.
    """
    first = _open_runs_file(options.runs, options)
    second = _open_runs_file(options.outputs, options) if options.outputs else first
    if second is not first and not second.has_header:
        second.rename(["y"] if len(second.names) == 1 else [f"y{n[1:]}" for n in second.names])
    columns = list(dict.fromkeys([*first.names, *second.names]))
    time = _named_by(options.time, columns)
    units = _named_by(options.units, columns)
    text = column_names(options.text, columns) + units  # any labels will do as units

    def read(source: RunsFile, names: list[str]) -> pd.DataFrame:
        labels = [name for name in text if name in names]
        return source.read(names, missing=options.missing, text=labels)

    outputs = _outputs_named(options.output, second)
    _refuse_overlap_with_outputs(time, outputs, "--time")
    _refuse_overlap_with_outputs(units, outputs, "--units")
    pair = None
    if second is not first:
        only_in_second = _without(second.names, first.names)
        shared = _without(second.names, only_in_second)
        pair = TwoFiles(first, second, read(first, shared), read(second, shared), time)
        outputs = outputs or _without(only_in_second, time + units)
    if not outputs:
        raise ValueError(f"name the output with --output; the columns are {listing(second.names)}")
    inputs = column_names(options.inputs, first.names)
    if second is first:
        _refuse_overlap_with_outputs(inputs, outputs, "--inputs")

    inputs = inputs or _without(first.names, outputs)
    X = read(first, inputs + [name for name in time + units if name in first.names])
    Y = read(second, outputs)
    if not options.output:
        Y = Y[[name for name in Y if not to_column(name, Y[name]).is_plainly_an_id] or list(Y)]
    if pair is None:
        return X, Y
    return pair.labelled_alike(X, Y, read(second, _without(time + units, first.names)))


def _outputs_named(arguments: list[str], source: RunsFile) -> list[str]:
    """Return the columns that --output names. If one names a row, say the table is transposed."""
    try:
        return column_names(arguments, source.names, any_case=True)
    except ValueError:
        source.require_outputs_in_columns([name for one in arguments for name in one.split(",")])
        raise


def _without(names: list[str], others: list[str]) -> list[str]:
    unwanted = set(others)
    return [name for name in names if name not in unwanted]


def _refuse_overlap_with_outputs(names: list[str], outputs: list[str], flag: str) -> None:
    if both := [name for name in names if name in outputs]:
        raise ValueError(f"{both[0]!r} is in both {flag} and --output; remove it from one")


def _named_by(argument: str | None, columns: list[str]) -> list[str]:
    """Return a list of the one column that a flag names, or [] if the flag was not given."""
    return [find_name(tidy(argument), columns)] if argument else []


def _open_runs_file(path: Path, options: Namespace) -> RunsFile:
    names = ("header", "decimal", "encoding", "sheet")
    given = {name: getattr(options, name) for name in names}
    return RunsFile(path, verbatim=bool(options.text), **given)


def column_names(arguments: list[str], columns: list[str], any_case: bool = False) -> list[str]:
    """Return the columns that the arguments name, split at commas unless the whole is a name."""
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
