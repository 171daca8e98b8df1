import numpy as np
import pytest

from discrepancy_sa.fitted.peeled import trends as module
from discrepancy_sa.fitted.peeled.binning import bin_inputs, standardised_output
from discrepancy_sa.measures.planes import Axis, Planes


def test_standardised_trends_are_looked_up_slab_by_slab(monkeypatch):
    monkeypatch.setattr(module, "_SLAB_RUNS", 128)
    x = np.random.default_rng(0).random((3, 300))
    planes = Planes([Axis(one) for one in x], Axis(x[0] + np.sin(5 * x[1]) + x[2] ** 2))
    trends = module.Trends(bin_inputs(planes), standardised_output(planes))
    trends.refit(2)
    chosen = np.array([2, 0])
    at_runs = np.take_along_axis(trends.values, trends.inputs.bins, axis=1)[chosen]
    slabs = [slab for _, slab in trends.standardised(chosen)]
    assert len(slabs) == 3
    assert np.hstack(slabs) == pytest.approx(at_runs / at_runs.std(axis=1, keepdims=True))
