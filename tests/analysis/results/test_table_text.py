import pandas as pd

from discrepancy_sa.analysis.results import table_text


def test_an_interval_is_rounded_outwards():
    table = pd.DataFrame({"score_low": [0.1239], "score_high": [0.4561]})
    assert list(table_text.intervals(table).values()) == [["0.123-0.457"]]
