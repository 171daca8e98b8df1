"""Published models from UQTestFuns, and their true indices."""

from functools import cache
from typing import Any

import numpy as np
import uqtestfuns
from scipy import stats

import discrepancy_sa as dsa
from discrepancy_sa._arrays import Floats

# `weighted` was tuned on these.
NAMES = (
    "Borehole",
    "Ishigami",
    "SobolG",
    "WingWeight",
    "OTLCircuit",
    "Piston20D",
    "Friedman10D",
    "RobotArm",
    "Sulfur",
    "Welch20D",
)
# Neither it nor its intervals were tuned on these.
OTHER_NAMES = (
    "DampedOscillator",
    "Dette8D",
    "DetteCurved",
    "DetteExp",
    "GenzCornerPeak",
    "GenzDiscontinuous",
    "Moon3D",
    "Portfolio3D",
    "SobolGStar",
    "SobolLevitan",
    "UndampedOscillator",
)
# Nor on these, which have inputs of every strength, down to none.
FURTHER_NAMES = ("BratleyD", "GenzGaussian", "LinkletterDecCoeffs", "LinkletterSine")
# For the models that take any number of inputs.
_DIMENSIONS = {
    "SobolG": 8,
    "BratleyD": 8,
    "GenzGaussian": 3,
    "GenzCornerPeak": 4,
    "GenzDiscontinuous": 4,
    "SobolGStar": 10,
    "SobolLevitan": 6,
}
_LAWS = {
    "uniform": lambda low, high: stats.uniform(low, high - low),
    "normal": stats.norm,
    "lognormal": lambda mean, deviation: stats.lognorm(deviation, scale=np.exp(mean)),
}


class Published:
    def __init__(self, name: str) -> None:
        build = getattr(uqtestfuns, name)
        self.function = build(_DIMENSIONS[name]) if name in _DIMENSIONS else build()
        self.marginals = self.function.prob_input.marginals
        self.laws = [_LAWS[one.distribution](*one.parameters) for one in self.marginals]
        self.d = len(self.laws)
        self.is_uniform = all(one.distribution == "uniform" for one in self.marginals)
        self.distributions = {f"x{k + 1}": law for k, law in enumerate(self.laws)}

    def inputs(self, points: Floats) -> Floats:
        return np.column_stack([law.ppf(u) for law, u in zip(self.laws, points.T, strict=True)])

    def runs(self, n: int, seed: int) -> tuple[Floats, Floats]:
        X = self.inputs(dsa.samplers.sample(n, self.d, method="random", seed=seed))
        return X, self.function(X)


def jansen(function: Any, inputs: Any, d: int, n: int, seed: int = 0) -> Floats:
    """The total indices of `function`, where `inputs` maps the unit cube to its inputs."""
    halves = np.hsplit(dsa.samplers.sample(n, 2 * d, seed=seed), 2)
    blocks = np.split(dsa.samplers.jansen_design(*map(inputs, halves)), d + 1)
    y = np.array([np.ravel(function(block)) for block in blocks])
    return ((y[0] - y[1:]) ** 2).mean(axis=1) / 2 / (y.var() or 1.0)  # a fit may be constant


@cache
def truth(name: str) -> Floats:
    model = Published(name)
    return jansen(model.function, model.inputs, model.d, 2**17)


def error(estimate: Floats, true: Floats) -> float:
    return float(0.001 + np.abs(estimate - true).sum() / true.sum())
