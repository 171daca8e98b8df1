"""A design row by row, and what the user is told of it."""

import numpy as np

from discrepancy_sa.analysis.designs.kinds import DesignKind
from discrepancy_sa.analysis.designs.rows import Block, RowDesign


def test_a_crossed_design_has_the_units_of_its_smaller_side():
    scenarios, policies = np.divmod(np.arange(120), 10)
    blocks = [Block([0], scenarios), Block([1], policies)]
    row_design = RowDesign(
        list("abc"), 120, DesignKind.CROSSED, blocks, draws=[scenarios, policies]
    )
    assert row_design.design.n_units == 10
    assert row_design.design.units_by_input == {"a": 12, "b": 10, "c": 10}
    assert row_design.coarsest_units is policies


def test_a_side_with_too_few_units_is_not_halved():
    scenarios, policies = np.divmod(np.arange(56), 7)
    (halved,) = RowDesign(["a"], 56, draws=[scenarios, policies]).resampled_draws
    assert halved is scenarios
    (halved,) = RowDesign(["a"], 56, draws=[policies]).resampled_draws
    assert halved.tolist() == list(range(56))
