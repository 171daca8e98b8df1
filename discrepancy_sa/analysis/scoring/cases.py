"""Which runs a fit of dependent inputs leaves out together.

Twelve building shapes, each tried with every glazing, are the cases of a study. The question is how
the variance divides in this table, and not how well eleven shapes predict the twelfth. So the fit
sees every shape, and is judged on combinations that it has not seen.
"""

import numpy as np

from ..._arrays import Numbers
from ..common.partitions import count, is_constant_within
from ..designs.kinds import DesignKind
from ..designs.rows import RowDesign
from ..screening.runs import Runs

# The number of units from which a fit can forecast unseen ones steadily. Set by trial.
_ENOUGH_UNITS = 30


def units_to_hold_out(runs: Runs, row_design: RowDesign) -> tuple[Numbers, int | None]:
    """Return a label for each run, such that a fit holds out runs of one label together.

    The second value is the number of cases, if they are too few to be held out whole.
    """
    if row_design.kind not in (DesignKind.CROSSED, DesignKind.GROUPED):
        return row_design.coarsest_units, None
    n_cases = None
    for units in sorted(row_design.resampled_draws, key=count):
        if not _are_cases(units, runs):
            return units, n_cases
        n_cases = n_cases or count(units)
    return np.arange(row_design.n_rows), n_cases


def _are_cases(units: Numbers, runs: Runs) -> bool:
    """Return whether the units are few, and some input is constant within each of them."""
    if count(units) >= min(_ENOUGH_UNITS, len(units)):
        return False
    return any(is_constant_within(one.values, units) for one in runs.varying)
