"""Results as text, HTML and figures."""

import warnings
from io import BytesIO
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import discrepancy_sa as dsa
from discrepancy_sa.plots.ranking import Bars, Panel, plot_ranking
from discrepancy_sa.plots.ticks import Scale, mark_values

NAMES = ["<b>", "$x_1", "$\\nonsense{$", "=cmd", "a&b"]


@pytest.fixture
def table():
    table = pd.DataFrame(np.random.default_rng(0).random((200, 5)), columns=NAMES)
    return table.assign(**{"<i>$y$": table @ [1, 5, 3, 0, 0]})


def drawn_texts(figure):
    image = BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(image, format="svg")
    return [text.strip() for text in ElementTree.fromstring(image.getvalue()).itertext()]


def test_text_is_sorted_by_rank(table):
    lines = str(dsa.analyze(table, "<i>$y$")).splitlines()
    assert [line.split()[0] for line in lines[2:5]] == ["input", "$x_1", "$\\nonsense{$"]


@pytest.mark.parametrize("function", [dsa.analyze, dsa.interactions])
def test_names_stay_text(table, function):
    result = function(table, "<i>$y$")
    page = ElementTree.fromstring(result._repr_html_())
    assert {"b", "i"}.isdisjoint(element.tag for element in page.iter())
    labels = drawn_texts(result.plot())
    for name in NAMES:
        assert name in "".join(page.itertext())
        assert name in labels


@pytest.mark.filterwarnings("ignore:Glyph")  # a machine may have no font for Chinese
def test_one_long_name_widens_only_its_own_row_and_is_wrapped_in_the_plot(table):
    name = "Waste sludge recirculation flow rate of the second tank"
    result = dsa.analyze(table.rename(columns={"<b>": name, "a&b": "温度"}), "<i>$y$")
    rows = str(result).split("\n\n")[1].splitlines()
    assert [len(row) > 50 for row in rows] == [row.startswith(name) for row in rows]
    wide, narrow = (next(r for r in rows if r.startswith(start)) for start in ("温度", "=cmd"))
    assert len(narrow) - len(wide) == 2
    titles = [axes.get_title().replace("\n", " ") for axes in result.plot().axes]
    assert f"3. {name}" in titles


def test_plots_fall_back_on_a_font_that_has_the_characters(table):
    name = "⌓⌖"  # DejaVu Sans lacks these, and STIX, which also comes with matplotlib, has them
    X, y = table[NAMES].rename(columns={"<b>": name}), table["<i>$y$"]
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # of a glyph that is missing
        for result in dsa.analyze(X, y), dsa.interactions(X, y), dsa.analyze_outputs(X, {name: y}):
            assert name in drawn_texts(result.plot())


def test_terminal_codes_are_not_passed_on(table):
    text = str(dsa.analyze(table.rename(columns={"<b>": "red\x1b[31m\n"}), "<i>$y$"))
    assert "red [31m " in text


@pytest.mark.parametrize(("n", "d"), [(8, 1), (50, 300), (200_000, 3)])
@pytest.mark.parametrize("measure", ["symmetric", "ersatz", "adjusted_ersatz"])
def test_plots_stay_bounded(n, d, measure):
    X = np.random.default_rng(0).random((n, d))
    figure = dsa.analyze(X, X[:, -1] ** 2, measure=measure).plot()
    bars, *panels = figure.axes
    assert len(bars.patches) == min(d, 20)
    assert len(panels) == min(d, 12)
    assert panels[0].get_title() == f"1. x{d}"
    assert bool(panels[0].images) == ("ersatz" in measure)
    assert all(len(dots.get_offsets()) <= 3_000 for dots in panels[0].collections)
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_the_drawn_grid_is_the_scored_one(table):
    result = dsa.analyze(table, "<i>$y$", measure="ersatz")
    occupied = result.plot().axes[1].images[0].get_array().sum()
    assert 1 - occupied / len(table) == result.table["score"].max()


def ticks(scale):
    axis = Figure().subplots().yaxis
    mark_values(axis, scale)
    return axis.get_ticklocs(), [label.get_text() for label in axis.get_ticklabels()]


