import numpy as np
import pytest
from scipy import stats

from discrepancy_sa import samplers


@pytest.mark.parametrize("method", ["random", "sobol", "lhs"])
def test_the_seed_decides_the_points(method):
    first, again, other = (samplers.sample(50, 3, method=method, seed=s) for s in (1, 1, 2))
    assert first.shape == (50, 3)
    assert (first == again).all()
    assert (first != other).all()


@pytest.mark.parametrize(("method", "n"), [("sobol", 64), ("lhs", 50)])
def test_every_stratum_holds_one_point(method, n):
    strata = np.sort(np.floor(samplers.sample(n, 4, method=method) * n), axis=0)
    assert (strata == np.arange(n)[:, None]).all()


def test_jansen_design():
    design = samplers.jansen_design([[1, 2], [3, 4]], [[5, 6], [7, 8]])
    assert design.tolist() == [[1, 2], [3, 4], [5, 2], [7, 4], [1, 6], [3, 8]]


@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("uniform", stats.uniform()),
        ("normal", stats.truncnorm(-0.5 / 0.15, 0.5 / 0.15, 0.5, 0.15)),
        ("beta(8, 2)", stats.beta(8, 2)),
        ("beta(2, 8)", stats.beta(2, 8)),
        ("beta(2, 0.8)", stats.beta(2, 0.8)),
        ("beta(0.8, 2)", stats.beta(0.8, 2)),
        ("logitnormal", stats.johnsonsb(0, 1 / 3.16)),
    ],
)
def test_quantiles_match_scipy(name, law):
    u = np.r_[0, 1e-12, np.random.default_rng(0).random(2_000), 1 - 1e-12, 1]
    assert samplers.transform(u[:, None], name)[:, 0] == pytest.approx(law.ppf(u), abs=1e-12)


@pytest.mark.parametrize(("a", "b"), [(8, 2), (2, 8), (2, 0.8), (0.8, 2)])
def test_beta_quantiles_are_exact_in_every_piece_of_their_table(a, b):
    tail = np.exp(-(np.linspace(0.001, 14, 3_000) ** 2))
    low, high = samplers.transform(np.c_[tail, 1 - tail], f"beta({a}, {b})").T
    assert stats.beta.cdf(low, a, b) == pytest.approx(tail, rel=1e-11, abs=0)
    assert high == pytest.approx(stats.beta.ppf(1 - tail, a, b), rel=0, abs=1e-14)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: samplers.sample(0, 2), "n must be"),
        (lambda: samplers.sample(5, 2, method="halton"), "unknown method"),
        (lambda: samplers.transform([[0.5, 0.5]], ["normal"]), "2 names"),
        (lambda: samplers.jansen_design([[1, 2]], [[1]]), "same shape"),
    ],
)
def test_bad_arguments_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
