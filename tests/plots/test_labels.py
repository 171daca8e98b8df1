"""The labels and marks in the plots of a user's runs, measured as they are drawn."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from discrepancy_sa.plots.style import distinct_labels

WIDE_NAMES = [f"MAXIMUM_WATER_DEMAND_OF_{k}_HOMEOWNERS_IN_MW" for k in range(4)]


@pytest.fixture
def X():
    return pd.DataFrame(np.random.default_rng(0).random((60, 4)), columns=WIDE_NAMES)


def gaps(texts):
    return [b.x0 - a.x1 for a, b in pairwise(text.get_window_extent() for text in texts)]


def test_wide_titles_and_long_numbers_stay_apart(X):
    X.iloc[:, 0] = -1e5 - 3e5 * X.iloc[:, 0]
    figure = dsa.analyze(X, X.iloc[:, 0].rename("y"), scale="minmax").plot()
    figure.draw_without_rendering()
    _, *panels = figure.axes
    assert min(gaps(panel.title for panel in panels)) > 0
    assert [panel.get_xticklabels()[0].get_rotation() for panel in panels[:2]] == [40, 0]
    assert min(gaps(panels[1].get_xticklabels())) > 0


@pytest.mark.parametrize(("n_outputs", "rotation"), [(3, 0), (15, 40), (25, 90)])
def test_the_names_of_outputs_turn_as_far_as_they_must(X, n_outputs, rotation):
    outputs = {f"flow {k}": X.iloc[:, k % 4] for k in range(n_outputs)}
    figure = dsa.analyze_outputs(X, outputs).plot()
    figure.draw_without_rendering()
    labels = figure.axes[0].get_xticklabels()
    assert {label.get_rotation() for label in labels} == {rotation}
    assert rotation == 40 or min(gaps(labels)) > 0


def test_shortened_names_stay_distinct():
    assert len(set(distinct_labels(WIDE_NAMES, 24))) == 4
    assert distinct_labels(["a" * 30, "b" * 30], 8) == ["aaaa…aaa", "bbbb…bbb"]


@pytest.mark.parametrize(("step", "zone"), [("5D", None), ("7min", "Europe/Oslo"), ("1s", None)])
def test_a_date_tick_stands_where_its_label_says(X, step, zone):
    dates = pd.Series(pd.date_range("2021-03-28", periods=60, freq=step, tz=zone))
    X["start"] = dates[np.argsort(X.iloc[:, 0])].to_numpy()
    result = dsa.analyze(X, WIDE_NAMES[1], inputs=["start"])
    axis, local = result.plot().axes[1].xaxis, dates.dt.tz_localize(None)
    earlier = [(local < pd.Timestamp(label.get_text())).mean() for label in axis.get_ticklabels()]
    assert axis.get_ticklocs() == pytest.approx(earlier, abs=0.05)


@pytest.mark.parametrize("names", [["cost", "noise", "risk"], ["day 0", "day 1", "day 2"]], ids=str)
def test_only_an_output_with_a_poor_fit_is_hatched(X, names):
    values = X.iloc[:, 0], np.random.default_rng(1).random(60), X.iloc[:, 1]
    overview = dsa.analyze_outputs(X, dict(zip(names, values, strict=True)), measure="weighted")
    axes = overview.plot().axes[0]
    (hatched,) = (one.get_paths()[0] for one in axes.collections if one.get_hatch())
    assert [hatched.contains_point((x, 0.5)) for x in (0.4, 0.6, 1.4, 1.6)] == [0, 1, 1, 0]
    legend = axes.get_legend().get_texts() if axes.get_legend() else []
    assert "poor fit" in " ".join([axes.get_xlabel(), *(text.get_text() for text in legend)])


@pytest.mark.parametrize(
    ("names", "label"),
    [([400, 500], "step"), (["time 1", "time 2"], "time"), (["day 1", "day 2"], "day")],
)
def test_the_axis_is_called_time_only_if_the_names_say_so(X, names, label):
    overview = dsa.analyze_outputs(X, dict.fromkeys(names, X.iloc[:, 0]))
    assert overview.plot().axes[0].get_xlabel() == label
