"""The benchmark as the paper's text describes it, on NumPy's generators."""

import numpy as np

from ..metafunction import Metafunction
from ..samplers import DISTRIBUTIONS, sample, transform
from ..simulation import Settings, Simulation, estimate_totals

SAMPLING_METHODS = {1: "random", 2: "sobol", 3: "lhs"}


def simulate(settings: Settings, seed: int) -> Simulation:
    d, method, names = settings.d, SAMPLING_METHODS[settings.tau], list(DISTRIBUTIONS)
    # The model ignores the sampling settings, so that samplers can be compared on equal terms.
    model_rng = np.random.default_rng([seed, settings.epsilon, d])
    model = Metafunction.random(d, seed=model_rng)
    mixed = settings.phi > len(names)
    picks = model_rng.integers(len(names), size=d) if mixed else np.full(d, settings.phi - 1)
    distributions = [names[pick] for pick in picks]

    rng = np.random.default_rng([seed, *settings])
    x = sample(settings.n_runs, d, method=method, seed=rng)
    draw = sample(settings.n_base, 2 * d, method=method, seed=rng)
    y = model(transform(x, distributions))
    return Simulation(model, distributions, x, y, estimate_totals(model, draw, distributions))
