"""Scoring each pair of inputs by the share of the variance that the two give only together."""

from typing import NamedTuple

from ..._arrays import Floats
from ..._spelling import Message, Option
from ...fitted.peeled.pairs import pair_shares
from ...measures.planes import Planes
from ..common.options import Options
from ..common.partitions import count
from ..designs.rows import RowDesign
from ..screening.runs import Runs
from .scales import to_planes

MAX_INPUTS = 300  # a bound on time and memory: that is nearly 45,000 pairs


class PairScores(NamedTuple):
    """The score and p-value of each pair of inputs, in the order of `itertools.combinations`."""

    planes: Planes
    values: Floats
    p_values: Floats  # from the same fit; whether they hold depends on the design


def require_pairs(runs: Runs) -> None:
    """Raise unless the number of inputs that vary is from 2 to `MAX_INPUTS`."""
    if not 2 <= len(runs.varying) <= MAX_INPUTS:
        raise ValueError(
            Message(
                f"interactions needs from 2 to {MAX_INPUTS} inputs that vary; "
                f"got {len(runs.varying):,}. Choose them with ",
                Option("inputs"),
            )
        )


def score_pairs(runs: Runs, row_design: RowDesign, options: Options) -> PairScores:
    """Return each pair's second-order share of variance, by `weighted` or else by `peeled`."""
    planes, n = to_planes(runs, options.scale, options.seed, options.n_jobs), row_design.n_rows
    if not options.measure.shares:
        shared = [units for units in row_design.draws if count(units) < n]
        return PairScores(planes, *pair_shares(planes, shared))

    from ...fitted.weighted.second_order import second_order_shares  # slow to import

    units, aliased = row_design.coarsest_units, row_design.aliased_share(n)
    return PairScores(planes, *second_order_shares(planes, units=units, aliased=aliased))
