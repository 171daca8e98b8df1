"""Discrepancy measures, of one point set or of all the scatterplots of a table."""

from typing import TYPE_CHECKING, Any

from .catalogue import MEASURES, PAPER_MEASURES, load

if TYPE_CHECKING:
    from .points import discrepancy, s_ersatz, sup_discrepancy

__all__ = ["MEASURES", "PAPER_MEASURES", "discrepancy", "s_ersatz", "sup_discrepancy"]


def __getattr__(name: str) -> Any:
    if name in __all__:
        return load(f"points:{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
