"""The scatterplots of a table's inputs against its output, each in the unit square."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Grid, Indices, Numbers
from .._compute import compiled, thread_count, thread_map
from .classical.averaged import TiedAxis, TieTerms, averaged_sums, label_sums, tied_axis
from .classical.fast import Moments, Plane, Sums, as_moments, plane_sums
from .grid import UNIT, Bounds, grid_side, occupied_cells, rank_cell_centres
from .sorting import sort_with_order
from .ties import (
    deal_tied_ranks,
    fingerprint,
    has_ties,
    name_free_levels,
    place_levels,
    shuffle_ties,
    tie_starts,
)

Outcome = TypeVar("Outcome")

# Which of a plane's four seeds each shuffle takes, so that the shuffles are independent.
_X_TIES, _Y_TIES, _LEVEL_TIES, _LEVEL_VISITS = range(4)


@dataclass(frozen=True)
class Axis:
    """A column of values, and how it is mapped to [0, 1]: linearly from `bounds`, else by rank."""

    values: Floats
    bounds: Bounds | None = None
    categorical: bool = False  # the values are level numbers 0, 1, ..., in no order

    @classmethod
    def minmax(cls, values: Floats) -> Self:
        low, high = float(values.min()), float(values.max())
        return cls(values, (low, high) if low < high else None)

    def take(self, rows: Numbers) -> Self:
        return type(self)(self.values[rows], self.bounds, self.categorical)


class SortedOutput(NamedTuple):
    values: Floats
    rows: Indices
    unit: Floats  # the values on the unit axis
    tied: bool


class Planes:
    """The scatterplots ("planes") of each input against the output. Caches what measures share."""

    # Set on the class, because a pickled instance may have neither.
    _moments: Moments | None = None
    _tied_output: TiedAxis | None = None

    def __init__(
        self, inputs: Sequence[Axis], output: Axis, *, seed: int = 0, threads: int = 1
    ) -> None:
        self.inputs, self.output, self.seed, self.threads = inputs, output, seed, threads
        self.n_runs = len(output.values)
        self._sorted: SortedOutput | None = None
        self._grids: dict[tuple[int, bool], Grid] = {}
        self._midranks: Floats | None = None
        self._rank_cells: Floats | None = None

    def like(self, inputs: Sequence[Axis], output: Axis) -> "Planes":
        """Return `Planes` of other runs, with this seed and as many threads as their size needs."""
        threads = thread_count(self.threads, len(output.values))
        return Planes(inputs, output, seed=self.seed, threads=threads)

    def take(self, rows: Numbers) -> "Planes":
        return self.like([axis.take(rows) for axis in self.inputs], self.output.take(rows))

    def in_canonical_order(self) -> tuple["Planes", Numbers]:
        """Return the runs sorted by their values, and the original row of each.

        Random draws on the sorted runs do not depend on the order of the user's rows.
        """
        output, columns = self.sorted_output(), self.each(self.by_output)
        rows = np.lexsort([*columns, output.values]) if output.tied else slice(None)
        inputs = [
            Axis(column[rows], axis.bounds, axis.categorical)
            for column, axis in zip(columns, self.inputs, strict=True)
        ]
        ordered = self.like(inputs, Axis(output.values, self.output.bounds))
        return ordered, output.rows[rows].astype(np.intp)

    def each(self, function: Callable[[int], Outcome], *, sort: bool = True) -> list[Outcome]:
        """Return `function(k)` for each input k, in threads. `sort` sorts the output first."""
        if sort:
            self.sorted_output()  # once, rather than once in every thread
        return thread_map(function, range(len(self.inputs)), self.threads)

    def sorted_output(self) -> SortedOutput:
        if self._sorted is None:
            values, rows = sort_with_order(self.output.values)
            unit = self._to_unit(values.copy(), self.output.bounds)
            self._sorted = SortedOutput(values, rows, unit, has_ties(values))
        return self._sorted

    def by_output(self, k: int) -> Floats:
        """Return input k sorted by the output, with any levels renumbered regardless of names."""
        axis, output = self.inputs[k], self.sorted_output()
        x = axis.values[output.rows]
        return name_free_levels(x, tie_starts(output.values)) if axis.categorical else x

    def plane(self, k: int) -> Plane:
        """Return the points of input k against the output, with ties broken at random."""
        x, order = sort_with_order(self.by_output(k))
        return self._untied_plane(self.inputs[k], x, order, has_ties(x))

    def sums(self) -> Moments:
        """Return the moments that the classical measures need, averaged over all tie-breaks."""
        if self._moments is None:
            parts = self.each(self._sums_of)
            moments = as_moments([sums for sums, _ in parts], self.n_runs)
            for k, (_, tie_terms) in enumerate(parts):
                if tie_terms is not None:
                    tie_terms.apply(moments, k)
            self._moments = moments
        return self._moments

    def grid(self, k: int, *, rank_output: bool = False) -> Grid:
        """Return which cells of the ersatz grid hold a point of input k's plane."""
        if (k, rank_output) not in self._grids:
            self._grids[k, rank_output] = self._mark_grid(k, rank_output)
        return self._grids[k, rank_output]

    def _untied_plane(self, axis: Axis, x: Floats, order: Indices, tied: bool) -> Plane:
        output = self.sorted_output()
        if tied or output.tied or axis.categorical:
            order = self._break_ties(x, order, axis.categorical)
        return Plane(self._to_unit(x, axis.bounds), output.unit, order)

    def _sums_of(self, k: int) -> tuple[Sums, TieTerms | None]:
        """Return the sums of input k's plane, and the correction for its ties if it has any."""
        axis, output = self.inputs[k], self.sorted_output()
        x, order = sort_with_order(self.by_output(k))
        tied = has_ties(x)
        # On a stretched axis equal values share one place, so only ranks have ties to break.
        has_tied_ranks = (tied and not axis.bounds) or (output.tied and not self.output.bounds)
        if not has_tied_ranks and not axis.categorical:
            return plane_sums(self._untied_plane(axis, x, order, tied)), None

        if self._tied_output is None:
            self._tied_output = tied_axis(output.unit, tie_starts(output.values))
        starts = tie_starts(x)
        if output.tied:  # so that the order of the rows changes no bit
            in_order = np.arange(self.n_runs, dtype=np.uint32)
            deal_tied_ranks(order, self._tied_output.starts, in_order)
        if axis.categorical:
            return label_sums(starts, self._tied_output, order)
        x_axis = tied_axis(self._to_unit(x, axis.bounds), starts)
        return averaged_sums(x_axis, self._tied_output, order)

    def _mark_grid(self, k: int, rank_output: bool) -> Grid:
        axis, side = self.inputs[k], grid_side(self.n_runs)
        y_bounds = None if rank_output else self.output.bounds
        if axis.bounds and y_bounds:
            return occupied_cells(axis.values, self.output.values, axis.bounds, y_bounds, side)
        if self._rank_cells is None:
            self._rank_cells = rank_cell_centres(self.n_runs)
        plane = self.plane(k)
        x = plane.x if axis.bounds else self._rank_cells
        y = plane.y if y_bounds else self._rank_cells
        return occupied_cells(x, y[plane.order], UNIT, UNIT, side)

    def _to_unit(self, ordered: Floats, bounds: Bounds | None) -> Floats:
        """Map sorted values to [0, 1]: in place from `bounds`, or else as (rank − ½)/n."""
        if bounds:
            _rescale_in_place(ordered, *bounds)
            return ordered
        if self._midranks is None:
            self._midranks = np.arange(0.5, self.n_runs) / self.n_runs
        return self._midranks

    def _break_ties(self, x: Floats, order: Indices, categorical: bool) -> Indices:
        """Return `order`, the y rank of each sorted x, with ties in x and y broken at random."""
        output = self.sorted_output()
        y_starts = tie_starts(output.values)
        entropy = [self.seed, int(fingerprint(tie_starts(x), y_starts[order]))]
        seeds = np.random.SeedSequence(entropy).generate_state(4, np.uint64).astype(np.uint64)
        if output.tied:
            shuffled = np.arange(self.n_runs, dtype=np.uint32)
            shuffle_ties(output.values, shuffled, seeds[_Y_TIES])
            deal_tied_ranks(order, y_starts, shuffled)
        shuffle_ties(x, order, seeds[_X_TIES])
        return self._order_levels(x, order, seeds) if categorical else order

    def _order_levels(self, levels: Floats, order: Indices, seeds: NDArray[np.uint64]) -> Indices:
        """Return the y ranks from left to right, once `place_levels` has placed a category."""
        by_rank = np.empty(self.n_runs, np.uint32)
        by_rank[order] = np.cumsum(np.diff(levels, prepend=levels[0]) > 0)
        visits = np.arange(self.n_runs, dtype=np.uint32)
        shuffle_ties(np.zeros(self.n_runs), visits, seeds[_LEVEL_VISITS])
        positions, order = sort_with_order(place_levels(by_rank, visits))
        shuffle_ties(positions, order, seeds[_LEVEL_TIES])
        return order


@compiled
def _rescale_in_place(values: Floats, low: float, high: float) -> None:
    for i in range(len(values)):
        values[i] = (values[i] - low) / (high - low)
