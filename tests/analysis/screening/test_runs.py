"""What the screening says of a table."""

from tests.analysis.screening.samples import N, notes


def test_another_output_among_the_inputs(X, y, rng):
    for other in (y**2 + X["c"], X["a"] * X["b"], (X["a"] - 0.5) ** 2 + (X["b"] - 0.5) ** 2):
        found = notes(X.assign(cost=other), y)
        assert "another output, which would take credit from the inputs: 'cost'." in found
        assert "inputs=" in found
    assert "'out_2'" in notes(X.assign(out_1=y, out_2=rng.random(N)), "out_1")
    assert "another" not in notes(X.assign(cost=y**2), y, inputs=[*X, "cost"])
    assert "another" not in notes(X.set_axis(["x1", "x2", "x3"], axis=1).assign(x4=y), "x4")
