"""One simulation of the benchmark: its settings, its model and its runs.

A protocol turns `Settings` into a `Simulation`, and `benchmark.run` scores the measures on it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from ._arrays import Floats
from .measures.ersatz import UNIT
from .measures.planes import Axis, Planes
from .samplers import jansen_design, transform
from .statistics import jansen_total, savage_scores


class Settings(NamedTuple):
    """One row of the design: the five factors of the paper's Fig. 3."""

    tau: int
    n_base: int
    d: int
    epsilon: int
    phi: int

    @property
    def n_runs(self) -> int:
        return self.n_base * (self.d + 1)


def paper_planes(x: Floats, y: Floats) -> Planes:
    """Return the planes of each uniform column as it is, against y scaled to [0, 1] by min–max."""
    return Planes([Axis(column, UNIT) for column in x.T], Axis.minmax(y))


class Model(Protocol):
    """A function of an (N, d) array that can tell its true total indices, as `Metafunction` can."""

    def __call__(self, x: Floats, /) -> Floats: ...

    def total_indices(self, distributions: Any, /) -> Floats: ...


@dataclass(frozen=True)
class Simulation:
    """One simulation's model and runs, and the reference indices: `jansen` and `truth`."""

    model: Model
    distributions: Sequence[Any]  # names from `samplers.DISTRIBUTIONS`, or SciPy's distributions
    x: Floats  # the discrepancy matrix, uniform: the model saw its quantiles
    y: Floats
    jansen: Floats  # total indices estimated from a separate design of as many runs
    make_planes: Callable[[Floats, Floats], Planes] = paper_planes
    savage_scores: Callable[[Floats], Floats] = savage_scores

    @property
    def truth(self) -> Floats:
        return self.model.total_indices(self.distributions)


def estimate_totals(
    model: Callable[[Floats], Floats], draw: Floats, distributions: Sequence[str]
) -> Floats:
    """Run `model` on the Jansen design of `draw`, uniform A beside B; return the total indices."""
    # The design holds only values of A and B, so their quantiles are all that it needs.
    a, b = (transform(half, distributions) for half in np.hsplit(draw, 2))
    return totals_from(model(jansen_design(a, b)), len(distributions))


def totals_from(y: Floats, d: int) -> Floats:
    """Return Jansen's total indices from a `jansen_design`'s outputs; NaN if constant on A."""
    if np.ptp(y[: len(y) // (d + 1)]) == 0:
        return np.full(d, np.nan)
    return jansen_total(y, d)
