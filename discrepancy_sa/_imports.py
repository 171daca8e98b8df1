"""What a Python file imports, found by reading it. This includes imports inside functions."""

import ast
import site
import sysconfig
from collections.abc import Iterable
from contextlib import suppress
from importlib.util import resolve_name
from itertools import accumulate
from pathlib import Path

# Where Python's own modules, installed libraries and this package are.
_LIBRARY_FOLDERS = [
    Path(folder).resolve()
    for folder in (
        sysconfig.get_path("stdlib"),
        *site.getsitepackages(),
        site.getusersitepackages(),
        str(Path(__file__).parent),
    )
]


def is_users_file(file: Path) -> bool:
    """Return whether this is Python source that belongs to no installed library."""
    in_library = any(map(file.resolve().is_relative_to, _LIBRARY_FOLDERS))
    return file.suffix == ".py" and file.is_file() and not in_library


def imported_names(file: Path, module: str = "") -> set[str]:
    """Return the dotted names that `file` imports. `module` is its own, for relative imports."""
    package = module if file.name == "__init__.py" else module.rpartition(".")[0]
    names: set[str] = set()
    with suppress(SyntaxError, ValueError):  # running the file reports these
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and (package or not node.level):
                parent = resolve_name("." * node.level + (node.module or ""), package)
                names.update(f"{parent}.{alias.name}" for alias in node.names)
    return names


def modules_in(folder: Path, names: Iterable[str]) -> dict[str, Path]:
    """Return the user's files in `folder` that importing these names leads to, by module name."""
    found: dict[str, Path] = {}
    waiting = list(names)
    while waiting:
        for name in accumulate(waiting.pop().split("."), lambda a, b: f"{a}.{b}"):
            path = folder.joinpath(*name.split("."))
            file = next(filter(is_users_file, (path / "__init__.py", Path(f"{path}.py"))), None)
            if file and name not in found:
                found[name] = file
                waiting += imported_names(file, name)
    return found


def top_level(name: str) -> str:
    """Return the first part of a dotted name: "scipy" for "scipy.stats"."""
    return name.partition(".")[0]
