"""How a table of runs was drawn, row by row and as far as a test needs to know.

A *unit* is a set of rows that came from one independent draw, such as the replicates of a setting
or one of Morris's trajectories. Inputs are known by their place among those that vary.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..._arrays import Numbers
from ..common.notes import Note
from ..common.partitions import count, labels
from .evenness import aliased_share
from .kinds import GUESSES_FROM_NAMES, Design, DesignKind

# The fewest units that can be resampled by halves. It equals the fewest runs allowed.
FEW_UNITS = 8
# The fewest groups of matched runs whose own scatter can estimate the noise. A convention.
MANY_GROUPS = 10
# In place of a unit's number, for a row that a block does not use.
UNUSED = -1


class Block(NamedTuple):
    """Inputs that were drawn once for each unit, so that the units are like a plain sample."""

    inputs: list[int]
    units: Numbers  # of each row, or UNUSED


class Comparison(NamedTuple):
    """An input that can be compared between runs that agree in all else."""

    input: int
    units: Numbers  # of each row; the outputs of a unit are averaged
    groups: Numbers  # of each row; within a group, units differ in this input alone
    strata: Numbers | None = None  # of each row; in each, the effect may go a way of its own
    copies: float = 1  # how many groups repeat the same accidents of one sample of settings

    def at(self, rows: Numbers) -> "Comparison":
        """Return this comparison restricted to those rows, with units and groups renumbered."""
        strata = None if self.strata is None else labels(self.strata[rows])
        return self._replace(
            units=labels(self.units[rows]), groups=labels(self.groups[rows]), strata=strata
        )


@dataclass
class RowDesign:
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
        """The `Design` that sums this up for the user: its kind and its numbers of draws."""
        if not Design(self.kind, None).allows_verdict:
            guesses = tuple(one for one in self.findings if one.kind in GUESSES_FROM_NAMES)
            return Design(self.kind, None, findings=guesses)
        n_units = min(map(count, self.draws), default=self.n_rows)
        by_input = dict.fromkeys(self.names, n_units)
        for block in self.blocks:
            by_input |= dict.fromkeys((self.names[k] for k in block.inputs), count(block.units))
        return Design(self.kind, n_units, by_input, tuple(self.findings))

    @property
    def is_plain(self) -> bool:
        """Whether this is a plain sample: each row is an independent draw of all inputs."""
        if self.comparisons or len(self.blocks) != 1:
            return False
        return count(self.blocks[0].units) == self.n_rows

    @property
    def resampled_draws(self) -> list[Numbers]:
        """The partitions into draws that have enough units to resample; else the single rows."""
        draws = [units for units in self.draws if count(units) >= FEW_UNITS]
        return draws or [np.arange(self.n_rows)]

    @property
    def coarsest_units(self) -> Numbers:
        """The units that cross-validation holds out whole, so no run predicts its replicate."""
        return min(self.resampled_draws, key=count)

    def is_tested_like(self, other: "RowDesign") -> bool:
        """Return whether both designs lead to the same tests and resampling, whatever kind."""
        return self._what_tests_depend_on() == other._what_tests_depend_on()

    def _what_tests_depend_on(self) -> tuple[object, ...]:
        if not self.design.allows_verdict:
            return ()
        return (
            self.is_even,
            {(*block.inputs, _key(block.units)) for block in self.blocks},
            {(one.input, _key(one.units), _key(one.groups)) for one in self.comparisons},
            {_key(units) for units in self.resampled_draws},
        )

    def aliased_share(self, n_runs: int) -> float:
        """Return the share that aliasing can give an idle input: 0 unless space-filling."""
        return aliased_share(n_runs) if self.is_even else 0.0


def _key(partition: Numbers) -> bytes:
    """Return a key that is equal for partitions that differ only in how groups are numbered."""
    return labels(partition).tobytes()
