"""The fit's curve for each input, and the runs around it, in the user's own units."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..._arrays import Floats, Numbers
from ..screening.runs import Runs
from .flags import FitInputs

if TYPE_CHECKING:
    from ...fitted.weighted.effects import Effects


class Curve(NamedTuple):
    """The mean output at some values of one input."""

    values: Floats  # ascending; for a category, its level numbers
    mean: Floats
    margin: Floats  # half of a 95% interval for the curve's distance from its own mean


class EffectsInUnits:
    """Converts a fit's effects to the output's own units, and splits joined flags again."""

    def __init__(self, effects: "Effects", runs: Runs, inputs: FitInputs) -> None:
        self._effects, self._columns, self._inputs = effects, runs.varying, inputs
        y = runs.output.values[effects.fitted.rows]
        size = np.abs(y).max() or 1.0  # so that squares cannot overflow
        self._mean, self._deviation = size * (y / size).mean(), size * (y / size).std()

    def curves(self) -> list[Curve]:
        """Return the curve of each input that varies."""
        fitted, curves = self._effects.curves(), []
        for k, column in enumerate(self._columns):
            place = self._inputs.place_of[k]
            rows, mean, margin = fitted[place]
            # Each value has one row, but for a joined flag, which is off at all levels save one.
            values, codes = np.unique(column.values[rows], return_inverse=True)
            weights = self._inputs.runs_at_level(place, rows)
            weights = weights / np.bincount(codes, weights)[codes]
            means = self._mean + self._deviation * np.bincount(codes, weights * mean)
            margins = self._deviation * np.bincount(codes, weights * margin)
            curves.append(Curve(values, means, margins))
        return curves

    def standardised(self, curve: Curve) -> Floats:
        """Return a curve's means in standard deviations from the mean output of the runs."""
        return (curve.mean - self._mean) / self._deviation

    def adjusted(self, rows: Numbers) -> Floats:
        """Return, of shape (rows, inputs), the output with the other inputs' effects taken off.

        What an input does together with others stays. A run that the fit left out gets NaN.
        """
        standardised = self._effects.adjusted(rows)[:, self._inputs.place_of]
        return self._mean + self._deviation * standardised
