"""A study's parameters, from `-f FILE` and `-p NAME VALUE` as papermill spells them."""

import ast
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from ..._options import require_whole
from ..files.sources import RUN_OPTIONS


def read_parameters(files: Sequence[str], pairs: Sequence[Sequence[str]]) -> dict[str, Any]:
    """A later value replaces an earlier one, and a pair replaces a file's."""
    parameters: dict[str, Any] = {}
    for path in (Path(file).expanduser() for file in files):
        parameters |= _anchored(_read_file(path), path.parent)
    return parameters | _anchored({name: _read_value(name, text) for name, text in pairs}, Path())


def take_run_options(parameters: dict[str, Any]) -> dict[str, Any]:
    """Remove and return those that every notebook takes, and that `run_all.py` has flags for."""
    options = {name: parameters.pop(name) for name in RUN_OPTIONS if name in parameters}
    if not isinstance(options.get("quick", False), bool):
        raise ValueError(f"quick must be True or False; got {options['quick']!r}")
    if not isinstance(options.get("output_dir"), str | None):
        raise ValueError(
            f"output_dir must be a folder's name in quotes; got {options['output_dir']}"
        )
    if options.get("jobs", -1) != -1:
        require_whole(options["jobs"], "jobs (or -1 for all cores)", 1)
    return options


def _read_file(path: Path) -> dict[str, Any]:
    try:
        content = yaml.safe_load(path.read_bytes())
    except OSError as error:
        raise ValueError(f"cannot open {path}: {error.strerror}") from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f", near line {mark.line + 1}" if mark else ""
        raise ValueError(f"{path} is not valid YAML{place}") from None
    if not isinstance(content, dict) or not content:
        raise ValueError(
            f"{path} must have a line for each parameter, such as 'n_simulations: 128'"
        )
    return content


def _read_value(name: str, text: str) -> object:
    """A number, None, True or False as in papermill, or a list in brackets; otherwise text."""
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        if not text.startswith("["):
            return text
    try:
        return yaml.safe_load(text)
    except yaml.YAMLError:
        raise ValueError(f"-p {name} needs a list such as '[3, 100]'; got {text!r}") from None


def _anchored(parameters: dict[str, Any], folder: Path) -> dict[str, Any]:
    """With whole paths, since the notebooks run in a folder of their own."""

    def whole(path: str) -> str:
        return str((folder / Path(path).expanduser()).resolve())

    def anchor(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [anchor(one) for one in value]
        if not isinstance(value, str) or ":" not in value:
            return value
        source, _, name = value.rpartition(":")
        if source.endswith(".py"):
            return f"{whole(source)}:{name}"
        if (folder / f"{source}.py").is_file():  # a module that only this folder can import
            return f"{whole(f'{source}.py')}:{name}"
        return value

    anchored = {name: anchor(value) for name, value in parameters.items()}
    for name in ("output_dir", "path"):
        if parameters.get(name) and isinstance(parameters[name], str):
            anchored[name] = whole(parameters[name])
    return anchored
