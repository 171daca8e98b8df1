"""The table of settings: making the paper's, and checking a user's."""

import numpy as np
import pandas as pd

from .._options import listing, require_whole
from ..rcompat.sobol import MAX_DIMENSIONS, MAX_POINTS, sobol_points
from ..simulation import Settings


def design(n_simulations: int = 512) -> pd.DataFrame:
    """The first simulations of the paper's design: id, tau, n_base, d, epsilon, phi, n_runs."""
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
