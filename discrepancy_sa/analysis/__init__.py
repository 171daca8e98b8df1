"""Which inputs of a table of runs matter, and which act together."""

from .designs.design import Design
from .outputs import analyze_outputs
from .pairs import Interactions, interactions
from .ranking import analyze, compare
from .results.overview import Overview
from .results.result import Result

__all__ = [
    "Design",
    "Interactions",
    "Overview",
    "Result",
    "analyze",
    "analyze_outputs",
    "compare",
    "interactions",
]
