"""Tests whether an input's part in a fit helps to forecast runs that the fit did not see.

The fit makes the t-test itself, in `fitted.weighted.significance`. It assumes independent runs.
This module turns its p-values into evidence.
"""

from ..._arrays import Floats
from .evidence import Evidence, bonferroni

# With few runs the gains are skewed, so Student's far tail is too thin. Raising a p-value to this
# power thickens it. benchmarks/calibration.py measures the false alarms over many outputs.
_TAIL_POWER = 0.75


def held_out_evidence(p_values: Floats) -> Evidence:
    return bonferroni(p_values)._replace(tail=len(p_values) * p_values**_TAIL_POWER)
