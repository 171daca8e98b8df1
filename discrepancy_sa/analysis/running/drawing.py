"""A table of inputs to run a model on, drawn from their distributions."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Numbers
from ..._options import require_whole
from ...samplers import sample
from ..common.marks import mark
from ..screening.distributions import Levels, understand

# The limit on runs times inputs. A convention: drawing this many takes up to about 1.2 GB.
_MOST_VALUES = 50_000_000
_SEEDS = 2**31  # the number of possible seeds, so that each fits a signed 32-bit integer
_SCRAMBLER = 1_327_217_885  # _SEEDS over the golden ratio, made odd: Knuth's multiplicative hash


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
          ``range(4)``. Write two numeric levels as a set, ``{10, 20}``, since a pair is a range;
        - a fixed value: ``9.81``, or ``["clay"]`` for a label. It changes no other input's draws.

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
    varied = [name for name, one in given.items() if not (isinstance(one, Levels) and one.is_fixed)]
    seed = require_whole(seed, "seed", 0)
    points = sample(n_runs, max(len(varied), 1), method=method, seed=seed)
    shares = dict.fromkeys(given, np.zeros(n_runs)) | dict(zip(varied, points.T, strict=False))
    table = pd.DataFrame({name: entry.draw(shares[name]) for name, entry in given.items()})
    mark(table, [name for name in given if isinstance(name, str)], [], outputs=[])
    return table


def seeds_of_runs(n_runs: int, seed: int) -> Numbers:
    """Return a different seed for each run, below 2³¹ so that any library takes it.

    The runs' numbers are scrambled, because simple generators give alike numbers from alike seeds.
    Each step can be undone, so no two runs collide. Saved files depend on these very values.
    """
    seeds = np.arange(n_runs, dtype=np.int64)
    for key in np.random.SeedSequence(seed).generate_state(3).tolist():
        seeds = ((seeds + key) % _SEEDS * _SCRAMBLER) % _SEEDS
        seeds ^= seeds >> 16
    return seeds


def most_runs(n_inputs: int) -> int:
    """Return the largest number of runs that `draw_inputs` draws for `n_inputs` inputs."""
    return _MOST_VALUES // n_inputs
