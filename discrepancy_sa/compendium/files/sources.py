"""What a notebook's code says without being run: its settings, and the files that it uses."""

import ast
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from typing import Any

from IPython.core.inputtransformer2 import TransformerManager

Notebook = Mapping[str, Any]  # as nbformat reads it, or as plain JSON

RUN_OPTIONS = ("output_dir", "quick", "jobs")  # every notebook has these; the rest are its settings


class Computed(str):
    """The code of a value that only running the cell would give."""


@dataclass(frozen=True)
class Needs:
    """The tables that a notebook reads and saves, which decide when it can run."""

    reads: frozenset[str | None] = frozenset()  # None for a table whose name is computed
    saves: frozenset[str | None] = frozenset()
    alone: bool = False  # it measures time, which a neighbour would distort
    draws: frozenset[str | None] = frozenset()  # the tables that it takes from a study too


def needs_of(notebook: Notebook) -> Needs:
    """Return the tables that a notebook's code reads and saves, and whether it measures time."""
    reads, saves, draws, alone = set(), set(), set(), False
    for method, call in _method_calls(notebook):
        if method in ("load_table", "table_path"):
            reads.add(_table_name(call, place=0))
        elif method == "load_study":
            draws.add(_table_name(call, place=0))
        elif method == "save_table":
            saves.add(_table_name(call, place=1))
        elif method == "timeit":
            alone = True
    return Needs(frozenset(reads | draws), frozenset(saves), alone, frozenset(draws))


def saves(notebook: Notebook, name: str) -> bool:
    """Return whether the notebook's code saves a figure or table of that name.

    The fields of an f-string stand for any text.
    """
    for method, call in _method_calls(notebook, containing=".save_"):
        if method in ("save_figure", "save_table", "save_latex"):
            argument = _name_argument(call, place=1)
            parts = argument.values if isinstance(argument, ast.JoinedStr) else [argument]
            pattern = "".join(str(p.value) if isinstance(p, ast.Constant) else "*" for p in parts)
            if pattern.strip("*") and fnmatchcase(name, pattern):
                return True
    return False


def settings_of(notebook: Notebook) -> dict[str, object]:
    """Return the values in its `parameters` cell, without the options of the run."""
    settings: dict[str, object] = {}
    for cell in notebook["cells"]:
        if "parameters" in cell.get("metadata", {}).get("tags", []):
            settings |= assignments("".join(cell["source"]))
    return {name: value for name, value in settings.items() if name not in RUN_OPTIONS}


def assignments(code: str) -> dict[str, object]:
    """Return the names that a cell sets, with their values, which may be `Computed`."""
    found: dict[str, object] = {}
    for statement in _parse(code).body:
        match statement:
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(
                ast.Name(name), _, ast.expr() as value
            ):
                try:
                    found[name] = ast.literal_eval(value)
                except (ValueError, TypeError):
                    found[name] = Computed(ast.unparse(value))
    return found


def _method_calls(notebook: Notebook, containing: str = "") -> Iterator[tuple[str, ast.Call]]:
    """Yield each call of a method, with the method's name, in the cells `containing` that text."""
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code" and containing in (code := "".join(cell["source"])):
            for node in ast.walk(_parse(code)):
                if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
                    yield node.func.attr, node


@cache
def _parse(code: str) -> ast.Module:
    """Return a cell's syntax tree, also if it has IPython's magics. That of bad code is empty."""
    for as_python in (str, TransformerManager().transform_cell):  # the second is slow
        try:
            return ast.parse(as_python(code))
        except SyntaxError:
            continue
    return ast.Module([], [])  # running the notebook will report it, with its cell


def _table_name(call: ast.Call, place: int) -> str | None:
    """Return the name of the table in a call, or None if that name is computed."""
    argument = _name_argument(call, place)
    return str(argument.value) if isinstance(argument, ast.Constant) else None


def _name_argument(call: ast.Call, place: int) -> ast.expr | None:
    """Return a call's argument `name`, whether it is given at that `place` or by keyword."""
    if place < len(call.args):
        return call.args[place]
    return next((one.value for one in call.keywords if one.arg == "name"), None)
