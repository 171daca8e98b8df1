import pytest
from scipy import stats

from discrepancy_sa import benchmark

UNIFORM = stats.uniform()


def never(*arguments):
    pytest.fail("the work has begun")


def named(name):
    def function(x, y):
        never()

    function.__name__ = function.__qualname__ = name
    return function


def own(entry):
    return {"protocol": "independent", "models": {"mine": entry}}


def test_check_gives_the_columns_and_runs_nothing():
    measures = ["ersatz", named("xi"), "jansen", "ersatz"]
    options = {"measures": measures, "custom": {"more": never}, **own((never, [UNIFORM] * 2))}
    assert benchmark.check(against="truth", **options) == ["ersatz", "xi", "jansen", "more"]


@pytest.mark.parametrize("call", [benchmark.check, benchmark.run])
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"measures": []}, "measures is empty"),
        ({"measures": ["jansn"]}, "did you mean 'jansen'"),
        ({"measures": [named("f"), named("f")]}, "more than one column would be named 'f'"),
        ({"measures": [named("d")]}, "more than one column would be named 'd'"),
        ({"measures": [named("jansen")]}, "rename it"),
        ({"measures": [named("scale")]}, "'scale' has the name of a setting"),
        ({"measures": [named("model")]}, "'model' has the name of a setting"),
        ({"measures": ["nowhere.py:xi"]}, "nowhere.py"),
        ({"custom": {"mine": "ersatz"}}, "must be functions"),
        ({"custom": {"model": never}, **own((never, [UNIFORM] * 2))}, "in use"),
        ({"against": "true"}, "did you mean 'truth'"),
        ({"scale": "ranks"}, "did you mean 'rank'"),
        ({"design": benchmark.design(4, d=(3, 100))}, "use protocol='independent'"),
        ({"design": benchmark.design(4, d=10**4), "protocol": "independent"}, "lower n_base or d"),
        ({"models": {"mine": (never, [UNIFORM] * 2)}}, "use protocol='independent'"),
        ({"protocol": "independent", "models": {}}, "models must be a dict"),
        ({"protocol": "independent", "models": "math:pi"}, "models must be a dict"),
        ({"protocol": "independent", "models": "ishigami"}, "models must be a dict"),
        (own(never), "must be a pair"),
        (own(([UNIFORM] * 2, never)), "must be a pair"),
        (own((never, UNIFORM)), "needs a list"),
        (own((never, [UNIFORM])), "at least 2 inputs"),
        (own((never, [UNIFORM, "normal"])), "input 2 of the model 'mine'"),
        (own((never, [stats.beta, UNIFORM])), "input 1"),
        (own((never, [stats.norm(0, -1), UNIFORM])), "input 1"),
        (own((never, [stats.norm([0, 1]), UNIFORM])), "input 1"),
        (
            {"design": benchmark.design(2).assign(model="min"), **own((never, [UNIFORM] * 2))},
            "unknown model 'min'",
        ),
    ],
)
def test_an_impossible_setting_is_refused_in_one_sentence(call, options, cause):
    with pytest.raises(ValueError, match=cause) as refusal:
        call(**{"design": benchmark.design(2), "measures": [named("xi")], **options})
    assert ". " not in str(refusal.value) and "\n" not in str(refusal.value)
