"""The benchmark as the paper's text describes it, on NumPy's generators."""

import numpy as np

from .._arrays import Floats
from ..metafunction import Metafunction
from ..samplers import DISTRIBUTIONS, sample, transform
from ..simulation import Settings, Simulation, estimate_totals
from .given_models import GivenModel

SAMPLING_METHODS = {1: "random", 2: "sobol", 3: "lhs"}


def simulate(settings: Settings, seed: int) -> Simulation:
    """Run one simulation of a random metafunction."""
    d, names = settings.d, list(DISTRIBUTIONS)
    # The model ignores the sampling settings, so that samplers can be compared on equal terms.
    model_rng = np.random.default_rng([seed, settings.epsilon, d])
    model = Metafunction.random(d, seed=model_rng)
    mixed = settings.phi > len(names)
    picks = model_rng.integers(len(names), size=d) if mixed else np.full(d, settings.phi - 1)
    distributions = [names[pick] for pick in picks]

    x, draw = _samples(settings, [seed, *settings])
    y = model(transform(x, distributions))
    return Simulation(model, distributions, x, y, estimate_totals(model, draw, distributions))


def simulate_given(model: GivenModel, settings: Settings, seed: int, name: str) -> Simulation:
    """Run one simulation of a user's model. The simulation's `name` is part of its seed.

    Without d and φ to tell them apart, many rows of a design have the same settings.
    """
    x, draw = _samples(settings, [seed, *settings, *name.encode()])
    return Simulation(model, model.distributions, x, model(model.inputs(x)), model.jansen(draw))


def _samples(settings: Settings, seed: list[int]) -> tuple[Floats, Floats]:
    """Return the uniform sample that the measures see, and Jansen's columns A then B."""
    rng, method = np.random.default_rng(seed), SAMPLING_METHODS[settings.tau]
    x = sample(settings.n_runs, settings.d, method=method, seed=rng)
    return x, sample(settings.n_base, 2 * settings.d, method=method, seed=rng)
