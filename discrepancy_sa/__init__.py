"""Rank the inputs of a model by the shape of their scatterplots against its output.

The paper is `metafunction`, `samplers`, `measures`, `statistics` and `models`, and its experiment
is `benchmark`; start at `metafunction.py`. The toolkit for your own runs is `fitted`, `analysis`
and `cli`; start at `analysis/pipeline.py`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._moved import install_aliases

install_aliases()

__version__ = "0.1.0"
__all__ = [
    "Metafunction",
    "analyze",
    "analyze_outputs",
    "compare",
    "discrepancy",
    "draw_inputs",
    "interactions",
    "read_runs",
    "run_model",
    "s_ersatz",
    "sup_discrepancy",
]

if TYPE_CHECKING:
    from .analysis import analyze, analyze_outputs, compare, interactions
    from .analysis.reading import read_runs
    from .analysis.running import draw_inputs, run_model
    from .measures import discrepancy, s_ersatz, sup_discrepancy
    from .metafunction import Metafunction

# Names load on first use, so that `discrepancy-sa --help` does not wait for Numba and pandas.
_MODULE_OF_NAME = {
    "Metafunction": "metafunction",
    "analyze": "analysis",
    "analyze_outputs": "analysis",
    "compare": "analysis",
    "discrepancy": "measures",
    "draw_inputs": "analysis.running",
    "interactions": "analysis",
    "read_runs": "analysis.reading",
    "run_model": "analysis.running",
    "s_ersatz": "measures",
    "sup_discrepancy": "measures",
}
_LAZY_SUBMODULES = ("benchmark", "measures", "models", "samplers", "statistics")


def __getattr__(name: str) -> Any:
    if name in _LAZY_SUBMODULES:
        return import_module(f".{name}", __name__)
    if name in _MODULE_OF_NAME:
        return getattr(import_module(f".{_MODULE_OF_NAME[name]}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_LAZY_SUBMODULES])
