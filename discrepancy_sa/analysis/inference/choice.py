"""Which test is valid for a design and a measure. Nothing else decides that."""

from dataclasses import dataclass, field
from enum import StrEnum

from ..._arrays import Numbers
from ...measures import MEASURES
from ..common.partitions import count
from ..designs.design import Block, Comparison, Structure

# With fewer units a fit has nothing to hold out, and its test is unreliable. Set by trial.
_ENOUGH_TO_FIT = 30
# Stands in on a design's units. Grids and digits have little to go on in so few points, and they
# mistake the lattice of Sobol' points for a shape.
_ROBUST_MEASURE = "symmetric"


class Method(StrEnum):
    PERMUTATION = "permutation test"  # the output is shuffled; see `permutation`
    DECOYS = "decoy test"  # shuffled copies of the inputs join the fit; see `permutation`
    HELD_OUT = "held-out test"  # see `held_out`
    MATCHED = "matched-runs test"  # see `matched`


@dataclass(frozen=True)
class Test:
    """One test of some inputs."""

    method: Method
    inputs: list[int]
    measure: str | None = None  # whose scores are tested; matched runs need none
    units: Numbers | None = None  # a run for each, on ranks; or None for the table as it was scored
    groups: list[Numbers] = field(default_factory=list)  # of matched runs, for each input

    @property
    def name(self) -> str:
        return f"{self.method} of {self.measure}" if self.measure else self.method.value


def choose_tests(structure: Structure, measure: str, dependent: bool = False) -> list[Test]:
    """The tests that together cover every input; or none, if no test is valid.

    None is for the shares of `dependent` inputs, where an idle input rightly gets its twin's share.
    """
    if dependent or not structure.design.allows_verdict:
        return []
    everything = list(range(len(structure.names)))
    if structure.is_plain and (MEASURES[measure].fitted or not structure.is_even):
        too_few_to_hold_out = MEASURES[measure].shares and structure.n_rows < _ENOUGH_TO_FIT
        if not too_few_to_hold_out:
            return [Test(_method_of(measure), everything, measure)]
    of_blocks = [_test_of_block(block, measure) for block in structure.blocks]
    return of_blocks + _tests_of_comparisons(structure.comparisons)


def _method_of(measure: str) -> Method:
    if MEASURES[measure].shares:
        return Method.HELD_OUT
    return Method.DECOYS if MEASURES[measure].null else Method.PERMUTATION


def _test_of_block(block: Block, measure: str) -> Test:
    if not MEASURES[measure].fitted or count(block.units) < _ENOUGH_TO_FIT:
        measure = _ROBUST_MEASURE
    return Test(_method_of(measure), block.inputs, measure, block.units)


def _tests_of_comparisons(comparisons: list[Comparison]) -> list[Test]:
    """Comparisons on the same units make one test, which can set inputs against each other."""
    by_units: dict[int, Test] = {}
    for one in comparisons:
        # By identity: the comparisons of one part of a design are given the same array of units.
        test = by_units.setdefault(id(one.units), Test(Method.MATCHED, [], units=one.units))
        test.inputs.append(one.input)
        test.groups.append(one.groups)
    return list(by_units.values())
