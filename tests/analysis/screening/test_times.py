"""Which names stand for a time."""

import pytest

from discrepancy_sa.analysis.screening.times import as_times


@pytest.mark.parametrize(
    ("names", "word", "places"),
    [
        (["t10", "t2"], "t", [10, 2]),
        (["flow_day 1", "flow_day 2.5"], "day", [1, 2.5]),
        (["day-1", "day-2"], "day", [1, 2]),
        (["-1", "3"], "step", [-1, 3]),
    ],
)
def test_a_word_for_time_and_a_number(names, word, places):
    found_word, found_places = as_times(names)
    assert (found_word, found_places.tolist()) == (word, places)


@pytest.mark.parametrize("names", [["y1", "y2"], ["t1", "day2"], ["cost", "t2"]], ids=str)
def test_other_numbered_names_are_no_times(names):
    assert as_times(names) is None
