"""Telling whether a function is still the same: in a worker, or after a week.

A fingerprint covers the user's own code that the function reaches by name, and the values that
this code reads. Comments, layout and docstrings do not count, except in a module that is imported
inside a function. It cannot see into installed libraries, their objects, data files or programs.
It samples long tables; records use `snapshots`, which reads them whole. Digests must not change.
"""

import dis
import os
import random
import sys
import sysconfig
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import date, time, timedelta
from functools import partial
from hashlib import blake2b
from importlib.util import find_spec
from itertools import chain, islice
from numbers import Number
from pathlib import Path, PurePath
from types import (
    BuiltinFunctionType,
    CodeType,
    FunctionType,
    MethodType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any, NamedTuple

import numpy as np

_GENERATORS = (np.random.Generator, np.random.RandomState, np.random.BitGenerator, random.Random)
PLAIN = (Number, str, bytes, PurePath, range, date, time, timedelta, np.generic, type(None))
_FUNCTIONS = (FunctionType, BuiltinFunctionType, np.ufunc)
_PACKAGE = Path(__file__).parents[1]
_NOT_THE_USERS = (sysconfig.get_path("stdlib"), f"{_PACKAGE}{os.sep}", "<frozen")
_MOST_ITEMS = 10_000  # read from the start of a list; a convention that bounds the time
_MOST_NUMBERS = 1_000_000  # sampled evenly from an array; a convention that bounds the time

Parts = Iterator[tuple[str, Any]]  # each with the name of the variable that holds it


class Fingerprint(NamedTuple):
    """Hashes of a function's code and of the values that it reads, each under its name."""

    code: dict[str, str]
    values: dict[str, str]
    generators: list[str]  # the variables that hold a random generator
    python: str  # each version compiles the same code differently

    def differences(self, other: "Fingerprint") -> list[str]:
        """Name the functions and variables that differ in `other`. A renaming is no change."""
        ours, theirs = set(self.code.values()), set(other.code.values())
        edited = [name for name, digest in self.code.items() if digest not in theirs]
        removed = [name for name, digest in other.code.items() if digest not in ours]
        set_anew = [name for name, one in self.values.items() if other.values.get(name, one) != one]
        return [*(edited or removed), *set_anew]

    def without_state(self, later: "Fingerprint") -> "Fingerprint":
        """Return a copy without the variables that differ in `later`, such as counters."""
        kept = {name: one for name, one in self.values.items() if later.values.get(name) == one}
        return self._replace(values=kept)


def fingerprint_of(function: Any) -> Fingerprint:
    """Hash all that `function` refers to, without calling any of it."""
    return digest_parts(reached_from(function, content_of, parts_of))


def digest_parts(reached: Iterable[tuple[str, Any]]) -> Fingerprint:
    """Hash the code and the values that `reached_from` has yielded."""
    code: dict[str, Any] = defaultdict(partial(blake2b, digest_size=8))
    values: dict[str, Any] = defaultdict(partial(blake2b, digest_size=8))
    generators = []
    for name, part in reached:
        if isinstance(part, bytes):
            values[name].update(part + b"\0")
        elif isinstance(part, FunctionType) and is_users_function(part):
            code[part.__name__].update(repr(_instructions(part.__code__)).encode())
        elif is_copied_generator(part):
            generators.append(name)
    return Fingerprint(
        {name: digest.hexdigest() for name, digest in code.items()},
        {name: digest.hexdigest() for name, digest in values.items() if name},
        generators,
        sys.implementation.cache_tag,
    )


def reached_from(function: Any, as_bytes: Callable[..., Any], parts: Callable[..., Parts]) -> Parts:
    """Yield each value that `as_bytes` can encode, and each other object once, with its `parts`."""
    # The name of a library's function is all that is seen of it. The user's may be renamed freely.
    is_opaque = isinstance(function, _FUNCTIONS) and not is_users_function(function)
    waiting = deque([("function" if is_opaque else "", function)])
    seen = {}  # the objects are kept, so that no id is used twice
    while waiting:
        name, part = waiting.popleft()
        with suppress(Exception):  # an object that will not be looked into must not stop the runs
            if isinstance(part, _FUNCTIONS) and part.__name__ != name:
                yield name, part.__name__.encode()  # which one the variable holds
            if (content := as_bytes(part)) is not None:
                yield name, content
            elif id(part) not in seen:
                seen[id(part)] = part
                yield name, part
                waiting.extend(() if isinstance(part, _GENERATORS) else parts(name, part))


def is_users_file(file: str | None) -> bool:
    """Tell whether a file belongs to neither Python, an installed library nor this package."""
    if file is None or file.startswith(_NOT_THE_USERS):
        return False
    return "site-packages" not in file and "dist-packages" not in file


def is_copied_generator(part: object) -> bool:
    """Tell whether this is a random generator other than each process's global ones."""
    if not isinstance(part, _GENERATORS) or isinstance(part, random.SystemRandom):
        return False
    return not any(part is global_generator(library) for library in ("numpy", "python"))


def global_generator(library: str) -> object:
    """Return the generator behind `np.random.normal` or `random.gauss`."""
    draw: Any = np.random.normal if library == "numpy" else random.gauss
    return draw.__self__


def content_of(part: Any) -> bytes | None:
    """Return the bytes that stand for a plain value or a numeric array, and None for all else."""
    if isinstance(part, PLAIN):
        return ascii(part.item() if isinstance(part, np.generic) else part).encode()
    if isinstance(part, set | frozenset):  # whose order differs from one process to the next
        return b"\0".join(sorted(content_of(item) or b"" for item in part))
    if type(part) is np.ndarray and not part.dtype.hasobject:
        return part.flat[:: part.size // _MOST_NUMBERS + 1].tobytes()
    return None


def _instructions(code: CodeType) -> list[Any]:
    """List the bytecode, with constants by value, since a docstring would shift their indices."""
    steps: list[Any] = []
    for step in dis.get_instructions(code):
        value = code.co_consts[step.arg or 0] if step.opcode in dis.hasconst else step.argval
        if isinstance(value, CodeType):
            steps.append(_instructions(value))
        elif step.opname not in ("NOP", "EXTENDED_ARG"):
            steps.append((step.opname, content_of(value) or ascii(value)))
    return steps


def parts_of(name: str, whole: Any) -> Parts:
    """Yield the objects that `whole` holds directly, each with its variable's name."""
    if isinstance(whole, FunctionType):
        yield from _parts_of_function(whole)
    elif isinstance(whole, partial):
        yield from [(name, whole.func), (name or "arguments", whole.args), *whole.keywords.items()]
    elif isinstance(whole, MethodType):
        yield from [(name or "method", whole.__func__), (name, whole.__self__)]
    elif isinstance(whole, BuiltinFunctionType):  # as `rng.random` is
        yield name, whole.__self__
    elif isinstance(whole, staticmethod | classmethod):
        yield name, whole.__func__
    elif isinstance(whole, property):
        yield name, whole.fget
    elif isinstance(whole, dict | list | tuple):
        items = chain.from_iterable(whole.items()) if isinstance(whole, dict) else whole
        yield from [(name, item) for item in islice(items, _MOST_ITEMS)]
    elif type(whole).__module__ in ("pandas", "pandas.core.frame", "pandas.core.series"):
        yield name, np.asarray(whole)
    elif type(whole) is np.ndarray:  # of objects
        yield name, whole.flat[:_MOST_ITEMS].tolist()
    elif not isinstance(whole, ModuleType):
        yield from _parts_of_object(name, whole)


def _parts_of_function(function: FunctionType) -> Parts:
    """Yield a function's closure, its defaults, and the globals and modules that it names."""
    code = function.__code__
    named = {}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        try:
            named[name] = cell.cell_contents
        except ValueError:  # not yet assigned
            continue
    if not is_users_function(function):  # a library's decorator may hold the user's function
        yield from ((name, part) for name, part in named.items() if callable(part))
        return
    arguments = code.co_varnames[: code.co_argcount]
    yield from zip(reversed(arguments), reversed(function.__defaults__ or ()), strict=False)
    yield from (function.__kwdefaults__ or {}).items()
    used = dict.fromkeys(names_in(code))
    read = dict.fromkeys(names_in(code, only="LOAD_GLOBAL"))
    named |= {name: function.__globals__[name] for name in read if name in function.__globals__}
    modules = [part for part in named.values() if _is_users_module(part)]
    yield from named.items()
    for module in modules:  # which grows, for a name like package.module.function
        found = {name: vars(module)[name] for name in used if name in vars(module)}
        yield from found.items()
        modules += [one for one in found.values() if _is_users_module(one) and one not in modules]
    for imported in names_in(code, only="IMPORT_NAME"):
        package = imported.partition(".")[0]
        yield from ((package, file.read_bytes()) for file in _users_sources(package))


def _users_sources(package: str) -> list[Path]:
    """Return the files of a user's module or package, without importing it."""
    try:
        spec = find_spec(package)
    except (ImportError, ValueError):
        return []
    if spec is None or not spec.has_location or not is_users_file(spec.origin):
        return []
    file = Path(str(spec.origin))
    return sorted(file.parent.rglob("*.py")) if spec.submodule_search_locations else [file]


def names_in(code: CodeType, only: str | None = None) -> Iterator[str]:
    """Yield the global, attribute and module names in code, or those of the opcode `only`."""
    for step in dis.get_instructions(code):
        if isinstance(step.argval, CodeType):
            yield from names_in(step.argval, only)
        elif step.opcode in dis.hasname and only in (None, step.opname):
            yield step.argval


def _parts_of_object(name: str, whole: Any) -> Parts:
    """Yield the classes and attributes of a user's object, or the functions a library's wraps."""
    kind = whole if isinstance(whole, type) else type(whole)
    try:
        attributes = list(vars(whole).items())
    except TypeError:
        slots = getattr(kind, "__slots__", ())
        attributes = [(slot, getattr(whole, slot, None)) for slot in slots]
    if not _is_users_class(kind) and kind is not SimpleNamespace:
        # Numba and functools keep the user's function among attributes that are their own.
        if callable(whole) and whole is not kind:
            yield from ((name, one) for _, one in attributes if isinstance(one, FunctionType))
        return
    yield from ((name, base) for base in kind.__mro__)
    for key, part in attributes:
        if not key.startswith("__") or isinstance(part, FunctionType):
            yield key, part


def is_users_function(function: object) -> bool:
    if not isinstance(function, FunctionType):
        return False
    # Our own code may have come from a machine where this package is in another folder.
    is_ours = str(function.__globals__.get("__name__")).startswith(f"{_PACKAGE.name}.")
    file = function.__code__.co_filename
    if file == "<dynamic-code>":  # cloudpickle's word for any file, as of a dataclass's __repr__
        file = function.__globals__.get("__file__", file)
    return not is_ours and is_users_file(file)


def _is_users_module(part: object) -> bool:
    return isinstance(part, ModuleType) and is_users_file(vars(part).get("__file__"))


def _is_users_class(kind: type) -> bool:
    module = sys.modules.get(kind.__module__)
    return module is None or kind.__module__ == "__main__" or _is_users_module(module)
