"""From a model as a function to a table of its runs.

Start at `running`. `drawing` draws the inputs, `returned` makes columns of what the model gives,
and `saving` keeps the runs in a file.
"""

from .drawing import draw_inputs
from .running import run_model

__all__ = ["draw_inputs", "run_model"]
