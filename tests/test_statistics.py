import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.stats import chi2_contingency

from discrepancy_sa import statistics
from discrepancy_sa.measures import PAPER_MEASURES


@given(st.lists(st.integers(0, 6), min_size=1, max_size=20))
def test_savage_scores_follow_the_textbook(values):
    d, ordered = len(values), sorted(values, reverse=True)
    by_place = [sum(1 / i for i in range(j, d + 1)) for j in range(1, d + 1)]
    wanted = [np.mean([by_place[j] for j in range(d) if ordered[j] == v]) for v in values]
    assert statistics.savage_scores(values) == pytest.approx(wanted)


def test_savage_correlation():
    assert statistics.savage_correlation([1, 5, 9], [0.1, 0.2, 7]) == pytest.approx(1)
    wanted = np.corrcoef([1 / 3, 5 / 6, 11 / 6], [11 / 6, 5 / 6, 1 / 3])[0, 1]
    assert statistics.savage_correlation([1, 2, 3], [3, 2, 1]) == pytest.approx(wanted)
    assert np.isnan(statistics.savage_correlation([1, 2, 3], [4, 4, 4]))


def test_jansen_by_hand():
    assert statistics.jansen_total([0, 2, 1, 1, 0, 2], d=2).tolist() == [0.5, 0]
    with pytest.raises(ValueError, match="constant"):
        statistics.jansen_total([1, 1, 2, 3], d=1)


def test_mood_tests_match_r(reference):
    ours = statistics.mood_tests(reference("benchmark")[list(PAPER_MEASURES)])
    both = ours.merge(reference("mood"), on=["a", "b"], suffixes=("", "_r"))
    assert len(both) == 21
    for column in ("p_raw", "p_adjusted"):
        assert both[column].to_numpy() == pytest.approx(both[f"{column}_r"], rel=1e-9, abs=0)


def test_mood_tests_when_most_marks_are_perfect():
    table = pd.DataFrame({"a": [1.0] * 20, "b": [1.0] * 8 + [0.5] * 12, "c": [1.0] * 20})
    by_hand = chi2_contingency([[20, 8], [0, 12]]).pvalue
    assert statistics.mood_tests(table)["p_raw"].tolist() == pytest.approx([by_hand, 1, by_hand])


def test_merge_heights_match_r(reference):
    heights = statistics.cluster(reference("benchmark")[list(PAPER_MEASURES)])[:, 2]
    assert heights == pytest.approx([0.9272, 4.4849, 5.0115, 5.1128, 6.2093, 9.0142], abs=5e-5)


def test_paired_differences_are_scipys_tests_with_holms_correction():
    rng = np.random.default_rng(0)
    r = pd.DataFrame(rng.random((40, 1)) + rng.normal([0.1, 0.05, 0], 0.1, (40, 3)))
    r.iloc[:9, 2] = np.nan  # which takes nothing from the pair of the other two
    table = statistics.paired_differences(r)
    gaps = [(r[a] - r[b]).dropna() for a, b in [(0, 1), (0, 2), (1, 2)]]
    raw = np.array([stats.wilcoxon(gap).pvalue for gap in gaps])
    holm = [min(1, max(q * (raw >= q).sum() for q in raw[raw <= p])) for p in raw]
    np.testing.assert_allclose(table["p"], holm)
    np.testing.assert_allclose(table["difference"], [gap.mean() for gap in gaps])
    assert table["wins"].tolist() == [(gap > 0).sum() for gap in gaps]
    assert (table["wins"] + table["losses"]).tolist() == [40, 31, 31]


def test_the_interval_of_symmetric_values_is_students():
    values = np.array([-0.3, -0.1, 0.1, 0.3]) + 0.2
    wanted = stats.ttest_1samp(values, 0).confidence_interval()
    assert statistics.mean_interval(values)[1:] == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("draw", "mean"),
    [
        (lambda rng: rng.exponential(0.1, 10), 0.1),
        (lambda rng: 0.5 * (rng.random(16) < 0.08), 0.04),
    ],
    ids=["skewed", "mostly draws"],
)
def test_the_interval_holds_the_mean_where_students_does_not(draw, mean):
    rng = np.random.default_rng(0)
    _, low, high = np.transpose([statistics.mean_interval(draw(rng)) for _ in range(400)])
    assert ((low <= mean) & (mean <= high)).mean() > 0.92


def test_rounding_wins_nothing_and_a_steady_small_gap_is_found():
    r = pd.DataFrame({"a": [0.1 + 0.2] * 20, "b": 0.3, "c": 0.29, "none": np.nan})
    table = statistics.paired_differences(r).set_index(["a", "b"])
    assert table.loc[("a", "b"), ["wins", "losses", "p"]].tolist() == [0, 0, 1]
    assert table.loc[("b", "c"), "low"] > 0
    assert table.loc[("a", "none"), ["difference", "low", "p"]].isna().all()


@pytest.mark.parametrize("r", [{"a": [1]}, {"a": [1], "b": ["x"]}, {"a": [1], "b": [np.inf]}])
def test_a_table_without_two_columns_of_r_has_no_differences(r):
    with pytest.raises(ValueError, match="column"):
        statistics.paired_differences(pd.DataFrame(r))
