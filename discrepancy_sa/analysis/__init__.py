"""Which inputs of a table of runs matter, and which act together.

`ranking`, `outputs` and `pairs` hold the public calls. Start at `pipeline`, which takes their steps
in order. Each step is a package: `screening`, `designs`, `scoring`, `inference` and `results`.
Before them, `reading` makes a table from a file, and `running` from a function.
"""

from .designs.kinds import Design
from .outputs import analyze_outputs
from .pairs import interactions
from .ranking import analyze, compare
from .results.interactions import Interactions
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
