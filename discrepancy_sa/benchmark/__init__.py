"""The paper's benchmark: how well does each measure rank the inputs of random models?"""

from .designs import design
from .scoring import run, simulate

__all__ = ["design", "run", "simulate"]
