"""Loading the user's own code from a *reference*, such as "mine.py:xi" or "package.module:xi".

The text before the colon is the reference's *place*. A *helper* is a module of the user's that the
code imports. Python keeps a module once it is imported, and knows it by its name alone. So here
each load reads the helpers anew, and two different helpers of one name are refused.
"""

import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import import_module, invalidate_caches
from importlib.util import cache_from_source, find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from ._imports import imported_names, is_users_file, modules_in, top_level
from ._options import require_choice

_earlier_helpers: dict[str, Path] = {}  # of every load in this process, by module name
_added_folders: set[str] = set()  # the entries of `sys.path` that a load put there


class LoadedCode(NamedTuple):
    """The module at a reference's place, and the user's files behind it."""

    module: ModuleType
    file: Path | None  # None if the place is a module's name; a user's is then among the helpers
    helpers: dict[str, Path]  # by module name


def is_reference(text: object) -> bool:
    """Return whether this is text of the form "place:name"."""
    return isinstance(text, str) and ":" in text


def is_well_formed(text: object) -> bool:
    """Return whether this is a reference with a place and a Python name, unlike "flow: m3/s"."""
    place, _, name = text.rpartition(":") if isinstance(text, str) else ("", "", "")
    return bool(place) and name.isidentifier()


def place_of(reference: str) -> str:
    """Return the file or module that a reference names: "mine.py" for "mine.py:xi"."""
    return reference.rpartition(":")[0]


def references_in(setting: object) -> list[str]:
    """Return a setting's references: itself, its items, or the `function` of a labelled measure."""
    if isinstance(setting, list | tuple):
        return [reference for item in setting for reference in references_in(item)]
    if isinstance(setting, Mapping):
        return references_in(setting.get("function"))
    return [str(setting)] if is_well_formed(setting) else []


def resolve_reference(reference: str) -> object:
    """Return the object that a reference names, from its files as they are now."""
    module, name = load_code(reference).module, reference.rpartition(":")[2]
    if not hasattr(module, name):
        public = [one for one in vars(module) if not one.startswith("_")]
        require_choice(name, public, f"name in {place_of(reference)}:")
    return getattr(module, name)


def load_code(reference: str) -> LoadedCode:
    """Run the file or module that a reference names, with its helpers read anew.

    A module is looked for in the current folder too, or in one before its name: "code/a.b:xi".
    """
    if not is_well_formed(reference):
        raise ValueError(f"{reference!r} must look like 'file.py:name' or 'module:name'")
    place = place_of(reference)
    path = Path(place).expanduser().resolve()
    file = path if place.endswith(".py") else None
    if file and not file.is_file():
        raise ValueError(f"there is no file {place!r} in {Path.cwd()}; check {reference!r}")
    names = imported_names(file) if file else {path.name}
    helpers = modules_in(path.parent, names)
    with _importable(path.parent), _helpers_forgotten(helpers):
        _require_not_shadowed(helpers, place)
        modules_before, folders_before = set(sys.modules), set(sys.path)
        try:
            module = _run_file(file) if file else import_module(path.name)
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            message = f"{place!r} could not be loaded for {reference!r} ({cause})"
            raise ValueError(message) from error
        finally:
            # Running the code shows more helpers: those that it imported from anywhere, and
            # those that its functions will import from folders that it put on the path.
            helpers |= _users_modules(set(sys.modules) - modules_before)
            names = names.union(*(imported_names(one, name) for name, one in helpers.items()))
            unloaded = [name for name in names if top_level(name) not in modules_before]
            for folder in set(sys.path) - folders_before:
                helpers = modules_in(Path(folder).resolve(), unloaded) | helpers
            _earlier_helpers.update(helpers)
    return LoadedCode(module, file, helpers)


def require_distinct_helpers(*settings: object) -> None:
    """Refuse settings whose references have different helpers of one name."""
    references = {place_of(one): one for one in references_in(settings)}
    if len(references) < 2:
        return
    first_of_its_name: dict[str, Path] = {}
    for reference in references.values():
        for name, file in load_code(reference).helpers.items():
            first = first_of_its_name.setdefault(name, file)
            if not _is_same_code(first, file):
                raise ValueError(
                    f"{first} and {file} are both imported as {name!r}, and Python can hold only "
                    "one module of that name; rename one of them, or run them apart"
                )


def remove_bytecode(file: Path) -> None:
    """Delete Python's compiled copy of a file. It misses an edit made within the same second."""
    with suppress(OSError):
        Path(cache_from_source(str(file))).unlink()


@contextmanager
def _importable(folder: Path) -> Iterator[None]:
    """Put a folder last on `sys.path`, in place of those of earlier loads.

    These come back behind it afterwards, since their functions may import helpers when called.
    """
    original = [one for one in sys.path if one not in _added_folders]
    earlier = [one for one in sys.path if one in _added_folders]
    sys.path[:] = dict.fromkeys([*original, str(folder)])
    invalidate_caches()  # or a helper that was written a moment ago may not be found
    try:
        yield
    finally:
        sys.path[:] = dict.fromkeys([*sys.path, *earlier])
        _added_folders.update(one for one in sys.path if one not in original)


@contextmanager
def _helpers_forgotten(helpers: Mapping[str, Path]) -> Iterator[None]:
    """Take these and all earlier helpers out of `sys.modules`, so that imports read their files.

    Afterwards, an earlier helper is put back unless its name is now another's. Its function may
    still be sent to workers, which is done by the module's name.
    """
    in_use = _users_modules(helpers).items() & helpers.items()  # as the user imported them
    stale = {top_level(name) for name in [*_earlier_helpers, *dict(in_use)]}
    removed = {
        name: sys.modules.pop(name) for name in list(sys.modules) if top_level(name) in stale
    }
    for file in [*_earlier_helpers.values(), *helpers.values()]:
        remove_bytecode(file)
    try:
        yield
    finally:
        renewed = {top_level(name) for name in [*sys.modules, *helpers]}
        sys.modules.update({n: one for n, one in removed.items() if top_level(n) not in renewed})


def _users_modules(names: Iterable[str]) -> dict[str, Path]:
    """Return the files of those of these modules that are imported, and are the user's own."""
    files = {name: getattr(sys.modules.get(name), "__file__", None) for name in names}
    return {
        name: Path(file).resolve()
        for name, file in files.items()
        if isinstance(file, str) and is_users_file(Path(file))
    }


def _require_not_shadowed(helpers: Mapping[str, Path], place: str) -> None:
    """Refuse a helper beside the code if Python would import another module of that name."""
    for name, file in helpers.items():
        found = find_spec(name) if name == top_level(name) else None
        if found and found.origin and not _is_same_code(Path(found.origin), file):
            raise ValueError(
                f"{place!r} imports {name!r}, but Python finds {found.origin} before {file}; "
                "give one of them another name"
            )


def _is_same_code(one: Path, other: Path) -> bool:
    """Return whether either file can stand for the other. `__file__` could lead to other data."""
    if one.resolve() == other.resolve():
        return True
    source = other.read_bytes()
    return one.is_file() and one.read_bytes() == source and b"__file__" not in source


def _run_file(path: Path) -> ModuleType:
    """Run a file as a module. It is not left in `sys.modules`, so workers are sent its code."""
    spec = spec_from_file_location(f"_users_{path.stem}", path)
    assert spec is not None
    module = sys.modules[spec.name] = module_from_spec(spec)
    try:
        exec(compile(path.read_bytes(), path, "exec"), vars(module))  # past any bytecode
    finally:
        del sys.modules[spec.name]
    return module
