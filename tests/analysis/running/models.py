"""Models and distributions that the tests of `run_model` share."""

import numpy as np
from pandas.testing import assert_frame_equal
from scipy import stats

RANGES = {"rate": (0.1, 2), "dose": stats.lognorm(0.5), "soil": ["clay", "sand", "loam"]}
UNIT = {"a": (0, 1), "b": (0, 1)}


def crop(rate, dose, soil):
    return 2 * rate + dose + 2 * (soil == "clay")


def uneven(a, b):
    """Its outputs differ in their names and their number from run to run."""
    return {"low" if a < 0.5 else "high": a, "steps": [b] * int(4 * b), "last": np.nan}


class Counted:
    """A model that counts its calls, and is interrupted after `most` of them."""

    def __init__(self, model=crop, most=None):
        self.model, self.most, self.calls = model, most, 0

    def __call__(self, **inputs):
        if self.calls == self.most:
            raise KeyboardInterrupt
        self.calls += 1
        return self.model(**inputs)


def assert_same(one, other):
    assert_frame_equal(one, other, check_exact=True)
