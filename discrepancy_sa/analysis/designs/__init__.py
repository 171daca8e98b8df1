"""From screened runs to their design: what was drawn independently, and what moves together."""

from ..screening.arguments import require_few_inputs
from ..screening.runs import Runs
from .design import Structure
from .drift import is_monotone
from .search import find_structure
from .stated import grouped_structure, independent_structure

__all__ = ["structure_of"]


def structure_of(runs: Runs, design: str | None) -> Structure:
    """As the user states it, by `design` or by the runs' column of units; or else as found."""
    if design is not None:
        return independent_structure(runs.varying)
    sorted_by_output = runs.sorted_by_other_output or is_monotone(runs.output.values)
    if runs.units is not None:
        return grouped_structure(runs.varying, runs.units, sorted_by_output)
    require_few_inputs(len(runs.varying))
    return find_structure(runs.varying, sorted_by_output, runs.run_ids)
