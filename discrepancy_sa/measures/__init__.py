"""Discrepancy measures, of one point set or of all the scatterplots of a table."""

from .catalogue import MEASURES, PAPER_MEASURES
from .points import discrepancy, s_ersatz, sup_discrepancy

__all__ = ["MEASURES", "PAPER_MEASURES", "discrepancy", "s_ersatz", "sup_discrepancy"]
