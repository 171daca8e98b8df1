"""Figs. 4 and 5, on tables that are not the paper's."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.stats import gaussian_kde, median_test

from discrepancy_sa import benchmark
from discrepancy_sa.plots.benchmark import draw_benchmark
from discrepancy_sa.plots.factors import draw_factors
from discrepancy_sa.plots.marks import _SETTINGS, mood_by_pair
from discrepancy_sa.plots.runs import draw_by_runs

LONG = "chatterjee_rank_correlation_with_ties"


def results(*names, **ranges):
    marks = np.random.default_rng(0).uniform(-0.3, 1, (len(names), 40))
    return benchmark.design(40, **ranges).assign(**dict(zip(names, marks, strict=True)))


def texts(panel):
    return [text.get_text() for text in panel.texts]


@pytest.mark.parametrize("count", [1, 8])
def test_every_measure_has_a_panel_which_the_colour_bar_leaves_free(count):
    names = [LONG, *(f"cost $_{k}^$" for k in range(count - 1))]
    figure = draw_benchmark(results(*names))
    figure.draw_without_rendering()  # a name that was read as a formula would fail here
    drawn = [panel for panel in figure.subfigs[0].axes if panel.collections]
    (bar,) = (child for panel in figure.subfigs[0].axes for child in panel.child_axes)
    assert len(drawn) == count
    boxes = [panel.get_window_extent() for panel in [*drawn, bar]]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_dots_are_moved_only_where_many_would_be_hidden():
    def dots(table):
        return np.asarray(draw_benchmark(table).subfigs[0].axes[0].collections[0].get_offsets())

    np.testing.assert_array_equal(dots(results("a")), results("a")[["n_runs", "d"]])
    moved = dots(results("a", n_base=10, d=4))
    assert len(np.unique(moved, axis=0)) == 40 and (moved.round() == [50, 4]).all()


def test_the_columns_that_are_not_drawn_are_those_that_no_measure_may_be_named():
    assert _SETTINGS == benchmark.designs.SETTING_COLUMNS


def test_the_curves_are_scipys_densities():
    table = results("a")
    (panel,) = draw_benchmark(table).subfigs[1].axes
    x, y = panel.collections[0].get_paths()[0].vertices.T
    wanted = gaussian_kde(table["a"])(x[y < 0])
    np.testing.assert_allclose(-y[y < 0], 0.95 * wanted / wanted.max(), rtol=1e-9)


def test_missing_and_constant_marks_are_drawn_and_counted():
    table = results("some", "all", "none").assign(all=1.0, none=np.nan)
    table.loc[:9, "some"] = np.nan
    _, middle, bottom = draw_benchmark(table).subfigs
    median = f"{table['some'].median():.2f}"
    missing = [f"no r in {count} of 40 simulations" for count in (10, 40)]
    assert texts(middle.axes[0]) == ["1.00", median, *missing, "median"]
    assert bottom.subfigs[1].get_suptitle() == "d) Clusters, on 30 simulations"


def test_a_third_measures_gaps_take_nothing_from_a_pairs_test():
    r = results("a", "b", "c")[["a", "b", "c"]]
    r.loc[:29, "c"] = np.nan
    wanted = [median_test(r["a"], r["b"]).pvalue, median_test(r["a"][30:], r["c"][30:]).pvalue]
    assert mood_by_pair(r)["p_raw"][:2].tolist() == wanted


@pytest.mark.parametrize("models", [None, ["g", "h"]])
def test_the_cells_hold_every_simulation_whatever_the_factors(models):
    table = results("a", LONG, n_base=7, d=(60, 300)).assign(tau=lambda t: 1 + t["id"] % 3)
    table.loc[:9, "a"] = np.nan
    if models:
        table = table.assign(phi=np.nan, model=models * 20)
    figure = draw_factors(table)
    factors = ["tau", "n_base", "d", "model"] if models else benchmark.FACTORS
    assert len(figure.axes) == 2 * len(factors)
    for panel, factor in zip(figure.axes, factors, strict=False):
        low, high = panel.get_xlim()
        assert factor == "model" or table[factor].between(low, high).all()
        sums = panel.collections[0].get_array().sum(axis=0)
        np.testing.assert_allclose(sums.compressed(), 1)
    figure.draw_without_rendering()
    (key,) = (child for panel in figure.axes for child in panel.child_axes)
    assert key.get_tightbbox().y0 >= 0


@pytest.mark.parametrize("draw", [draw_benchmark, draw_factors])
@pytest.mark.parametrize(
    ("table", "measures", "message"),
    [
        (results("star"), ["stra"], "did you mean 'star'"),
        (results("a").assign(seconds=5.0), None, "'seconds' holds no r"),
        (results("a").assign(a=np.nan), None, "no value of r"),
        (pd.DataFrame({"a": [0.5]}), None, "lacks the column"),
    ],
)
def test_a_table_that_cannot_be_drawn_is_refused(draw, table, measures, message):
    with pytest.raises(ValueError, match=message):
        draw(table, measures)


@pytest.mark.parametrize("draw", [draw_benchmark, draw_factors])
def test_ten_measures_fit_a_page_and_the_axis_fits_their_marks(draw):
    names = [f"measure {k}" for k in range(10)]
    table = results(*names)
    table[names] = 0.65 + 0.35 * table[names].abs()
    figure = draw(table)
    assert figure.get_figheight() <= 9
    ends = figure.subfigs[1].axes[0].get_xlim() if figure.subfigs else figure.axes[0].get_ylim()
    assert ends == pytest.approx((0.6, 1))


def test_r_against_runs_has_each_models_means_in_colours_of_their_own():
    names = ["symmetric", "_a $b^$", "c", "d2"]
    table = results(*names, d=3, sizes=[8, 32]).assign(model=["g"] * 20 + ["h"] * 20)
    figure = draw_by_runs(table)
    figure.draw_without_rendering()
    for panel, (_, rows) in zip(figure.axes, table.groupby("model"), strict=True):
        means = rows.groupby("n_runs")[names].mean()
        np.testing.assert_allclose([line.get_ydata() for line in panel.lines], means.T)
        assert panel.get_xticks().tolist() == [32, 128]
        assert len({line.get_color() for line in panel.lines}) == len(panel.collections) == 4
    assert len(figure.legends[0].texts) == 4
    assert len(draw_by_runs(results("a")).axes[0].lines[0].get_ydata()) == 4
