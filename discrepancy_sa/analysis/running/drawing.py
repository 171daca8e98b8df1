"""A table of inputs to run a model on, drawn from their distributions."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..._options import require_whole
from ...samplers import sample
from ..screening.distributions import understand

# Runs times inputs. A convention: drawing this many takes up to about 1.2 GB.
_MOST_VALUES = 50_000_000


def draw_inputs(
    distributions: Mapping[Any, Any], n_runs: int, *, method: str = "sobol", seed: int = 0
) -> pd.DataFrame:
    """Draw the inputs for `n_runs` runs of a model, each input independently of the others.

    Parameters
    ----------
    distributions : dict
        For each input's name, one of these:

        - a range, as a pair of numbers: ``(0.1, 2)`` or ``[0.1, 2]``;
        - a SciPy distribution, continuous or discrete: ``scipy.stats.lognorm(0.5)``;
        - equally likely levels: ``["clay", "sand"]``, ``[False, True]``, ``[1, 2, 5]`` or
          ``range(4)``. Write two numeric levels as a set, ``{10, 20}``, since a pair is a range.

        `run_model` and `analyze` take the same dict.
    n_runs : int
        The number of rows. Sobol' points are most even at a power of 2, such as 256.
    method : {"sobol", "lhs", "random"}
        Scrambled Sobol' points, a Latin hypercube, or plain random numbers. With "sobol" and
        "random", a larger sample begins with the rows of a smaller one.
    seed : int
        The same seed gives the same table.

    Returns
    -------
    pandas.DataFrame
        A row for each run and a column for each input. Labels are categories, and the draws of a
        discrete distribution are integers.

    See Also
    --------
    run_model : Draw the inputs and run a Python function on them.

    References
    ----------
    Puy, Roy and Saltelli (2024). Discrepancy measures for global sensitivity analysis.
    Technometrics. doi:10.1080/00401706.2024.2304341

    Examples
    --------
    >>> import discrepancy_sa as dsa
    >>> inputs = dsa.draw_inputs({"rate": (0.1, 2), "soil": ["clay", "sand"]}, 64)
    >>> inputs.shape
    (64, 2)
    >>> int((inputs["soil"] == "clay").sum())
    32
    """
    given = understand(distributions)
    if not given:
        raise ValueError("distributions is empty; name each input, as in {'rate': (0.1, 2)}")
    n_runs = require_whole(n_runs, "n_runs", 1, most_runs(len(given)))
    points = sample(n_runs, len(given), method=method, seed=require_whole(seed, "seed", 0))
    return pd.DataFrame(
        {name: entry.draw(points[:, k]) for k, (name, entry) in enumerate(given.items())}
    )


def most_runs(n_inputs: int) -> int:
    """The most runs that `draw_inputs` draws for so many inputs."""
    return _MOST_VALUES // n_inputs
