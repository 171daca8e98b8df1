"""The leading inputs, prepared for the questions of how they depend on one another."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass

import numpy as np

from ..._arrays import Floats, Numbers
from ...measures.planes import Axis, Planes
from ...measures.ties import midranks
from .kinds import Design

_MOST_INPUTS = 500  # from the top of the ranking; a bound on the cost of comparing all pairs


@dataclass(frozen=True)
class Inputs:
    """The leading inputs, in the table's order. Ranks have mean 0 and variance 1."""

    names: list[Hashable]
    axes: list[Axis]
    ranks: Floats  # (runs, inputs)
    output_ranks: Floats
    leading: list[int]  # their places here, most influential first
    n_units: Numbers  # the independent draws behind each
    are_drawn: bool  # false in a chain and its like, where any input seems to follow the others
    chosen: bool  # whether the user named them
    independent: frozenset[int]  # the places of those that are known to be drawn independently

    @classmethod
    def of(
        cls,
        planes: Planes,
        names: list[Hashable],
        leading: list[int],
        design: Design,
        chosen: bool,
        independent: Collection[Hashable] = frozenset(),
    ) -> "Inputs":
        """Collect the `leading` inputs of `planes`. Those in `independent` are known to be so."""
        kept, n = sorted(leading[:_MOST_INPUTS]), planes.n_runs
        place_of = {k: place for place, k in enumerate(kept)}
        return cls(
            names=[names[k] for k in kept],
            axes=[planes.inputs[k] for k in kept],
            ranks=np.array([_standardised_ranks(planes.inputs[k]) for k in kept]).T,
            output_ranks=_standardised_ranks(planes.output),
            leading=[place_of[k] for k in leading[:_MOST_INPUTS]],
            n_units=np.array([min(n, design.units_by_input.get(names[k], n)) for k in kept]),
            are_drawn=design.allows_verdict,
            chosen=chosen,
            independent=frozenset(place_of[k] for k in kept if names[k] in independent),
        )


def _standardised_ranks(axis: Axis) -> Floats:
    ranks = midranks(axis.values)
    return (ranks - ranks.mean()) / (ranks.std() or 1.0)
