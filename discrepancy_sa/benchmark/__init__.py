"""The paper's benchmark: how well does each measure rank the inputs of a model?

Start reading at `scoring.run`, the one loop over the simulations.

    designs         the table of settings, with a row for each simulation
    plan            the checks of all arguments, made before any work
    labelled        a measure with a label and options
    independent     a simulation as the paper's text describes it; `rcompat` has the authors' own
    given_models    a user's models in place of the random ones, and their true indices
    scoring         each measure's agreement with the total indices
    soundness       the ceiling that ties put on r, and warnings of a rough truth or a wrong sign
"""

from .designs import FACTORS, design
from .scoring import check, run, simulate
from .soundness import BenchmarkWarning

__all__ = ["FACTORS", "BenchmarkWarning", "check", "design", "run", "simulate"]
