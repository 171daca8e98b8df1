"""One simulation as the authors' code runs it. Each departure from their text is marked Quirk."""

from itertools import combinations, islice
from math import comb

import numpy as np
from scipy.stats import rankdata

from .._arrays import Floats, Grid
from ..measures.ersatz import UNIT, grid_side, occupied_cells
from ..measures.planes import Axis, Planes
from ..metafunction import FUNCTIONS, Metafunction, coefficient_deviations, interaction_counts
from ..samplers import DISTRIBUTIONS, transform
from ..simulation import Settings, Simulation, estimate_totals
from .sobol import sobol_points
from .stream import RStream

_POOL = 200  # the authors' code draws this many coefficients, and each term picks one of them


def simulate(settings: Settings) -> Simulation:
    """Return the model, runs and Jansen's estimate that the authors' code gets for the settings."""
    model = _metafunction(settings.d, settings.epsilon)
    # Quirk: a lone triple is summed over all rows, so that it only adds a constant.
    lone = dict([*model.terms.items()][-1:]) if interaction_counts(settings.d)[3] == 1 else {}
    constant = Metafunction(model.functions, lone)
    model = Metafunction(model.functions, {t: c for t, c in model.terms.items() if t not in lone})

    def evaluate(inputs: Floats) -> Floats:
        return model(inputs) + (constant(inputs).sum() if lone else 0.0)

    draw, distributions = _draw(settings.n_runs, settings)
    x = draw[:, : settings.d]
    y = evaluate(transform(x, distributions))
    jansen = estimate_totals(evaluate, *_draw(settings.n_base, settings))
    return Simulation(model, distributions, x, y, jansen, AuthorsPlanes, savage_scores)


def _draw(n: int, settings: Settings) -> tuple[Floats, list[str]]:
    """Return n uniform rows of matrices A and B side by side, and each input's distribution."""
    stream, names, d = RStream(settings.epsilon), list(DISTRIBUTIONS), settings.d
    points = stream.matrix(n, 2 * d) if settings.tau == 1 else sobol_points(n, 2 * d)
    if settings.phi <= len(names):
        return points, [names[settings.phi - 1]] * d
    # Quirk: the stream has moved on by n rows, so the two matrices get different distributions.
    return points, [names[pick] for pick in stream.with_replacement(len(names), d)]


def _metafunction(d: int, seed: int) -> Metafunction:
    """Return the metafunction of `d` inputs that the authors' code draws from this seed."""
    # Quirk: every draw restarts the stream from the same seed, so the draws are not independent.
    names = list(FUNCTIONS)
    functions = [names[pick] for pick in RStream(seed).with_replacement(len(names), d)]
    deviations = coefficient_deviations(RStream(seed).uniform(_POOL))
    pool = (np.tile(RStream(seed).normal(_POOL // 2), 2) * deviations).tolist()
    terms: dict[tuple[int, ...], float] = {
        (k,): pool[pick] for k, pick in enumerate(RStream(seed).without_replacement(_POOL, d))
    }
    for size, count in interaction_counts(d).items():
        places = RStream(seed).without_replacement(comb(d, size), count)
        candidates = list(islice(combinations(range(d), size), max(places) + 1))
        for place, pick in zip(places, RStream(seed).with_replacement(_POOL, count), strict=True):
            terms[candidates[place]] = pool[pick]
    return Metafunction(functions, terms)


class AuthorsPlanes(Planes):
    """The scatterplots as the authors' measures see them.

    Quirk: both axes are min–max scaled if y leaves [0, 1], and otherwise neither.
    """

    def __init__(self, x: Floats, y: Floats) -> None:
        leaves = y.min() < 0 or y.max() > 1
        *inputs, output = (Axis.minmax(v) if leaves else Axis(v, UNIT) for v in (*x.T, y))
        super().__init__(inputs, output)
        self._ersatz_bounds = Axis.minmax(y).bounds or UNIT

    def grid(self, k: int, *, rank_output: bool = False) -> Grid:
        if rank_output:
            return super().grid(k, rank_output=True)
        # Quirk: the ersatz always scales y, and loses a point whose scaled x is exactly 0.
        x, x_bounds = self.inputs[k].values, self.inputs[k].bounds or UNIT
        kept = x > x_bounds[0]
        y, side = self.output.values[kept], grid_side(self.n_runs)
        return occupied_cells(x[kept], y, x_bounds, self._ersatz_bounds, side)


def savage_scores(importance: Floats) -> Floats:
    """Return the authors' Savage scores, which are the textbook's unless values tie.

    Quirk: tied values get their average rank. The running sums are made of those ranks, and each
    value reads its sum at its rank rounded down.
    """
    ranks = rankdata(-importance)
    return np.cumsum(np.sort(1 / ranks))[::-1][ranks.astype(np.intp) - 1]
