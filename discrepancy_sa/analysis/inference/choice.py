"""Which test is valid for a design and a measure. Nothing else decides that."""

from dataclasses import dataclass, field
from enum import StrEnum

from ..._arrays import Numbers
from ...measures.catalogue import Measure, find_measure
from ..common.partitions import count
from ..designs.rows import Block, Comparison, RowDesign

# The fewest units in a block for a reliable test of a fit to their means. Set by trial.
_ENOUGH_TO_FIT = 30
# The measure that is tested on a block's units, unless a fit can be. Grids and digits are weak on
# few points, and they mistake the lattice of Sobol' points for a shape.
_ROBUST_MEASURE = find_measure("symmetric")


class TestKind(StrEnum):
    PERMUTATION = "permutation test"  # the output is shuffled; see `permutation`
    DECOYS = "decoy test"  # shuffled copies of the inputs join the fit; see `permutation`
    HELD_OUT = "held-out test"  # see `held_out`
    MATCHED = "matched-runs test"  # see `matched`
    PRODUCTS = "chi-squared test of products"  # for pairs; see `fitted.peeled.pairs`


@dataclass(frozen=True)
class Test:
    """One test of some inputs."""

    kind: TestKind
    inputs: list[int]
    measure: Measure | None = None  # whose scores are tested; matched runs need none
    units: Numbers | None = None  # a run for each, on ranks; or None for the table as it was scored
    comparisons: list[Comparison] = field(default_factory=list)  # of matched runs, for each input

    @property
    def name(self) -> str:
        return f"{self.kind} of {self.measure.name}" if self.measure else self.kind.value


def choose_tests(row_design: RowDesign, measure: Measure, dependent: bool = False) -> list[Test]:
    """Return the valid tests that together cover every input; empty if no test is valid.

    The shares of `dependent` inputs have no test, since an idle input rightly gets its twin's.
    """
    if dependent or not row_design.design.allows_verdict:
        return []
    everything = list(range(len(row_design.names)))
    if row_design.is_plain and (measure.fitted or not row_design.is_even):
        return [Test(_test_kind_for(measure), everything, measure)]
    of_blocks = [_test_of_block(block, measure) for block in row_design.blocks]
    return of_blocks + _tests_of_comparisons(row_design.comparisons)


def choose_test_of_pairs(row_design: RowDesign, measure: Measure) -> Test | None:
    """Return the test that the measure's fit makes of each pair of inputs; None if not valid."""
    if not row_design.design.allows_verdict:
        return None
    everything = list(range(len(row_design.names)))
    if measure.shares:
        return Test(TestKind.HELD_OUT, everything, measure)
    return Test(TestKind.PRODUCTS, everything)


def _test_kind_for(measure: Measure) -> TestKind:
    if measure.shares:
        return TestKind.HELD_OUT
    return TestKind.DECOYS if measure.null else TestKind.PERMUTATION


def _test_of_block(block: Block, measure: Measure) -> Test:
    """Return the test of a block's inputs on its units: by a fit if possible, else `symmetric`."""
    if not measure.fitted or count(block.units) < _ENOUGH_TO_FIT:
        measure = _ROBUST_MEASURE
    return Test(_test_kind_for(measure), block.inputs, measure, block.units)


def _tests_of_comparisons(comparisons: list[Comparison]) -> list[Test]:
    """Return one matched-runs test for each set of comparisons that share their units."""
    by_units: dict[int, Test] = {}
    for one in comparisons:
        # By identity: the comparisons of one part of a design are given the same array of units.
        test = by_units.setdefault(id(one.units), Test(TestKind.MATCHED, [], units=one.units))
        test.inputs.append(one.input)
        test.comparisons.append(one)
    return list(by_units.values())
