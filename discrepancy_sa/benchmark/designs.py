"""The table of settings: making the paper's, and checking a user's."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from .._arrays import Floats
from .._options import as_list, listing, require_whole
from ..rcompat.sobol import MAX_DIMENSIONS, MAX_POINTS, sobol_points
from ..simulation import Settings

FACTORS = Settings._fields
# Every other column of a table of results holds a measure's r. The last two tell joined runs apart.
SETTING_COLUMNS = ("id", *FACTORS, "n_runs", "model", "seed", "scale")
# The most numbers in one sample. That takes 8 GB, and a simulation holds several samples.
_MAX_VALUES = 10**9


def design(
    n_simulations: int = 512,
    *,
    n_base: Sequence[int] | int = (10, 100),
    d: Sequence[int] | int = (3, 50),
    sizes: Sequence[int] | None = None,
) -> pd.DataFrame:
    """Return the settings of the simulations, by default the paper's.

    Parameters
    ----------
    n_simulations : int, default 512
        How many. The paper has 512, and a smaller design is the start of a larger one.
    n_base : (low, high) or int, default (10, 100)
        The range of the base sample size. As in the paper, and in Python's `range`, `high` itself
        is never drawn. A single number, or equal ends, gives every simulation that size.
    d : (low, high) or int, default (3, 50)
        The range of the number of inputs, in the same way. Beyond 50 inputs, `run` needs
        ``protocol="independent"``.
    sizes : sequence of int, optional
        Base sample sizes to take in turn, in place of the range `n_base`. Each gets the same
        `tau`, `d` and `phi`. `run` gives each of your models a whole round of them, so every model
        and size has equally many simulations if `n_simulations` is a multiple of models × sizes.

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
    >>> benchmark.design(3, n_base=8, d=(50, 200))["d"].tolist()
    [125, 162, 87]
    >>> benchmark.design(4, sizes=[8, 32])["n_base"].tolist()
    [8, 32, 8, 32]
    """
    u = sobol_points(require_whole(n_simulations, "n_simulations", 1, MAX_POINTS), 5).T
    table = pd.DataFrame(
        {
            "id": np.arange(1, n_simulations + 1),
            "tau": 1 + 2 * u[3],
            "n_base": _spread(u[4], n_base, "n_base", least=2),
            "d": _spread(u[2], d, "d", least=3),
            "epsilon": 1 + 199 * u[0],
            "phi": 1 + 8 * u[1],
        }
    ).astype(np.int64)
    if sizes is not None:
        if as_list(n_base) != [10, 100]:
            raise ValueError("sizes takes the place of n_base, so leave n_base as it was")
        in_turn = checked_sizes(sizes)
        rounds, turns = np.divmod(table.index, len(in_turn))
        table["n_base"] = np.take(in_turn, turns)
        # Sobol' points taken at every second row are lopsided, so a round shares these factors.
        table[["tau", "d", "phi"]] = table[["tau", "d", "phi"]].to_numpy()[rounds]
    return table.assign(n_runs=table["n_base"] * (table["d"] + 1))


def checked_sizes(sizes: object) -> list[int]:
    """Return the option `sizes` as a list of different whole numbers."""
    found = [require_whole(size, "each of sizes", 2, _MAX_VALUES) for size in as_list(sizes)]
    if not found or len(set(found)) < len(found):
        raise ValueError(f"sizes must list different base sizes, as in [8, 32]; got {sizes!r}")
    return found


def sizes_in_a_round(table: pd.DataFrame) -> int:
    """Return how many base sizes a design takes in turn, or 1 if it does not repeat them so."""
    sizes = table.get("n_base", pd.Series()).to_numpy()
    count = len(pd.unique(sizes))
    return count if len(sizes) > count and (sizes[count:] == sizes[:-count]).all() else 1


def _spread(uniform: Floats, ends: object, name: str, least: int) -> Floats:
    """Stretch values in [0, 1) over the range `ends`, which is the option `name`."""
    values = as_list(ends)
    if len(values) not in (1, 2) or isinstance(ends, str | Mapping):
        raise ValueError(f"{name} must be a pair (low, high) or one whole number; got {ends!r}")
    low, high = (require_whole(values[end], name, least, _MAX_VALUES) for end in (0, -1))
    if low > high:
        raise ValueError(f"{name} must have its lower end first, as in ({high}, {low})")
    return low + (high - low) * uniform


def require_table(table: object, columns: Sequence[str] = ()) -> None:
    """Refuse a design that is no table, or lacks one of these `columns`."""
    if not isinstance(table, pd.DataFrame):
        raise ValueError("design must be a DataFrame, such as benchmark.design() returns")
    if missing := [name for name in columns if name not in table]:
        raise ValueError(f"design lacks the column(s) {listing(missing)}; see benchmark.design()")


def checked_settings(table: pd.DataFrame, protocol: str, least_d: int = 3) -> list[Settings]:
    """Return the rows of a design, or raise an error for the first that `protocol` cannot run."""
    require_table(table, FACTORS)
    rows = []
    for label, *values in table[list(FACTORS)].itertuples():
        whole = [int(v) if isinstance(v, float) and v.is_integer() else v for v in values]
        try:
            rows.append(_checked_row(Settings(*whole), protocol, least_d))
        except ValueError as error:
            raise ValueError(f"design row {label}: {error}") from None
    return rows


def _checked_row(row: Settings, protocol: str, least_d: int) -> Settings:
    authors = protocol == "authors"
    require_whole(row.tau, f"tau, under the {protocol} protocol,", 1, 2 if authors else 3)
    require_whole(row.n_base, "n_base", 2)
    require_whole(row.d, "d", least_d)
    require_whole(row.epsilon, "epsilon", 0, 2**31 - 1)
    require_whole(row.phi, "phi", 1, 8)
    if authors and (2 * row.d > MAX_DIMENSIONS or (row.tau == 2 and row.n_runs > MAX_POINTS)):
        raise ValueError(
            f"d = {row.d} with {row.n_runs:,} runs is beyond the authors' direction numbers "
            f"(d up to {MAX_DIMENSIONS // 2}, {MAX_POINTS:,} Sobol' points); "
            "use protocol='independent'"
        )
    if row.n_runs * row.d > _MAX_VALUES:
        raise ValueError(
            f"{row.n_runs:,} runs of {row.d:,} inputs are more than the {_MAX_VALUES:,} numbers "
            "that a simulation may hold; lower n_base or d"
        )
    return row
