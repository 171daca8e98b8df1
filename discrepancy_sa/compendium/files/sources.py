"""What a notebook's code says without being run: its settings, and the files that it uses."""

import ast
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from IPython.core.inputtransformer2 import TransformerManager

Notebook = Mapping[str, Any]  # as nbformat reads it, or as plain JSON

RUN_OPTIONS = ("output_dir", "quick", "jobs")  # every notebook has these; the rest are its settings


class Computed(str):
    """The code of a value that only running the cell would give."""


@dataclass(frozen=True)
class Needs:
    """What a notebook's code says about its turn."""

    reads: frozenset[str | None] = frozenset()  # None for a table whose name is computed
    saves: frozenset[str | None] = frozenset()
    alone: bool = False  # it measures time, which a neighbour would distort
    draws: frozenset[str | None] = frozenset()  # the tables that it takes from a study too


def needs_of(notebook: Notebook) -> Needs:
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
    """Whether it saves a figure or table of that name. An f-string's fields stand for any text."""
    for method, call in _method_calls(notebook):
        if method in ("save_figure", "save_table") and len(call.args) > 1:
            parts = (
                call.args[1].values if isinstance(call.args[1], ast.JoinedStr) else call.args[1:2]
            )
            pattern = "".join(str(p.value) if isinstance(p, ast.Constant) else "*" for p in parts)
            if pattern != "*" and fnmatchcase(name, pattern):
                return True
    return False


def settings_of(notebook: Notebook) -> dict[str, object]:
    """The values in its `parameters` cell, without the options of the run."""
    settings: dict[str, object] = {}
    for cell in notebook["cells"]:
        if "parameters" in cell.get("metadata", {}).get("tags", []):
            settings |= assignments("".join(cell["source"]))
    return {name: value for name, value in settings.items() if name not in RUN_OPTIONS}


def assignments(code: str) -> dict[str, object]:
    """The names that a cell sets, and their values."""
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


def _method_calls(notebook: Notebook) -> Iterator[tuple[str, ast.Call]]:
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            for node in ast.walk(_parse("".join(cell["source"]))):
                if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
                    yield node.func.attr, node


def _parse(code: str) -> ast.Module:
    for as_python in (str, TransformerManager().transform_cell):  # the second is slow
        try:
            return ast.parse(as_python(code))
        except SyntaxError:
            continue
    return ast.Module([], [])  # running the notebook will report it, with its cell


def _table_name(call: ast.Call, place: int) -> str | None:
    argument = call.args[place] if place < len(call.args) else None
    return str(argument.value) if isinstance(argument, ast.Constant) else None
