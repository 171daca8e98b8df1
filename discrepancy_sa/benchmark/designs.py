"""The table of settings: making the paper's, and checking a user's."""

import numpy as np
import pandas as pd

from .._options import listing, require_whole
from ..rcompat.sobol import MAX_DIMENSIONS, MAX_POINTS, sobol_points
from ..simulation import Settings


def design(n_simulations: int = 512) -> pd.DataFrame:
    """The settings of the paper's simulations.

    Parameters
    ----------
    n_simulations : int, default 512
        How many. The paper has 512, and a smaller design is the start of a larger one.

    Returns
    -------
    DataFrame
        A row for each simulation: its `id`; the sampler `tau` (1 random, 2 Sobol'); the base
        sample size `n_base`; the number of inputs `d`; the test function's seed `epsilon`; the
        inputs' distribution `phi` (1 to 7, or 8 for a mixture); and `n_runs`, n_base × (d + 1).

    References
    ----------
    Puy, Roy and Saltelli (2024). Discrepancy measures for global sensitivity analysis.
    Technometrics. doi:10.1080/00401706.2024.2304341

    Examples
    --------
    >>> from discrepancy_sa import benchmark
    >>> benchmark.design(2)
       id  tau  n_base   d  epsilon  phi  n_runs
    0   1    2      55  26      100    5    1485
    1   2    1      77  38      150    3    3003
    """
    u = sobol_points(require_whole(n_simulations, "n_simulations", 1, MAX_POINTS), 5).T
    table = pd.DataFrame(
        {
            "id": np.arange(1, n_simulations + 1),
            "tau": 1 + 2 * u[3],
            "n_base": 10 + 90 * u[4],
            "d": 3 + 47 * u[2],
            "epsilon": 1 + 199 * u[0],
            "phi": 1 + 8 * u[1],
        }
    ).astype(np.int64)
    return table.assign(n_runs=table["n_base"] * (table["d"] + 1))


def checked_settings(table: pd.DataFrame, protocol: str) -> list[Settings]:
    """The rows of a design, or an error for the first that `protocol` cannot run."""
    if not isinstance(table, pd.DataFrame):
        raise ValueError("design must be a DataFrame, such as benchmark.design() returns")
    if missing := [name for name in Settings._fields if name not in table]:
        raise ValueError(f"design lacks the column(s) {listing(missing)}; see benchmark.design()")
    rows = []
    for label, *values in table[list(Settings._fields)].itertuples():
        whole = [int(v) if isinstance(v, float) and v.is_integer() else v for v in values]
        try:
            rows.append(_checked(Settings(*whole), protocol))
        except ValueError as error:
            raise ValueError(f"design row {label}: {error}") from None
    return rows


def _checked(row: Settings, protocol: str) -> Settings:
    authors = protocol == "authors"
    require_whole(row.tau, f"tau, under the {protocol} protocol,", 1, 2 if authors else 3)
    require_whole(row.n_base, "n_base", 2)
    require_whole(row.d, "d", 3)
    require_whole(row.epsilon, "epsilon", 0, 2**31 - 1)
    require_whole(row.phi, "phi", 1, 8)
    if authors and (2 * row.d > MAX_DIMENSIONS or (row.tau == 2 and row.n_runs > MAX_POINTS)):
        raise ValueError(
            f"d = {row.d} with {row.n_runs:,} runs is beyond the authors' direction numbers "
            f"(d up to {MAX_DIMENSIONS // 2}, {MAX_POINTS:,} Sobol' points); "
            "use protocol='independent'"
        )
    return row
