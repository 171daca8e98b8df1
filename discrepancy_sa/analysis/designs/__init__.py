"""From screened runs to their design: which rows were drawn together.

Start at `search`, which finds the design in the table, and explains the words that all modules here
use. `stated` takes the user's word instead. Both give a `rows.RowDesign`, which `kinds.Design` sums
up for the user. `dependence` says which inputs move together.
"""

from ..screening.arguments import require_design_search_limit
from ..screening.runs import Runs
from .drift import is_monotone
from .rows import RowDesign
from .search import search_design
from .stated import grouped_design, independent_design

__all__ = ["design_of"]


def design_of(runs: Runs, design: str | None) -> RowDesign:
    """Return the runs' design: as the user states it, by `design` or units, or else as found."""
    if design is not None:
        return independent_design(runs.varying)
    sorted_by_output = runs.sorted_by_other_output or is_monotone(runs.output.values)
    if runs.units is not None:
        return grouped_design(runs.varying, runs.units, sorted_by_output)
    require_design_search_limit(len(runs.varying))
    return search_design(runs.varying, sorted_by_output, runs.run_ids)
