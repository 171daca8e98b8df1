"""Reading a study's parameters, from `-f FILE` and `-p NAME VALUE` as papermill spells them."""

import ast
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from ..._imports import modules_in
from ..._options import require_flag, require_whole
from ..._references import is_well_formed
from ..files.folders import find_root
from ..files.sources import RUN_OPTIONS
from .yaml_text import from_yaml

DATA_FILE = "path"  # the parameter that names a table of the user's runs
_WORDS = {"true": True, "false": False}  # as in a study's file; Python's spellings work too


def read_parameters(files: Sequence[str], pairs: Sequence[Sequence[str]]) -> dict[str, Any]:
    """Return the parameters. A later value replaces an earlier one, and a pair a file's."""
    parameters: dict[str, Any] = {}
    for path in (Path(file).expanduser() for file in files):
        parameters |= with_absolute_paths(_read_file(path), path.parent)
    typed = {name: _read_value(name, text) for name, text in pairs}
    return parameters | with_absolute_paths(typed, Path())


def take_run_options(parameters: dict[str, Any]) -> dict[str, Any]:
    """Remove and return those that every notebook takes, and that `run_all.py` has flags for."""
    options = {name: parameters.pop(name) for name in RUN_OPTIONS if name in parameters}
    require_flag(options.get("quick"), "quick")
    if not isinstance(options.get("output_dir"), str | None):
        raise ValueError(
            f"output_dir must be a folder's name in quotes; got {options['output_dir']}"
        )
    if options.get("jobs", -1) != -1:
        require_whole(options["jobs"], "jobs (or -1 for all cores)", 1)
    return options


def with_absolute_paths(parameters: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Return the parameters with their paths taken from `folder`, as notebooks run elsewhere."""
    absolute = {name: _with_absolute_references(one, folder) for name, one in parameters.items()}
    for name in ("output_dir", DATA_FILE):
        if parameters.get(name) and isinstance(parameters[name], str):
            absolute[name] = str((folder / Path(parameters[name]).expanduser()).resolve())
    return absolute


def _with_absolute_references(value: Any, folder: Path) -> Any:
    if isinstance(value, list | tuple):
        return [_with_absolute_references(one, folder) for one in value]
    if isinstance(value, Mapping) and "function" in value:  # a measure with a label or options
        return {**value, "function": _with_absolute_references(value["function"], folder)}
    if not is_well_formed(value):
        return value
    place, _, name = value.rpartition(":")
    return f"{_absolute_place(place, folder)}:{name}"


def _absolute_place(place: str, folder: Path) -> str:
    """Return where a reference's file or module is. That of a library is left as it is."""
    path = (folder / Path(place).expanduser()).resolve()
    if place.endswith(".py"):
        # Papermill, started in the repository, finds a file only by its path from there.
        in_repository = (find_root() / place).resolve()
        return str(in_repository if in_repository.is_file() and not path.is_file() else path)
    if place.isidentifier() and Path(f"{path}.py").is_file():
        return f"{path}.py"
    is_the_users = path.name in modules_in(path.parent, [path.name])
    return str(path) if is_the_users else place


def _read_file(path: Path) -> dict[str, Any]:
    try:
        content = from_yaml(path.read_bytes())
    except OSError as error:
        raise ValueError(f"cannot open {path}: {error.strerror}") from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f", near line {mark.line + 1}: {getattr(error, 'problem', '')}" if mark else ""
        raise ValueError(f"{path} is not valid YAML{place}") from None
    if not isinstance(content, dict) or not content:
        raise ValueError(
            f"{path} must have a line for each parameter, such as 'n_simulations: 128'"
        )
    return content


def _read_value(name: str, text: str) -> object:
    """Return the value after -p: a Python literal, true or false, YAML in brackets, or text."""
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        if not text.startswith(("[", "{")):
            return _WORDS.get(text.lower(), text)
    try:
        return from_yaml(text)
    except yaml.YAMLError:
        raise ValueError(f"-p {name} needs a list such as '[3, 100]'; got {text!r}") from None
