"""Finding the user's own code from a text such as "mine.py:xi" or "package.module:xi"."""

import sys
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from ._options import require_choice


def is_reference(text: object) -> bool:
    return isinstance(text, str) and ":" in text


def resolve_reference(reference: str) -> object:
    """The object that it names. The file is read anew on each call, but not what it imports."""
    place, _, name = reference.rpartition(":")
    if not place or not name.isidentifier():
        raise ValueError(f"{reference!r} must look like 'file.py:name' or 'module:name'")
    is_file = place.endswith(".py")
    path = Path(place).expanduser().resolve()
    if is_file and not path.is_file():
        raise ValueError(f"there is no file {place!r} in {Path.cwd()}; check {reference!r}")
    # As when Python runs a script, the code may import its neighbours.
    folder = str(path.parent if is_file else Path.cwd())
    if folder not in sys.path:
        sys.path.append(folder)
    try:
        module = _run_file(path) if is_file else import_module(place)
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise ValueError(f"{place!r} could not be loaded for {reference!r} ({cause})") from error
    if not hasattr(module, name):
        public = [one for one in vars(module) if not one.startswith("_")]
        require_choice(name, public, f"name in {place}:")
    return getattr(module, name)


def _run_file(path: Path) -> ModuleType:
    """The module is not left in `sys.modules`, so workers get its code and need no file."""
    spec = spec_from_file_location(f"_users_{path.stem}", path)
    assert spec is not None
    module = sys.modules[spec.name] = module_from_spec(spec)
    try:
        # Python's cache of compiled files misses an edit made within the same second.
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    finally:
        del sys.modules[spec.name]
    return module
