"""The paper's measures: discrepancies of one point set, or of all the scatterplots of a table.

Start at `catalogue`, the table of all measures. Each is a function of `planes.Planes`, which holds
the scatterplots in the unit square. `classical` has the discrepancies with a kernel, `ersatz` the
paper's Algorithm 1, and `custom` makes a measure of a user's function. `points` has the public
calls for one point set.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .catalogue import MEASURES, PAPER_MEASURES

if TYPE_CHECKING:
    from .points import discrepancy, s_ersatz, sup_discrepancy

__all__ = ["MEASURES", "PAPER_MEASURES", "discrepancy", "s_ersatz", "sup_discrepancy"]


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(import_module(".points", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
