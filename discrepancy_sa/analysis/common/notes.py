"""What a user should know about a table, as data. `wording` turns it into sentences."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum, auto
from typing import Any


class Kind(StrEnum):
    """The kinds of note. Pickles store the lower-case names, so a released one keeps its name."""

    # Columns
    EMPTY_COLUMNS = auto()
    OUTPUT_AMONG_INPUTS = auto()
    IDS_LEFT_OUT = auto()
    PERHAPS_IDS = auto()
    CONSTANT_INPUTS = auto()
    CATEGORIES = auto()
    CONDITIONAL_INPUT = auto()
    FAILURE_CODE = auto()
    ROUNDING = auto()
    TEXT_AS_NUMBERS = auto()
    OTHER_OUTPUTS_LEFT_OUT = auto()
    COLUMNS_NOT_DRAWN = auto()
    # Rows
    FEW_RUNS = auto()
    DROPPED_RUNS = auto()
    RUNS_WITHOUT_OUTPUT = auto()
    CAUSE_OF_FAILURE = auto()
    # Many outputs
    CONSTANT_OUTPUTS = auto()
    EMPTY_OUTPUTS = auto()
    SPARSE_OUTPUTS = auto()
    OUTPUTS_WITHOUT_INPUTS = auto()
    IDS_AMONG_OUTPUTS = auto()
    CHANGING_COLUMNS = auto()
    SHORT_RUNS = auto()
    SPARSE_STEPS = auto()
    OUTPUTS_WITHOUT_VERDICT = auto()
    # The design. DESIGN holds the others, its findings, as clauses of one sentence.
    DESIGN = auto()
    RUNS_OF_SEVERAL_ROWS = auto()
    REPLICATES = auto()
    SIDE = auto()
    GRID = auto()
    CROSSED = auto()
    MATCHED_GROUPS = auto()
    SHARED_VALUES = auto()
    TOO_FEW_SETTINGS = auto()
    STATED_UNITS = auto()
    TOO_FEW_UNITS = auto()
    TIME_BY_NAME = auto()
    RUNS_BY_NAME = auto()
    DRIFT_WITHIN_UNITS = auto()
    DESIGN_OF_A_PART = auto()
    OTHER_MEASURE_TESTED = auto()
    DRIFTING_INPUTS = auto()
    # Why there is no verdict
    CHAIN = auto()
    ONE_AT_A_TIME = auto()
    # Dependence between inputs
    PERHAPS_OUTPUTS = auto()
    EXACT_RELATION = auto()
    CORRELATED = auto()
    LINED_UP = auto()
    INDEPENDENCE_ASSUMED = auto()
    # The minmax scale
    PLACED_BY_RANK = auto()
    UNEVEN_INPUTS = auto()
    EXTREME_OUTPUTS = auto()
    # A fit
    FIT = auto()
    POOR_FIT = auto()
    EXTRAPOLATED = auto()
    BEYOND_OUTPUTS = auto()
    WILD_RUNS = auto()
    POOLED_LEVELS = auto()
    RANGE_ON_LEVELS = auto()
    LEVELS_NOT_RUN = auto()
    UNREACHED_VALUES = auto()
    FLAGS_AS_CATEGORY = auto()
    STRAIGHT_LINE = auto()
    WIDE_INTERVALS = auto()
    JOINT_SHARES = auto()
    # From a pickle that kept only the sentence
    STORED = auto()


class Weight(IntEnum):
    """The order in which notes are said."""

    DOUBT = auto()  # a warning: a reason to distrust the whole answer, said before the verdict
    CAUTION = auto()
    HOUSEKEEPING = auto()  # what was done to the table, as anyone would expect


_WARNINGS = {
    Kind.PERHAPS_OUTPUTS,
    Kind.EXACT_RELATION,
    Kind.CORRELATED,
    Kind.LINED_UP,
    Kind.TIME_BY_NAME,
    Kind.RUNS_BY_NAME,
    Kind.INDEPENDENCE_ASSUMED,
    Kind.FAILURE_CODE,
    Kind.CAUSE_OF_FAILURE,
    Kind.UNEVEN_INPUTS,
    Kind.EXTREME_OUTPUTS,
    Kind.POOR_FIT,
    Kind.EXTRAPOLATED,
    Kind.BEYOND_OUTPUTS,
    Kind.WILD_RUNS,
    Kind.UNREACHED_VALUES,
}
_HOUSEKEEPING = {
    Kind.EMPTY_COLUMNS,
    Kind.OUTPUT_AMONG_INPUTS,
    Kind.OTHER_OUTPUTS_LEFT_OUT,
    Kind.IDS_LEFT_OUT,
    Kind.IDS_AMONG_OUTPUTS,
    Kind.CONSTANT_INPUTS,
    Kind.CATEGORIES,
    Kind.FLAGS_AS_CATEGORY,
    Kind.ROUNDING,
    Kind.PLACED_BY_RANK,
}


def weight_of(kind: Kind) -> Weight:
    """Return how serious a kind of note is, which sets its place in the printed result."""
    if kind in _WARNINGS:
        return Weight.DOUBT
    return Weight.HOUSEKEEPING if kind in _HOUSEKEEPING else Weight.CAUTION


@dataclass(frozen=True)
class Note:
    """A kind of remark, the columns that it is about, and what else its sentence needs.

    `values` are part of what is said, such as the code -9999. `amounts` only say how much, such as
    in how many runs. Notes on several outputs are merged if they differ in their amounts alone.
    """

    kind: Kind
    columns: tuple[Hashable, ...] = ()
    values: Mapping[str, Any] = field(default_factory=dict)
    amounts: Mapping[str, float] = field(default_factory=dict)


def notes_on(columns_by_kind: Mapping[Kind, Iterable[Hashable]]) -> list[Note]:
    """Return a note of each kind that has any columns."""
    notes = [Note(kind, tuple(columns)) for kind, columns in columns_by_kind.items()]
    return [note for note in notes if note.columns]
