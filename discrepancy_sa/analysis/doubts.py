"""What to say where no test is valid."""

import numpy as np

from .._options import listing
from .excerpt import Excerpt
from .screening.design import DRIFT


def explain_doubt(doubt: str, excerpt: Excerpt, output: object) -> str:
    if doubt == DRIFT:
        return (
            "No verdict: each run seems to follow from earlier ones, as in a Markov chain, an "
            "optimiser's log or a FAST design. The ranking is only a hint, and an idle input may "
            "rank high. Use a random, Latin hypercube or Sobol' sample, or FAST's own analysis. "
            "If you only sorted a plain sample, shuffle its rows."
        )
    x, y = np.array([axis.values for axis in excerpt.planes.inputs]), excerpt.planes.output.values
    away = x != np.array([_commonest(row) for row in x])[:, None]
    swings = np.array([np.ptp(y[(away.sum(axis=0) == own) | own] / 2) for own in away])
    order = [excerpt.names[k] for k in np.argsort(-swings, kind="stable") if swings[k] > 0]
    return (
        "No verdict: this seems to be a one-at-a-time study around one baseline. Do not trust the "
        f"ranking; near that baseline, {output} moves most with {listing(order, 6)}, in that "
        "order. For a ranking over the whole range, use a random, Latin hypercube or Sobol' sample."
    )


def _commonest(values: np.ndarray) -> float:
    distinct, sizes = np.unique(values, return_counts=True)
    return distinct[sizes.argmax()]
