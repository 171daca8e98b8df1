"""Most tests here rank a, b and c for y = 4a + b. `conftest.py` has those runs."""

import discrepancy_sa as dsa
from discrepancy_sa.analysis.results.wording import in_words
from discrepancy_sa.analysis.screening.arguments import to_table
from discrepancy_sa.analysis.screening.runs import screen

N = 300


def scores(X, y, **options):
    return dsa.analyze(X, y, **options).table["score"].to_dict()


def screening_notes(X, y, drop_missing=False):
    """Quicker than all the notes, which need a search for the design."""
    runs = screen(to_table(X, y, None, (), many=False), False, drop_missing)
    return " ".join(map(in_words, runs.notes))


def notes(X, y, **options):
    return " ".join(dsa.analyze(X, y, **options).notes)


BATCHES = [1, "b", 2.5] * (N // 3)
