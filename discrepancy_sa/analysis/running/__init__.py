"""From a model as a function to a table of its runs.

Start at `running`. `drawing` draws the inputs, `calling` makes one run, `returned` makes columns of
what the model gives, and `finished` gathers the runs. `saving` keeps them in a file, whose `lines`
are read back by `resuming`; `versions` remembers, in `snapshots`, which model made them.
"""

from .drawing import draw_inputs
from .running import run_model

__all__ = ["draw_inputs", "run_model"]
