"""The inputs that make runs fail are named."""

from tests.analysis.screening.samples import N, screening_notes


def test_what_makes_runs_fail_is_named(X, y, rng):
    X["solver"] = rng.choice(["euler", "rk4", "bdf"], N)

    def told(failed):
        return screening_notes(X, y.mask(failed), drop_missing=True)

    assert "'c' decides which runs fail" in told(X["c"] > 0.8)
    assert "'c' decides which runs fail" in told(X["c"].between(0.4, 0.5))
    assert "'solver' decides" in told(X["solver"] == "euler")
    assert "fail depends on 'b' and 'c'" in told(X["b"] + X["c"] > 1.3)
    assert sum(" fail" in told(rng.random(N) < 0.1) for _ in range(50)) <= 2
