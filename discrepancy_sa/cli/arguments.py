"""The command's arguments."""

import argparse
import re
import textwrap
from collections.abc import Callable, Sequence
from math import inf
from pathlib import Path
from typing import NoReturn

from .. import __version__
from ..measures import MEASURES

PROGRAM = "discrepancy-sa"
_HELP_WIDTH = 78  # as argparse wraps in a terminal of 80 columns

Add = Callable[..., object]  # the `add_argument` of a parser or of one of its groups


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}; see {self.prog} --help\n")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Parse and check the command's arguments. Bad usage exits with status 2."""
    parser = _Parser(
        prog=PROGRAM,
        usage="%(prog)s RUNS [OUTPUTS] --output NAME [options]",
        description="Find out which inputs of a model matter, from a table of its runs.\n"
        f"For example: {PROGRAM} runs.csv --output flow --plot flow.png",
        epilog=_help_on_measures(),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    _add_table_arguments(parser.add_argument)
    _add_analysis_arguments(parser.add_argument_group("the analysis").add_argument)
    _add_share_arguments(parser.add_argument_group("shares, with --measure weighted").add_argument)
    _add_result_arguments(parser.add_argument_group("the result").add_argument)
    _add_reading_arguments(
        parser.add_argument_group("reading the file (a message says if one is needed)").add_argument
    )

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
    if not all(-inf < low < high < inf for low, high in options.range.values()):
        parser.error("--range needs two finite numbers with the lower first, as in dose=0:2.5")
    if options.range and options.distributions:
        parser.error("--distributions estimates the ranges that --range gives; use only one")
    return options


def _add_table_arguments(add: Add) -> None:
    add(
        "runs",
        type=Path,
        help="A table with a row for each run: CSV or other text, a workbook, Parquet or npy.",
    )
    add(
        "outputs",
        type=Path,
        nargs="?",
        help="A second file, if the outputs are kept apart. An ID that both have pairs the runs; "
        "otherwise they must be in the same order.",
    )
    add("--version", action="version", version=f"{PROGRAM} {__version__}")
    _add_repeatable_flag(
        add,
        "--output",
        "The column or columns to explain. With two files, the default is all of the second.",
    )
    _add_repeatable_flag(
        add, "--inputs", "The columns to rank. The default is all others, except IDs."
    )
    add(
        "--time",
        metavar="COLUMN",
        help="The column that holds the time step, if each run has a row for every step.",
    )


def _add_analysis_arguments(add: Add) -> None:
    add(
        "--measure",
        default="symmetric",
        help="How to score the inputs. The default, symmetric, is quick. Choose weighted to learn "
        "how much each input matters. All measures are listed below. For a function of your own, "
        "give file.py:name or module:name.",
    )
    add(
        "--design",
        choices=["independent"],
        help="Say that each row was drawn on its own. Otherwise the table is searched for "
        "repeats, grids and other patterns.",
    )
    add(
        "--units",
        metavar="COLUMN",
        help="Say that rows with the same value in this column belong together, like a batch.",
    )
    add(
        "--scale",
        choices=["rank", "minmax"],
        default="rank",
        help="Use the order of the values (rank, the default), or the values themselves, as the "
        "paper does (minmax).",
    )
    add(
        "--resamples",
        type=int,
        default=199,
        metavar="N",
        help="How often to shuffle the runs, to tell inputs from noise. The default is 199, and 0 "
        "skips this.",
    )
    add("--seed", type=int, default=0, help="The same seed gives the same shuffles. Default: 0.")
    add("--drop-missing", action="store_true", help="Leave out runs that have missing values.")
    add("--jobs", type=int, default=-1, metavar="N", help="How many cores to use. Default: all.")


def _add_share_arguments(add: Add) -> None:
    _add_repeatable_flag(
        add, "--group", "Give these inputs one share together, under this name.", "NAME=A,B"
    )
    _add_repeatable_flag(
        add,
        "--range",
        "Say that this input was drawn evenly from this range. The shares get more accurate.",
        "A=LOW:HIGH",
    )
    add(
        "--distributions",
        choices=["uniform"],
        help="Say that every continuous input was drawn evenly, without giving the ranges.",
    )
    add(
        "--dependent",
        action="store_true",
        help="Allow for inputs that move together, and give the shares in the runs as they are.",
    )


def _add_result_arguments(add: Add) -> None:
    add(
        "--format",
        choices=["table", "csv", "json"],
        default="table",
        help="How to print the result. Default: table.",
    )
    add("--plot", type=Path, metavar="FILE", help="Save each output's figure (.png, .pdf or .svg).")
    add("--overview", type=Path, metavar="FILE", help="Save one figure for all the outputs.")


def _add_reading_arguments(add: Add) -> None:
    add(
        "--header",
        type=int,
        metavar="LINE",
        help="The number of the line with the column names, or 0 if there is none.",
    )
    add("--decimal", choices=[".", ","], metavar="MARK", help="The decimal mark, '.' or ','.")
    add("--encoding", help="The encoding of a text file, such as cp1250.")
    add("--sheet", help="The name of the workbook's sheet that holds the runs.")
    add(
        "--missing",
        action="append",
        default=[],
        metavar="CELL",
        help="A word or number that marks a missing value, such as failed. It may be repeated.",
    )
    _add_repeatable_flag(
        add, "--text", "Columns that hold labels, although they look like numbers."
    )


def _help_on_measures() -> str:
    indent = 2 + max(map(len, MEASURES))
    entries = (
        textwrap.fill(
            f"{name:{indent}}{measure.description}",
            _HELP_WIDTH,
            initial_indent="  ",
            subsequent_indent=" " * (2 + indent),
        )
        for name, measure in MEASURES.items()
    )
    return "\n".join(["the measures, and what each looks at:", *entries])


def _assignments(
    parser: _Parser, flag: str, given: list[str], form: str, example: str
) -> dict[str, str]:
    """Parse a flag's NAME=VALUE arguments by the pattern `form`; exit on a bad or repeated one."""
    found = [re.fullmatch(form, argument) for argument in given]
    pairs = {match[1].strip(): match[2] for match in found if match}
    if len(pairs) < len(given):
        parser.error(f"{flag} must look like {example}, and take each name once")
    return pairs


def _add_repeatable_flag(add: Add, flag: str, meaning: str, form: str = "A,B") -> None:
    add(flag, action="append", default=[], metavar=form, help=meaning)
