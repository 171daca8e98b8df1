import numpy as np
import pandas as pd
import pytest

from tests.analysis.screening.samples import N


@pytest.fixture
def rng():
    return np.random.default_rng(3)


@pytest.fixture
def X(rng):
    return pd.DataFrame(rng.random((N, 3)), columns=list("abc"))


@pytest.fixture
def y(X):
    return (4 * X["a"] + X["b"]).rename("y")
