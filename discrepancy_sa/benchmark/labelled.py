"""A measure of the benchmark, which a dict may give a label and options."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from inspect import signature
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from .._arrays import Floats
from .._options import require_choice, require_choices
from .._references import is_reference
from ..measures import MEASURES
from ..measures.catalogue import Measure, find_measure
from ..measures.custom import OnCoordinates

Method: TypeAlias = Callable[[Floats, Floats], ArrayLike]
MeasureEntry: TypeAlias = str | Method | Mapping[str, Any]

JANSEN = "jansen"
_FORMULA_SIGNS = ("=", "+", "-", "@")  # a spreadsheet runs a cell that starts with one of these


def find_labelled(entry: MeasureEntry) -> tuple[str, Measure | None]:
    """Return the name of an entry's column, and its measure, which is None for Jansen's."""
    if isinstance(entry, Mapping):
        return _from_dict(entry)
    if not callable(entry) and not is_reference(entry):
        require_choice(entry, [*MEASURES, JANSEN], "measure")
    if entry == JANSEN:
        return JANSEN, None
    found = find_measure(entry)
    if found.name == JANSEN:
        raise ValueError(f"the function {JANSEN!r} has the name of a built-in measure; rename it")
    return found.name, found


def _from_dict(entry: Mapping[str, Any]) -> tuple[str, Measure | None]:
    require_choices(entry, ("name", "function", "options"), "key of a measure")
    function, options = entry.get("function"), entry.get("options")
    if not (callable(function) or isinstance(function, str)):
        raise ValueError(f"the measure {dict(entry)} needs a function, such as 'mine.py:hsic'")
    usual_name, measure = find_labelled(function)
    name = entry.get("name", usual_name)
    if not (isinstance(name, str) and name.strip() and name.isprintable()):
        raise ValueError(f"the name of a measure must be one line of text, in quotes; got {name!r}")
    if name != usual_name and name in (*MEASURES, JANSEN):
        raise ValueError(f"the name {name!r} belongs to a built-in measure; choose another")
    if name.lstrip().startswith(_FORMULA_SIGNS):
        raise ValueError(f"a spreadsheet would run the name {name!r}; start it with a letter")
    if not isinstance(options, Mapping | None):
        raise ValueError(f"the options of {name!r} must be a dict, such as {{'width': 0.05}}")
    if measure and isinstance(measure.formula, OnCoordinates):
        tuned = _with_options(measure.formula.function, options or {}, name)
        return name, replace(measure, name=name, formula=OnCoordinates(tuned, name))
    if options:
        raise ValueError(f"the built-in measure {usual_name!r} takes no options")
    return name, measure


def _with_options(function: Method, options: Mapping[str, Any], name: str) -> Method:
    """Return the function with its options set, or refuse options that do not fit its arguments."""
    try:
        arguments = signature(function)
    except ValueError:  # some compiled functions have no signature; the first call will tell
        return partial(function, **options)
    try:
        arguments.bind_partial("x", "y", **options)  # so that a misspelt option is named first
        arguments.bind("x", "y", **options)
    except TypeError as error:
        raise ValueError(
            f"the options of {name!r} do not fit its function, which takes {arguments}: {error}"
        ) from None
    return partial(function, **options)
