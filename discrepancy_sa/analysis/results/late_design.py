"""The design of a table that was only ranked, found when the result is first shown."""

from dataclasses import replace

from ..common.notes import Kind, Note
from ..designs import design_of
from ..designs.kinds import Design, DesignKind
from ..screening.arguments import MAX_INPUTS
from ..screening.runs import Runs
from .excerpt import Excerpt


def find_design(excerpt: Excerpt, n_runs: int, table: Runs | None) -> Design:
    """Return the design of the whole `table` if that is unchanged, or else of the excerpt."""
    if len(excerpt.names) > MAX_INPUTS:
        return Design(DesignKind.NOT_RECORDED, None)
    runs = excerpt.fullest_runs(table)
    if len(runs.output.values) == n_runs:
        return design_of(runs, None).design
    return _guess_from_part(runs, n_runs)


def _guess_from_part(part: Runs, n_runs: int) -> Design:
    """Return the design that a random `part` of a table of `n_runs` suggests."""
    part = replace(part, varying=[column for column in part.varying if column.low < column.high])
    design = design_of(part, None).design if part.varying else None
    if design is None or design.kind == DesignKind.INDEPENDENT:
        return Design(DesignKind.INDEPENDENT, n_runs)
    # A part of the table miscounts the units, and breaks up groups of matched runs.
    note = Note(Kind.DESIGN_OF_A_PART, amounts={"runs": len(part.output.values)})
    return replace(design, n_units=None, findings=(note,))
