"""What the tests of designs and of inference share."""

import pandas as pd
from scipy.signal import lfilter

import discrepancy_sa as dsa


def verdict(X, y, **options):
    """With the fewest resamples that let an input stand out."""
    return dsa.analyze(X, y, n_resamples=19, **options)


def frame(x):
    return pd.DataFrame(x, columns=[f"x{k + 1}" for k in range(x.shape[1])])


def idle_table(rng, n):
    """The input `a`, and one input of each other kind."""
    return pd.DataFrame(
        {
            "a": rng.random(n),
            "smooth": rng.lognormal(size=n),
            "flag": rng.random(n) < 0.2,
            "integers": rng.integers(6, size=n),
            "text": rng.choice([f"level {k}" for k in range(12)], n),
        }
    )


def design_note(result):
    return " ".join(note for note in result.notes if note.startswith("Design"))


def walk(rng, shape, memory=0.97):
    """Noise that wanders along the first axis."""
    return lfilter([1], [1, -memory], rng.normal(size=shape), axis=0)
