"""The command's arguments."""

import argparse
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

from .. import __version__
from ..measures import MEASURES

PROGRAM = "discrepancy-sa"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}; see {self.prog} --help\n")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(
        prog=PROGRAM,
        description="Rank the inputs of a model by the shape of their scatterplots.",
        epilog=f"Example: {PROGRAM} runs.csv --output flow --plot flow.png",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("runs", type=Path, help="a text table, workbook, Parquet or npy file with a row per run")
    add("outputs", type=Path, nargs="?", help="a second file with the outputs, in the same order")
    add("--version", action="version", version=f"{PROGRAM} {__version__}")
    _add_list(add, "--output", "the output column(s); with two files, by default all of the second")
    _add_list(add, "--inputs", "the columns to rank (default: all others, except IDs)")
    add("--time", metavar="COLUMN", help="the step, in a table with a row per run and step")

    add = parser.add_argument_group("analysis").add_argument
    measures = "; ".join(f"{name}: {one.description}" for name, one in MEASURES.items())
    add("--measure", default="symmetric", help=f"default: symmetric. {measures}")
    _add_list(add, "--group", "for weighted: rank these inputs as one", "NAME=A,B")
    _add_list(add, "--range", "for weighted: this input is uniform over this range", "A=LOW:HIGH")
    add("--dependent", action="store_true", help="for weighted: inputs may move together")
    add("--design", choices=["independent"], help="state that each row is a draw of its own")
    add("--units", metavar="COLUMN", help="rows that share a value here were drawn together")
    add("--scale", choices=["rank", "minmax"], default="rank", help="default: rank")
    add("--resamples", type=int, default=199, metavar="N", help="for p-values (199; 0 for none)")
    add("--seed", type=int, default=0, help="for ties and resamples (default: 0)")
    add("--drop-missing", action="store_true", help="leave out runs with missing values")
    add("--jobs", type=int, default=-1, metavar="N", help="threads (default: all cores)")

    add = parser.add_argument_group("result").add_argument
    add("--format", choices=["table", "csv", "json"], default="table", help="default: table")
    add("--plot", type=Path, metavar="FILE", help="save each output's figure (.png, .pdf or .svg)")
    add("--overview", type=Path, metavar="FILE", help="save one figure for all the outputs")

    add = parser.add_argument_group("reading, for files that are ambiguous").add_argument
    add("--header", type=int, metavar="LINE", help="the line with the names; 0 if there is none")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, '.' or ','")
    add("--encoding", help="of a text file, such as cp1250")
    add("--sheet", help="of a workbook, by name")
    add("--missing", action="append", default=[], metavar="CELL", help="marks a missing value")
    _add_list(add, "--text", "columns to treat as categories")

    options = parser.parse_intermixed_args(argv)
    for flag in ("resamples", "seed"):
        if getattr(options, flag) < 0:
            parser.error(f"--{flag} must not be negative")
    if options.jobs != -1 and options.jobs < 1:
        parser.error("--jobs must be at least 1")
    options.group = _assignments(
        parser, "--group", options.group, r"([^=]+)=(.+)", "soil=clay,sand"
    )
    options.range = _assignments(parser, "--range", options.range, r"(.+)=(.+:.+)", "dose=0:10")
    try:
        options.range = {k: tuple(map(float, v.split(":", 1))) for k, v in options.range.items()}
    except ValueError:
        parser.error("--range needs two numbers, as in dose=0:2.5")
    return options


def _assignments(
    parser: _Parser, flag: str, given: list[str], form: str, example: str
) -> dict[str, str]:
    found = [re.fullmatch(form, argument) for argument in given]
    pairs = {match[1].strip(): match[2] for match in found if match}
    if len(pairs) < len(given):
        parser.error(f"{flag} must look like {example}, and take each name once")
    return pairs


def _add_list(add: Callable[..., object], flag: str, meaning: str, form: str = "A,B") -> None:
    add(flag, action="append", default=[], metavar=form, help=meaning)
