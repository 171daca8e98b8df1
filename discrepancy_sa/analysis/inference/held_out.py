"""Tests whether an input's part in a fit helps to forecast runs that the fit did not see.

The fit makes the t-test itself, in `fitted.weighted.significance`. It assumes independent runs.
This module turns its p-values into evidence.
"""

from ..._arrays import Floats
from .evidence import Evidence, bonferroni

# The power that p-values are raised to for `Evidence.tail`. With few runs the gains are skewed, so
# Student's far tail is too thin. benchmarks/calibration.py measures the false alarms that remain.
_TAIL_POWER = 0.75


def held_out_evidence(p_values: Floats) -> Evidence:
    """Adjust a fit's held-out p-values by Bonferroni's bound, with a more cautious far tail."""
    return bonferroni(p_values)._replace(tail=len(p_values) * p_values**_TAIL_POWER)