@given(st.integers(0, 99), st.sampled_from([1e-200, 1e-3, 1, 1e200]), st.sampled_from([0, -2, 1e6]))
def test_a_tick_stands_where_its_label_says(seed, unit, offset):
    values = unit * (offset + np.random.default_rng(seed).lognormal(size=300))
    places, labels = ticks(Scale(values, None, None))
    assert len(labels) == 3
    assert places == pytest.approx([(values < float(label)).mean() for label in labels], abs=0.01)
    low, high = values.min(), values.max()
    places, labels = ticks(Scale(values, (low, high), None))
    assert len(labels) >= 2
    wanted = [(float(label) - low) / (high - low) for label in labels]
    assert places == pytest.approx(wanted, abs=0.01)


def test_ticks_are_round():
    values = np.linspace(0.0013, 0.5987, 500)
    assert ticks(Scale(values, None, None))[1] == ["0.06", "0.3", "0.5"]
    assert ticks(Scale(values, (0.0013, 0.5987), None))[1] == ["0", "0.2", "0.4", "0.6"]


def test_a_rare_level_has_its_own_tick():
    places, labels = ticks(Scale(np.repeat([0.0, 1.0], [96, 4]), None, ["off", "on"]))
    assert (places.tolist(), labels) == ([0.48, 0.98], ["off", "on"])


@pytest.mark.parametrize("levels", [["sand", "clay", "loam"], [10, 20, 50]])
def test_levels_get_a_median_each_and_no_line(levels):
    codes = np.random.default_rng(0).permutation(np.repeat([0, 1, 2], [20, 30, 50]))
    table = pd.DataFrame({"soil": np.array(levels)[codes], "y": codes + np.arange(100) / 100})
    panel = dsa.analyze(table, "y").plot().axes[1]
    assert not panel.lines
    middles = np.mean(panel.collections[-1].get_segments(), axis=1)
    assert middles == pytest.approx(np.array([[0.1, 0.1], [0.35, 0.35], [0.75, 0.75]]), abs=0.01)


def drawn_bars(count=3, shares=None, **fields):
    names, x = [f"x{k}" for k in range(count)], np.linspace(0, 1, 20)
    scores, strong = np.linspace(0.6, 0.1, count), [k == 0 for k in range(count)]
    bars = Bars(names, scores, np.full(count, 0.005), strong, shares, **fields)
    scale = Scale(x, None, None)
    options = {"title": "", "output": "y", "colour": "blue", "n_runs": 20, "by_rank": True}
    figure = plot_ranking(bars, [Panel(1, "x0", x, x, scale, False, None)], scale, **options)
    axes = figure.axes[0]
    return axes, [text.get_text() for text in axes.get_legend().get_texts()]


def test_an_overlooked_input_is_marked_however_low_its_rank():
    axes, keys = drawn_bars(40, overlooked=[k in (2, 33) for k in range(40)])
    names = [label.get_text() for label in axes.get_yticklabels()]
    hatched = [name for name, bar in zip(names, axes.patches, strict=True) if bar.get_hatch()]
    assert hatched == ["x2", "x33"]
    assert "second look" in keys[-1]


def test_p_values_stand_clear_of_the_intervals():
    intervals = np.array([[0.5, 0.9], [0.1, 0.5], [0.0, 0.4]])
    axes, keys = drawn_bars(shares=np.full((3, 2), 0.1), intervals=intervals)
    assert "95% interval of the total" in keys
    assert np.array(axes.collections[0].get_segments())[:, :, 0].tolist() == intervals.tolist()
    axes.figure.figure.savefig(BytesIO())
    for text, high in zip(axes.texts, intervals[:, 1], strict=True):
        box = text.get_window_extent()
        assert axes.transData.transform((high, 0))[0] < box.x0 < box.x1 < axes.bbox.x1


def test_bars_of_shapley_effects_say_so():
    axes, keys = drawn_bars(shares=np.full((3, 2), 0.1), by_shapley=True)
    assert axes.get_xlabel().startswith("Shapley")
    assert keys[-2:] == ["first order", "total"]
