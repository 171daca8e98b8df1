"""Yes-or-no options take booleans, and refuse what only looks like one."""

import inspect

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from discrepancy_sa._options import require_flag

FLAGS = [
    (call, name)
    for call in (dsa.analyze, dsa.analyze_outputs, dsa.compare, dsa.interactions)
    for name, parameter in inspect.signature(call).parameters.items()
    if parameter.annotation in (bool, bool | None)
]


@pytest.mark.parametrize("value", [True, False, np.True_, np.False_, 0, 1, np.int8(1), 1.0, None])
def test_a_flag_keeps_its_truth(value):
    assert require_flag(value, "flag") is bool(value)


@pytest.mark.parametrize(
    "value", ["false", "True", "0", "", b"no", -9999, 0.5, np.nan, pd.NA, ["a"], np.ones(2, bool)]
)
def test_anything_else_is_no_flag(value):
    with pytest.raises(ValueError, match="flag must be True or False; got "):
        require_flag(value, "flag")


@pytest.mark.parametrize(("call", "name"), FLAGS)
def test_each_analysis_refuses_the_word_false(call, name):
    X = np.random.default_rng(0).random((32, 2))
    with pytest.raises(ValueError, match=f"^{name} must be True or False; got the text 'false'"):
        call(X, X[:, 0], **{name: "false"})
