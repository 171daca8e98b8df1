"""Most tests here rank a, b and c for y = 4a + b. `conftest.py` has those runs."""

import discrepancy_sa as dsa

N = 300


def scores(X, y, **options):
    return dsa.analyze(X, y, **options).table["score"].to_dict()


def notes(X, y, **options):
    return " ".join(dsa.analyze(X, y, **options).notes)


BATCHES = [1, "b", 2.5] * (N // 3)
