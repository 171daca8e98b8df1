"""Well-known test models, each taking points in the unit cube."""

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, unit_array

__all__ = ["BOREHOLE_RANGES", "borehole", "borehole_inputs", "ishigami", "sobol_g"]

G_COEFFICIENTS = (0.0, 1.0, 4.5, 9.0, 99.0, 99.0, 99.0, 99.0)
BOREHOLE_RANGES = {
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
    """Ishigami and Homma's function, a = 7 and b = 0.1. Columns after the third are dummies."""
    x1, x2, x3 = np.pi * (2 * _first_columns(points, 3).T - 1)
    return np.sin(x1) * (1 + 0.1 * x3**4) + 7 * np.sin(x2) ** 2


def sobol_g(points: ArrayLike) -> Floats:
    """Sobol's G function of eight inputs, in falling order of influence."""
    a = np.array(G_COEFFICIENTS)
    return ((np.abs(4 * _first_columns(points, len(a)) - 2) + a) / (1 + a)).prod(axis=1)


def borehole_inputs(points: ArrayLike) -> Floats:
    """Points stretched over `BOREHOLE_RANGES`."""
    low, high = np.array(list(BOREHOLE_RANGES.values())).T
    return low + (high - low) * _first_columns(points, len(low))


def borehole(points: ArrayLike) -> Floats:
    """Water flow through a borehole between two aquifers, m³/year (Harper and Gupta, 1983)."""
    r_well, r, t_upper, h_upper, t_lower, h_lower, length, k = borehole_inputs(points).T
    log_ratio = np.log(r / r_well)
    resistance = 1 + 2 * length * t_upper / (log_ratio * r_well**2 * k) + t_upper / t_lower
    return 2 * np.pi * t_upper * (h_upper - h_lower) / (log_ratio * resistance)


def _first_columns(points: ArrayLike, d: int) -> Floats:
    array = unit_array(points, "points", ndim=2)
    if array.shape[1] < d:
        raise ValueError(f"points must have at least {d} columns; got shape {array.shape}")
    return array[:, :d]
