"""The one loop that scores simulations, whichever protocol made them."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from numpy.typing import ArrayLike

from .._arrays import Floats, finite_array
from .._options import listing, require_choice, require_whole
from .._progress import with_progress
from ..measures import MEASURES, PAPER_MEASURES
from ..measures.planes import Axis, Planes
from ..rcompat import protocol as authors
from ..simulation import Settings, Simulation
from ..statistics import pearson
from . import designs, independent

Method = Callable[[Floats, Floats], ArrayLike]

PROTOCOLS: dict[str, Callable[[Settings, int], Simulation]] = {
    "authors": lambda settings, seed: authors.simulate(settings),
    "independent": independent.simulate,
}


def simulate(
    settings: Mapping[str, int], *, protocol: str = "authors", seed: int = 0
) -> Simulation:
    """Run one simulation of the benchmark, to look at its model and its runs.

    Parameters
    ----------
    settings : mapping
        A row of `design`, or a dict with `tau`, `n_base`, `d`, `epsilon` and `phi`.
    protocol : {"authors", "independent"}, default "authors"
        "authors" replays their R code. "independent" follows the paper's text.
    seed : int, default 0
        For the independent protocol. The authors' takes its seeds from the design.

    Returns
    -------
    Simulation
        It has the test function `model`, the inputs' `distributions`, the uniform sample `x`,
        the outputs `y`, Jansen's estimate of the total indices `jansen`, and their `truth`.

    References
    ----------
    Puy, Roy and Saltelli (2024). Discrepancy measures for global sensitivity analysis.
    Technometrics. doi:10.1080/00401706.2024.2304341

    Examples
    --------
    >>> from discrepancy_sa import benchmark
    >>> simulation = benchmark.simulate({"tau": 2, "n_base": 10, "d": 3, "epsilon": 1, "phi": 1})
    >>> simulation.x.shape, simulation.truth.shape
    ((40, 3), (3,))
    """
    _check_protocol(protocol, seed)
    (row,) = designs.checked_settings(pd.DataFrame([dict(settings)]), protocol)
    return PROTOCOLS[protocol](row, seed)


def run(
    design: pd.DataFrame | None = None,
    *,
    protocol: str = "authors",
    measures: Sequence[str] = PAPER_MEASURES,
    custom: Mapping[str, Method] | None = None,
    against: str = "jansen",
    scale: str = "minmax",
    seed: int = 0,
    n_jobs: int = -1,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Score measures by how well they rank the inputs of each simulation.

    Parameters
    ----------
    design : DataFrame, optional
        A row for each simulation, as `design` gives them. By default the paper's 512.
    protocol : {"authors", "independent"}, default "authors"
        "authors" replays their R code. "independent" follows the paper's text.
    measures : sequence of str, default the paper's seven
        Names of measures. "jansen" stands for Jansen's estimate itself.
    custom : mapping from str to callable, optional
        Further methods by name. Each takes (x, y) and gives a score for each input.
    against : {"jansen", "truth"}, default "jansen"
        The total indices to compare with: Jansen's estimate, as in the paper, or the true ones.
    scale : {"minmax", "rank"}, default "minmax"
        How the runs are put in the unit square: stretched, as in the paper, or by their ranks.
    seed : int, default 0
        For the independent protocol. The authors' takes its seeds from the design.
    n_jobs : int, default -1
        Workers for joblib; -1 uses all cores. The result does not depend on it.
    progress : bool, default True
        Whether to show a progress bar if it takes long.

    Returns
    -------
    DataFrame
        The design's columns, and then r (`statistics.savage_correlation`) under each measure's
        name. It is NaN where the output is constant, or all inputs tie.

    References
    ----------
    Puy, Roy and Saltelli (2024). Discrepancy measures for global sensitivity analysis.
    Technometrics. doi:10.1080/00401706.2024.2304341

    Examples
    --------
    >>> from discrepancy_sa import benchmark
    >>> results = benchmark.run(benchmark.design(2), measures=["symmetric"], n_jobs=1)
    >>> results["symmetric"].round(2).tolist()
    [0.84, 0.9]
    """
    _check_protocol(protocol, seed)
    require_choice(against, ("jansen", "truth"), "yardstick")
    require_choice(scale, ("minmax", "rank"), "scale")
    names, custom = [measures] if isinstance(measures, str) else list(measures), dict(custom or {})
    for name in names:
        require_choice(name, [*MEASURES, "jansen"], "measure")
    table = designs.design() if design is None else design
    rows = designs.checked_settings(table, protocol)
    if taken := [name for name in custom if name in (*names, *Settings._fields, "id", "n_runs")]:
        raise ValueError(f"the custom name(s) {listing(taken)} are in use; choose others")

    score = delayed(partial(_score, protocol, seed, names, custom, against, scale))
    # The bar counts tasks as they are handed out, which every joblib backend allows.
    outcomes = Parallel(n_jobs)(map(score, with_progress(rows, "Simulations", progress)))
    r = np.array(outcomes).reshape(len(rows), len(names) + len(custom))
    result = table.assign(n_runs=[row.n_runs for row in rows])
    result[[*names, *custom]] = r
    return result


def _check_protocol(protocol: str, seed: int) -> None:
    require_choice(protocol, PROTOCOLS, "protocol")
    if require_whole(seed, "seed", 0) and protocol == "authors":
        raise ValueError(
            "the authors' protocol takes its seeds from the design's epsilon; "
            "to vary the seed, use protocol='independent'"
        )


def _score(
    protocol: str,
    seed: int,
    names: Sequence[str],
    custom: Mapping[str, Method],
    against: str,
    scale: str,
    settings: Settings,
) -> list[float]:
    simulation = PROTOCOLS[protocol](settings, seed)
    x, y = simulation.x, simulation.y
    yardstick = simulation.truth if against == "truth" else simulation.jansen
    if np.isnan(yardstick).any() or np.ptp(y) == 0:
        return [np.nan] * (len(names) + len(custom))
    if scale == "rank":
        planes = Planes([Axis(column) for column in x.T], Axis(y))
    else:
        planes = simulation.make_planes(x, y)
    scores = [
        simulation.jansen if name == "jansen" else MEASURES[name].score(planes) for name in names
    ]
    for name, method in custom.items():
        scores.append(finite_array(method(x.copy(), y.copy()), f"the result of {name!r}", ndim=1))
        if len(scores[-1]) != settings.d:
            raise ValueError(f"{name!r} must give {settings.d} scores; got {len(scores[-1])}")
    wanted = simulation.savage_scores(yardstick)
    return [
        np.nan if np.isnan(score).any() else pearson(wanted, simulation.savage_scores(score))
        for score in scores
    ]
