"""A model's fingerprint as its record keeps it: with tables read whole, and generators' states."""

from argparse import Namespace
from collections import deque
from collections.abc import Sequence
from functools import partial
from hashlib import blake2b
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import joblib
import numpy as np
import pandas as pd

from ..._parallel import fingerprints
from .calling import Model

OUTLINE = "[:]"  # ends the name of a digest of a variable's length, or of what it is an alias of
_MAX_NAMED_ENTRIES = 1_000  # a longer dict gets one digest, to keep records small; a convention
_READ_EVERY_ARGUMENT = {"vars", "getattr", "__dict__"}  # code with these may read any attribute


class Snapshot(NamedTuple):
    """One entry of a record. It holds the fields of a `Fingerprint`, and two more."""

    code: dict[str, str]
    values: dict[str, str]
    generators: list[str]
    python: str
    random_states: Sequence[str] = ()  # digests of the generators that the model can reach
    state: Sequence[str] | None = None  # values that the model changes; None in the older format

    def fingerprint(self) -> fingerprints.Fingerprint:
        return fingerprints.Fingerprint(self.code, self.values, self.generators, self.python)


def take_snapshot(model: Model, takes_a_seed: bool = False) -> Snapshot:
    """Hash the model. The global generators are left out if it seems to seed them for each run."""
    reached = list(fingerprints.reached_from(model, _whole_content, partial(_outlined_parts, {})))
    functions = [part for _, part in reached if fingerprints.is_users_function(part)]
    used = {name for one in functions for name in fingerprints.names_in(one.__code__)}
    read = [(name, part) for name, part in reached if _is_read(name, used)]
    generators = [part for _, part in read if fingerprints.is_copied_generator(part)]
    if not (takes_a_seed and any("seed" in name.lower() for name in used)):
        generators += map(fingerprints.global_generator, ["numpy", "python"])
    return Snapshot(*fingerprints.digest_parts(read), [joblib.hash(one) for one in generators])


def variable_of(name: str) -> str:
    """Return "settings" for the entry "settings['slope']"."""
    return name.partition("[")[0]


def _is_read(name: str, used: set[str]) -> bool:
    """Return False for a script's argument, such as "args.n_runs", that the code never names."""
    _, dot, argument = variable_of(name).rpartition(".")
    return not dot or argument in used or not used.isdisjoint(_READ_EVERY_ARGUMENT)


def _whole_content(part: Any) -> bytes | None:
    """Return the bytes that stand for all of an array or a plain value, and None for all else."""
    if type(part) is np.ndarray and not part.dtype.hasobject:
        digest = blake2b(part.ravel().view(np.uint8).data).hexdigest()
        return f"{part.dtype}{part.shape}{digest}".encode()
    if type(part) is list and set(map(type, part)) <= {int, float, str, bool}:
        return ascii(part).encode()  # far quicker than item by item
    return fingerprints.content_of(part)


def _outlined_parts(first_met: dict[int, Any], name: str, whole: Any) -> fingerprints.Parts:
    """Yield an object's parts and their outlines, which empty and shared parts have too."""
    if isinstance(whole, partial):
        yield (name or "arguments") + OUTLINE, sorted(whole.keywords)
    for place, (held_as, part) in enumerate(_whole_parts(name, whole)):
        yield held_as, part
        if isinstance(part, fingerprints.PLAIN):
            yield held_as + OUTLINE, None
        elif id(part) in first_met:
            yield held_as + OUTLINE, first_met[id(part)][0]
        elif not isinstance(part, FunctionType | ModuleType | type):
            first_met[id(part)] = f"{held_as} {place}", part  # kept, so that no id is used twice
            yield held_as + OUTLINE, len(part) if isinstance(part, dict | tuple | deque) else 0


def _whole_parts(name: str, whole: Any) -> fingerprints.Parts:
    """Yield all that an object holds, with the labels of tables."""
    if isinstance(whole, dict | pd.DataFrame):
        # Each entry has its own digest, since the model may change some and only read others.
        is_short = len(whole.keys()) <= _MAX_NAMED_ENTRIES
        for key, part in whole.items():
            entry = f"{name}[{key!r}]" if is_short and isinstance(key, str | int) else name
            yield from [(name, key), (entry, key), (entry, part)]
    elif isinstance(whole, pd.Series) and pd.api.types.infer_dtype(whole).startswith("mixed"):
        yield from [(name, whole.index), (name, whole.tolist())]  # pandas cannot hash a list
    elif isinstance(whole, pd.Series | pd.Index):
        yield name, pd.util.hash_pandas_object(whole).to_numpy()
    elif type(whole) is np.ndarray:  # of objects
        yield name, whole.tolist()
    elif isinstance(whole, np.ndarray) and not isinstance(whole, np.memmap):
        yield from [(name, np.asarray(whole)), (name, np.ma.getmask(whole))]
    elif isinstance(whole, list | tuple | deque):
        yield from ((name, item) for item in whole)
    elif isinstance(whole, Namespace):
        yield from ((f"{name}.{key}", part) for key, part in vars(whole).items())
    else:
        yield from fingerprints.parts_of(name, whole)
        if hasattr(type(whole), "random_state"):  # as a SciPy distribution has
            yield name, whole.random_state
