"""Which inputs of a table of runs matter, and which act together."""

from .pairs import Interactions, interactions
from .ranking import analyze, compare
from .result import Result

__all__ = ["Interactions", "Result", "analyze", "compare", "interactions"]
