"""Each input's effect, read from the last fit: its curve, and the runs around that curve.

An input's *curve* is the mean output at each of its values, over the distributions of the others.
That is the constant plus the fit's terms in this input alone, since every other term has mean 0.
All outputs here are standardised, as the fit's are.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ..._arrays import Floats, Numbers
from ...measures.planes import Axis
from .blas import single_threaded_blas
from .fitting import FittedRuns
from .intervals import CONFIDENCE
from .kernel import KernelFit

_MAX_CURVE_POINTS = 40  # on the curve of a numeric input; enough for a smooth plot


class FittedCurve(NamedTuple):
    """An input's main effect: the mean output at some of its values."""

    rows: Numbers  # of the caller's table: a run with each value of the input
    mean: Floats
    margin: Floats  # half of a 95% interval for the curve's distance from its own mean


@dataclass(frozen=True)
class Effects:
    """The main effects of a fit. Nothing is computed until it is asked for."""

    fitted: FittedRuns
    doubts: Floats  # by input: 1 if only its sample is known, down to 0 if its distribution is
    n_runs: int  # of the caller's table

    def curves(self) -> list[FittedCurve]:
        """Return each input's main-effect curve, with its 95% margins.

        A curve is uncertain through the fit's coefficients, through the sample of the inputs that
        act together with this one, and through what the fit misses.
        """
        fitted = self.fitted
        fit, points = fitted.learnt.fit, fitted.points
        chosen = [_points_for_curve(axis.take(points.rows)) for axis in fitted.table.inputs]
        n_units = int(points.units.max()) + 1
        missed = np.mean(fitted.learnt.forecasts.residuals**2)
        quantile = stdtrit(max(n_units - 1, 1), (1 + CONFIDENCE) / 2)
        with single_threaded_blas():
            parts = fit.main_effects(chosen, self.doubts)
        return [
            FittedCurve(
                rows=fitted.rows[points.rows[places]],
                mean=fit.constant + effect,
                margin=quantile * np.sqrt(variance + (with_others + missed) / n_units),
            )
            for places, (effect, variance, with_others) in zip(chosen, parts, strict=True)
        ]

    def adjusted(self, rows: Numbers) -> Floats:
        """Return partial residuals, of shape (rows, inputs): y less the terms without that input.

        A run that was left out as an extreme outlier gets NaN.
        """
        fitted = self.fitted
        run_of_row = np.full(self.n_runs, -1)
        run_of_row[fitted.rows] = np.arange(len(fitted.rows))
        runs = run_of_row[rows]
        points = fitted.point_of_run[runs]
        fit = fitted.learnt.fit
        if isinstance(fit, KernelFit):  # it may pass through its runs, which would hide its errors
            residuals, effects = fitted.learnt.residuals[points], fitted.learnt.effects[:, points]
        else:
            with single_threaded_blas():
                residuals, effects = fit.residuals_and_effects(points)
        own_noise = fitted.y[runs] - fitted.points.y[points]
        return np.where(runs >= 0, fit.constant + effects + residuals + own_noise, np.nan).T


def _points_for_curve(axis: Axis) -> Numbers:
    """Return the positions of the points at which an input's curve is evaluated.

    Each distinct value gets one, unless a number has too many. Then half are evenly spaced, and
    half follow the runs, which may crowd at one end.
    """
    values, places = np.unique(axis.values, return_index=True)
    if axis.categorical or len(values) <= _MAX_CURVE_POINTS:
        return places
    values = values / np.abs(values).max()  # so that differences cannot overflow
    position = (values - values[0]) / np.ptp(values) + np.linspace(0, 1, len(values))
    wanted = np.interp(np.linspace(0, 2, _MAX_CURVE_POINTS), position, np.arange(len(values)))
    return places[np.unique(np.rint(wanted).astype(np.intp))]
