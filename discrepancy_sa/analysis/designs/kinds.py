"""A table's design in brief, as a result gives it to the user."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from ..common.notes import Kind, Note, notes_on

# The findings that rest on a column's name. Each is a note of its own, with or without a verdict.
GUESSES_FROM_NAMES = (Kind.TIME_BY_NAME, Kind.RUNS_BY_NAME)


class DesignKind(StrEnum):
    INDEPENDENT = "independent"  # a random or Latin hypercube sample
    SPACE_FILLING = "space-filling"  # Sobol' points and their like
    REPLICATED = "replicated"
    TIME_STEPS = "time steps"
    CROSSED = "crossed"
    FACTORIAL = "factorial"
    MATCHED = "matched"  # Saltelli's and Morris's designs
    GROUPED = "grouped"  # by shared values, or by the user's column of units
    CHAIN = "chain"  # each run follows from earlier ones
    ONE_AT_A_TIME = "one at a time"
    NOT_RECORDED = "not recorded"  # past the search's limit on inputs, or in an old pickle


@dataclass(frozen=True)
class Design:
    """How the runs were drawn.

    Attributes
    ----------
    kind : str
        "independent", "space-filling", "replicated", "time steps", "crossed", "factorial",
        "matched" or "grouped"; or "chain" or "one at a time", which allow no verdict.
    n_units : int or None
        The number of independent draws behind the runs; in a crossed design, on its smaller side.
        It is None where there are no such draws, or they were not counted.
    units_by_input : dict
        For each input that varies, the number of independent draws behind its values.
    findings : tuple
        What was seen in the table, as data. The result's notes put it into words.

    Examples
    --------
    >>> import discrepancy_sa as dsa
    >>> X = dsa.samplers.sample(40, 3, method="random").repeat(5, axis=0)
    >>> dsa.analyze(X, X[:, 0]).design
    Design(kind='replicated', n_units=40)
    """

    kind: DesignKind
    n_units: int | None
    units_by_input: Mapping[Hashable, int] = field(default_factory=dict)
    findings: tuple[Note, ...] = ()

    def __repr__(self) -> str:
        return f"Design(kind={self.kind.value!r}, n_units={self.n_units})"

    @property
    def allows_verdict(self) -> bool:
        """Whether some significance test is valid on this design."""
        return self.kind not in (DesignKind.CHAIN, DesignKind.ONE_AT_A_TIME)


def design_notes(
    design: Design, has_verdict: bool, named: list[Hashable] | None = None
) -> list[Note]:
    """Return a note on the design, and one on each guess or drift; none for a plain sample.

    `named` are the inputs that a verdict names, or None without a verdict.
    """
    notes, clauses = [], []
    for finding in design.findings:
        if finding.kind in GUESSES_FROM_NAMES:
            notes.append(finding)
        elif finding.kind != Kind.DRIFT_WITHIN_UNITS:
            clauses.append(finding)
        elif named is not None:
            notes += _drift_notes(finding, named)
    if not clauses:
        return notes
    values = {"findings": tuple(clauses), "has_verdict": has_verdict}
    return [Note(Kind.DESIGN, values=values), *notes]


def _drift_notes(finding: Note, named: list[Hashable]) -> list[Note]:
    """Warn that a drifting input may be missed or, if the units are few, be named wrongly."""
    missed = [name for name in finding.columns if name not in named]
    unreliable = [name for name in finding.columns if name in named and finding.values["few_units"]]
    return notes_on({Kind.DRIFT_WITHIN_UNITS: missed, Kind.DRIFTING_INPUTS: unreliable})
