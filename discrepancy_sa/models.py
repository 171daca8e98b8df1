"""Well-known test models, each taking points in the unit cube."""

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, unit_array

__all__ = ["BOREHOLE_RANGES", "borehole", "borehole_inputs", "ishigami", "sobol_g"]

G_COEFFICIENTS = (0.0, 1.0, 4.5, 9.0, 99.0, 99.0, 99.0, 99.0)  # the usual a of `sobol_g`
BOREHOLE_RANGES = {  # each input's lowest and highest value
    "well_radius": (0.05, 0.15),  # m
    "influence_radius": (100.0, 50_000.0),  # m
    "upper_transmissivity": (63_070.0, 115_600.0),  # m²/year
    "upper_head": (990.0, 1_110.0),  # m
    "lower_transmissivity": (63.1, 116.0),  # m²/year
    "lower_head": (700.0, 820.0),  # m
    "well_length": (1_120.0, 1_680.0),  # m
    "conductivity": (9_855.0, 12_045.0),  # m/year
}


def ishigami(points: ArrayLike) -> Floats:
    """Evaluate Ishigami and Homma's function, sin x1 + 7 sin² x2 + 0.1 x3⁴ sin x1.

    The third input acts only together with the first.

    Parameters
    ----------
    points : array_like of shape (n, d)
        Values in [0, 1], which are stretched over [−π, π]. Columns after the third have no effect.

    Returns
    -------
    ndarray of shape (n,)
        The outputs.

    References
    ----------
    Ishigami and Homma (1990). An importance quantification technique in uncertainty analysis for
    computer models. First International Symposium on Uncertainty Modeling and Analysis, 398–403.

    Examples
    --------
    >>> from discrepancy_sa import models
    >>> models.ishigami([[0.75, 0.75, 0.5]]).tolist()
    [8.0]
    """
    x1, x2, x3 = np.pi * (2 * _first_columns(points, 3).T - 1)
    return np.sin(x1) * (1 + 0.1 * x3**4) + 7 * np.sin(x2) ** 2


def sobol_g(points: ArrayLike) -> Floats:
    """Evaluate Sobol's G function of eight inputs, which are in falling order of influence.

    It is the product of ``(abs(4x − 2) + a) / (1 + a)`` over the inputs, with a = 0, 1, 4.5 and 9
    for the first four, and 99 for the rest.

    Parameters
    ----------
    points : array_like of shape (n, d)
        Values in [0, 1], in at least eight columns. Further columns are ignored.

    Returns
    -------
    ndarray of shape (n,)
        The outputs.

    References
    ----------
    Saltelli and Sobol' (1995). About the use of rank transformation in sensitivity analysis of
    model output. Reliability Engineering & System Safety 50, 225–239.

    Examples
    --------
    >>> from discrepancy_sa import models
    >>> models.sobol_g([[0.0] + [0.25] * 7]).tolist()
    [2.0]
    """
    a = np.array(G_COEFFICIENTS)
    return ((np.abs(4 * _first_columns(points, len(a)) - 2) + a) / (1 + a)).prod(axis=1)


def borehole_inputs(points: ArrayLike) -> Floats:
    """Convert points in the unit cube to the borehole model's inputs in physical units.

    Parameters
    ----------
    points : array_like of shape (n, d)
        Values in [0, 1], in at least eight columns. Further columns are ignored.

    Returns
    -------
    ndarray of shape (n, 8)
        The points stretched over `BOREHOLE_RANGES`, with the columns in its order.

    References
    ----------
    Harper and Gupta (1983). Sensitivity/uncertainty analysis of a borehole scenario comparing
    Latin hypercube sampling and deterministic sensitivity approaches. Report BMI/ONWI-516.

    Examples
    --------
    The middle of the range of the well's radius, in metres:

    >>> from discrepancy_sa import models
    >>> float(models.borehole_inputs([[0.5] * 8])[0, 0].round(3))
    0.1
    """
    low, high = np.array(list(BOREHOLE_RANGES.values())).T
    return low + (high - low) * _first_columns(points, len(low))


def borehole(points: ArrayLike) -> Floats:
    """Evaluate the borehole model: the flow of water through a borehole between two aquifers.

    Parameters
    ----------
    points : array_like of shape (n, d)
        Values in [0, 1], in at least eight columns. Further columns are ignored.
        `borehole_inputs` gives the physical values that they stand for.

    Returns
    -------
    ndarray of shape (n,)
        The flows, in m³ a year.

    References
    ----------
    Harper and Gupta (1983). Sensitivity/uncertainty analysis of a borehole scenario comparing
    Latin hypercube sampling and deterministic sensitivity approaches. Report BMI/ONWI-516.

    Examples
    --------
    >>> from discrepancy_sa import models
    >>> models.borehole([[0.5] * 8]).round(1).tolist()
    [70.9]
    """
    r_well, r, t_upper, h_upper, t_lower, h_lower, length, k = borehole_inputs(points).T
    log_ratio = np.log(r / r_well)
    resistance = 1 + 2 * length * t_upper / (log_ratio * r_well**2 * k) + t_upper / t_lower
    return 2 * np.pi * t_upper * (h_upper - h_lower) / (log_ratio * resistance)


def _first_columns(points: ArrayLike, d: int) -> Floats:
    """Return the first d columns of points in the unit cube, or raise if there are fewer."""
    array = unit_array(points, "points", ndim=2)
    if array.shape[1] < d:
        raise ValueError(f"points must have at least {d} columns; got shape {array.shape}")
    return array[:, :d]
