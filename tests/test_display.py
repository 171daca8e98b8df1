"""Results as text, HTML and figures."""

from io import BytesIO
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa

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
