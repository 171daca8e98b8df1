"""How a table of runs was drawn, as far as a test needs to know.

A *unit* is a set of rows that came from one independent draw, such as the replicates of a setting
or one of Morris's trajectories. Inputs are known by their place among those that vary.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from ..._arrays import Numbers
from ..common.notes import Kind, Note
from ..common.partitions import count
from .evenness import aliased_share

# With fewer units than this, half of them make no scatterplot. It equals the fewest runs allowed.
FEW_UNITS = 8
# From this many groups of matched runs on, their own scatter can estimate the noise. A convention.
MANY_GROUPS = 10
# In place of a unit's number, for a row that a block does not use.
UNUSED = -1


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
        """Whether any test is valid."""
        return self.kind not in (DesignKind.CHAIN, DesignKind.ONE_AT_A_TIME)


def design_notes(design: Design, has_verdict: bool) -> list[Note]:
    """None for a plain sample."""
    if not design.findings:
        return []
    return [Note(Kind.DESIGN, values={"findings": design.findings, "has_verdict": has_verdict})]


class Block(NamedTuple):
    """Inputs that were drawn once for each unit, so that the units are like a plain sample."""

    inputs: list[int]
    units: Numbers  # of each row, or UNUSED


class Comparison(NamedTuple):
    """An input that can be compared between runs that agree in all else."""

    input: int
    units: Numbers  # of each row; the outputs of a unit are averaged
    groups: Numbers  # of each row; within a group, units differ in this input alone


@dataclass
class Structure:
    """A design row by row. Each input is in a block, a comparison or both, if any test is valid."""

    names: list[Hashable]  # of the inputs
    n_rows: int
    kind: DesignKind = DesignKind.INDEPENDENT
    blocks: list[Block] = field(default_factory=list)
    comparisons: list[Comparison] = field(default_factory=list)
    draws: list[Numbers] = field(default_factory=list)  # the units of each independent side
    findings: list[Note] = field(default_factory=list)  # none for a plain sample
    is_even: bool = False  # the units fill the space more evenly than random draws do

    @property
    def design(self) -> Design:
        if not Design(self.kind, None).allows_verdict:
            return Design(self.kind, None)
        n_units = min(map(count, self.draws), default=self.n_rows)
        by_input = dict.fromkeys(self.names, n_units)
        for block in self.blocks:
            by_input |= dict.fromkeys((self.names[k] for k in block.inputs), count(block.units))
        return Design(self.kind, n_units, by_input, tuple(self.findings))

    @property
    def is_plain(self) -> bool:
        """Whether each row is a draw of its own, in all inputs."""
        if self.comparisons or len(self.blocks) != 1:
            return False
        return count(self.blocks[0].units) == self.n_rows

    @property
    def resampled_draws(self) -> list[Numbers]:
        """The draws with enough units to leave some out; failing that, the rows."""
        draws = [units for units in self.draws if count(units) >= FEW_UNITS]
        return draws or [np.arange(self.n_rows)]

    def aliased_share(self, n_runs: int) -> float:
        """The share of a fit to so many runs that the design alone may lend an idle input."""
        return aliased_share(n_runs) if self.is_even else 0.0
