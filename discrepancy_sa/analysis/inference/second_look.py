"""A second test, with the peeled measure, for inputs that a measure without a model misses.

Strong inputs blur the scatterplots of the others, and only a fit undoes that. The test is the decoy
test of `permutation`, on the same units as the first, and it assumes as much.
"""

from ...measures.catalogue import find_measure
from ...measures.planes import Planes
from ..designs.rows import RowDesign
from .choice import TestKind, choose_tests
from .testing import Tester, table_of

_MEASURE = find_measure("peeled")
# An input must beat all of 99 shuffles, which is the 1% level: its false alarms add to the first
# test's. Most idle inputs already fail against the first 9, which spares the rest.
_SHUFFLES = (9, 99)


def second_look(planes: Planes, row_design: RowDesign, candidates: set[int]) -> list[int]:
    """Those of the `candidates` that stand out, the highest scores first."""
    ordered, rows = planes.in_canonical_order()
    tester = Tester(row_design, max(_SHUFFLES))
    found: dict[int, float] = {}
    for test in choose_tests(row_design, _MEASURE):
        # Any other test is the same for every measure, so it was made already.
        if test.kind != TestKind.DECOYS or candidates.isdisjoint(test.inputs):
            continue
        table = table_of(test, ordered, rows)[0]
        scores = _MEASURE.score(table)
        places = [place for place, k in enumerate(test.inputs) if k in candidates]
        for n_shuffles in _SHUFFLES:
            if places:
                adjusted = tester.against_null(test, table, scores, n_shuffles).adjusted
                places = [place for place in places if adjusted[place] <= 1 / (n_shuffles + 1)]
        found |= {test.inputs[place]: scores[place] for place in places}
    return sorted(found, key=lambda k: -found[k])
