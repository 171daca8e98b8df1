"""How far curves, directions and fixable inputs hold, and what "uniform" gains.

The league prints `summary`, on models that served for no tuning of `weighted`.
`python -m benchmarks.decisions` prints the rest: the default's swings and directions, directions of
pure interactions, the warning on an empty corner, and fixable inputs beside rare events.
"""

import argparse
from collections.abc import Callable
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import stats

import discrepancy_sa as dsa
from discrepancy_sa._arrays import Floats
from discrepancy_sa.analysis.common.notes import Kind

from .coverage import GOOD_FIT, shares_beside_truth
from .designs import WITH_VERDICT
from .published import FURTHER_NAMES, NAMES, OTHER_NAMES, Published, error, jansen, truth

MODELS = (*OTHER_NAMES, *FURTHER_NAMES)
SEED = 30
# The runs, the noise in deviations of y, and how many tables of each model.
TABLES = ((30, 0, 3), (100, 0, 3), (100, 0.3, 2), (400, 0, 2), (800, 0, 1))
UNIFORM_RUNS = 400
LIMIT, WEAK, VERY_GOOD_FIT = 0.01, 0.002, 0.995
_SLICES, _CURVE_POINTS, _TOTAL_POINTS = 10, 2**11, 2**15


def true_curve(model: Published, k: int, values: Floats) -> Floats:
    """The mean output with input k at each of the `values`."""
    X = model.inputs(dsa.samplers.sample(_CURVE_POINTS, model.d))
    is_k = np.arange(model.d) == k
    return np.array([model.function(np.where(is_k, value, X)).mean() for value in values])


def true_total(model: Published, inputs: list[int]) -> float:
    """Of those inputs together, by Jansen's estimator."""
    a, b = map(model.inputs, np.hsplit(dsa.samplers.sample(_TOTAL_POINTS, 2 * model.d), 2))
    y, mixed = model.function(a), np.where(np.isin(range(model.d), inputs), b, a)
    return float(np.mean((y - model.function(mixed)) ** 2) / 2 / y.var())


def curve_errors(model: Published, X: Floats, y: Floats, result: Any) -> dict[str, float]:
    """Root mean squares over all inputs' curves: as they are, and each about its own mean."""
    gaps: dict[str, list[Floats]] = {"fit": [], "slices": []}
    for k, name in enumerate(model.distributions):
        curve = result.effects[result.effects["input"] == name]
        values, outputs = curve[["value", "output"]].to_numpy(float).T
        gaps["fit"].append(outputs - true_curve(model, k, values))
        slices = np.array_split(np.argsort(X[:, k]), _SLICES)
        middles, means = np.array([(X[rows, k].mean(), y[rows].mean()) for rows in slices]).T
        gaps["slices"].append(means - true_curve(model, k, middles))
    errors = {}
    for kind, of_inputs in gaps.items():
        errors[f"{kind} level"] = np.sqrt(sum(np.mean(gap**2) for gap in of_inputs)) / y.std()
        errors[f"{kind} shape"] = np.sqrt(sum(gap.var() for gap in of_inputs)) / y.std()
    return errors


def count_directions(model: Published, X: Floats, result: Any) -> dict[str, int]:
    """One is wrong unless the true curve goes that way from the lowest run to the highest."""
    signs, stated, wrong = {"rises": 1, "falls": -1}, 0, 0
    for k, name in enumerate(model.distributions):
        if sign := signs.get(result.directions.get(name)):
            first, last = true_curve(model, k, np.array([X[:, k].min(), X[:, k].max()]))
            stated, wrong = stated + 1, wrong + int(sign * (last - first) <= 0)
    return {"stated": stated, "wrong way": wrong}


def play(name: str, n: int, noise: float, number: int) -> dict[str, Any]:
    model, true = Published(name), truth(name)
    rng = np.random.default_rng([SEED, MODELS.index(name), n, round(100 * noise), number])
    X = model.inputs(rng.random((n, model.d)))
    y = model.function(X)
    y = y + noise * y.std() * rng.normal(size=n)
    result = dsa.analyze(X, y, measure="weighted", n_resamples=199, n_jobs=1)
    fixable = [list(model.distributions).index(one) for one in result.fixable]
    row = {
        "model": name,
        "n": n,
        "predicted": result.predicted,
        "n fixable": len(fixable),
        "fixed share": true_total(model, fixable) if fixable else 0.0,
        "has weak input": true.min() < WEAK,
        **count_directions(model, X, result),
    }
    if result.predicted > GOOD_FIT and n >= _SLICES**2:
        row |= curve_errors(model, X, y, result)
    if n == UNIFORM_RUNS and model.is_uniform:
        even = dsa.analyze(X, y, measure="weighted", distributions="uniform", n_jobs=1)
        covered = shares_beside_truth(even, true)["covered"]
        row |= {"covered": covered.sum(), "shares": len(covered)}
        row |= {"error": error(result.table["score"], true)}
        row |= {"error if even": error(even.table["score"], true)}
    return row


def cases() -> list[tuple[str, int, float, int]]:
    return [
        (name, n, noise, number)
        for name, (n, noise, repeats) in product(MODELS, TABLES)
        for number in range(repeats)
    ]


def summary(tables: pd.DataFrame) -> pd.DataFrame:
    """The curves' errors are means over the tables, and the shares' are geometric means."""

    def ratio(ours: str, other: str, geometric: bool = False) -> str:
        errors = tables[[ours, other]].dropna()
        top, bottom = np.exp(np.log(errors).mean()) if geometric else errors.mean()
        return f"{top / bottom:.3f} ({top:.4f} against {bottom:.4f}; {tables[ours].count()} tables)"

    def share(count: float, of: float) -> str:
        return f"{count / of:.1%} ({count:.0f} of {of:.0f})"

    fixing = tables[tables["n fixable"] > 0]
    easy = tables[(tables["predicted"] >= VERY_GOOD_FIT) & tables["has weak input"]]
    rows = {
        "Error of the curves on good fits, each about its mean, over that of ten slices": (
            ratio("fit shape", "slices shape"),
            "at most 0.1",
        ),
        "The same, with the error in the mean of all runs": (
            ratio("fit level", "slices level"),
            "",
        ),
        'A "rises" or "falls" is the wrong way round': (
            share(tables["wrong way"].sum(), tables["stated"].sum()),
            "at most 1%",
        ),
        "The fixable inputs have over 1% together, in tables that name any": (
            share((fixing["fixed share"] > LIMIT).sum(), len(fixing)),
            "at most 5%",
        ),
        "Some are named, if the fit predicts 99.5% and an input has under 0.2%": (
            share((easy["n fixable"] > 0).sum(), len(easy)),
            "at least 90%",
        ),
        'Error of the shares with "uniform" at 400 runs, over that without': (
            ratio("error if even", "error", geometric=True),
            "at most 0.333",
        ),
        "Their intervals hold the truth": (
            share(tables["covered"].sum(), tables["shares"].sum()),
            "at least 90%",
        ),
    }
    return pd.DataFrame.from_dict(rows, orient="index", columns=["Measured", "Target"])


# The default's effects. A design is one of `designs`, or random inputs with this correlation.
CORRELATIONS = {"correlated at 0.5": 0.5, "correlated at 0.8": 0.8}
# An effect is sizeable from the first swing on, and absent below the second, in deviations of y.
SIZEABLE_SWING, NO_SWING = 0.25, 0.002
_GRID = np.linspace(0.001, 0.999, 101)  # of probabilities; a normal input has no value at 0 or 1


@cache
def curves_on_grid(name: str) -> tuple[Published, Floats]:
    """The model, and each input's true curve at the quantiles `_GRID`."""
    model = Published(name)
    return model, np.array(
        [true_curve(model, k, law.ppf(_GRID)) for k, law in enumerate(model.laws)]
    )


def play_default(design: str, name: str, n: int, seed: int) -> list[dict[str, Any]]:
    """A row for each input, with its stated and true effect. Odd seeds add noise."""
    (model, curves), rng = curves_on_grid(name), np.random.default_rng([SEED, n, seed])
    if r := CORRELATIONS.get(design):
        normal = np.sqrt(r) * rng.normal(size=(n, 1)) + np.sqrt(1 - r) * rng.normal(
            size=(n, model.d)
        )
        points = stats.norm.cdf(normal)
    else:
        points = WITH_VERDICT[design](rng, n, model.d, None)
    points = points.clip(*_GRID[[0, -1]])
    X = model.inputs(points)
    y = model.function(X)
    result = dsa.analyze(X, y + seed % 2 * 0.2 * y.std() * rng.normal(size=len(y)), n_jobs=1)
    rows = []
    for k, input_name in enumerate(model.distributions):
        u = pd.Series(points[:, k].round(9))
        slices = u if u.nunique() <= _SLICES else u.rank(pct=True).mul(_SLICES).pipe(np.ceil)
        true = pd.Series(np.interp(u, _GRID, curves[k])).groupby(slices).mean().to_numpy() / y.std()
        swing, net, way = np.ptp(true), true[-1] - true[0], result.directions.get(input_name)
        sign = {"rises": 1, "falls": -1}.get(way, 0)
        is_sizeable, is_absent = swing > SIZEABLE_SWING, swing < NO_SWING
        ratio = result.swings[input_name] / y.std() / swing if way and not is_absent else np.nan
        rows.append(
            {"design": design, "model": name, "n": n, "swing over truth": ratio}
            | {"wrong way": sign * net < 0 if sign and not is_absent else np.nan}
            | {"missed": way is None if is_sizeable else np.nan}
            | {"from nothing": way is not None if is_absent else np.nan}
        )
    return rows


def default_effects(run: Callable[..., list[Any]], repeats: int) -> pd.DataFrame:
    """Median swings over the truth, and the shares of wrong, missed and baseless directions."""
    designs = [name for name in (*WITH_VERDICT, *CORRELATIONS) if name != "factorial"]
    found = run(play_default, product(designs, (*NAMES, *MODELS), (100, 400), range(repeats)))
    rates = ["wrong way", "missed", "from nothing"]
    inputs = pd.DataFrame(row for rows in found for row in rows).astype(dict.fromkeys(rates, float))
    groups = inputs.groupby(["design", "n"], sort=False)
    by_model = inputs.groupby(["design", "n", "model"])["swing over truth"].median().dropna()
    return pd.DataFrame(
        {
            "stated": groups["swing over truth"].count(),
            "swing over truth": groups["swing over truth"].median(),
            "models within 15%": by_model.between(0.85, 1.15).groupby(["design", "n"]).mean(),
        }
    ).join(groups[rates].mean())


def play_partners(measure: str, n: int, seed: int) -> dict[str, Any]:
    """x2 and x3 act only together, and so do x4 and a sine of x1. Odd seeds add noise."""
    rng = np.random.default_rng([SEED, n, seed])
    x = rng.uniform(-1, 1, (n, 5))
    y = x[:, 0] + 2 * x[:, 1] * x[:, 2] + np.sin(3 * x[:, 0]) * x[:, 3] ** 3 + 0.3 * x[:, 4]
    y += seed % 2 * 0.2 * rng.normal(size=n)
    told = dsa.analyze(x, y, measure=measure, n_resamples=99, n_jobs=1).directions
    return {
        "measure": measure,
        "n": n,
        "from luck": np.mean([bool(told.get(name)) for name in ("x2", "x3", "x4")]),
        "weak one missed": told.get("x5") != "rises",
    }


def partners(run: Callable[..., list[Any]], repeats: int) -> pd.DataFrame:
    """How often an input that acts only with another gets a direction."""
    cases = product(("symmetric", "weighted"), (100, 300), range(15 * repeats))
    return pd.DataFrame(run(play_partners, cases)).groupby(["measure", "n"]).mean()


def epidemic(u: Floats, output: str, lowest_contact: float) -> tuple[Floats, Floats]:
    """An output of the SIR model, and its reproduction number, for inputs in the unit cube."""
    contact, recovery = lowest_contact + (1 - lowest_contact) * u[:, 0], 0.05 + 0.3 * u[:, 1]
    susceptible = 0.7 + 0.3 * u[:, 2]
    number = contact / recovery * susceptible
    r, attack = np.maximum(number, 1 + 1e-9), np.ones(len(u))
    for _ in range(200):
        attack = 1 - np.exp(-number * attack)
    outputs = {
        "size": susceptible * attack,
        "peak": susceptible * (1 - (1 + np.log(r)) / r),
        "duration": (5 + 4 * u[:, 3]) / (recovery * (r - 0.9)),
    }
    return outputs[output], number


def warnings_of(result: Any) -> dict[str, bool]:
    kinds = {note.kind for note in result.workings.notes}
    return {
        "varies too much": Kind.EXTRAPOLATED in kinds,
        "beyond the outputs": Kind.BEYOND_OUTPUTS in kinds,
    }


def play_corner(output: str, lowest_contact: float, n: int, seed: int) -> list[dict[str, Any]]:
    """A table that keeps only the runs with an outbreak, and the whole one.

    The first misleads if an interval excludes the total that the model has over all runs.
    """
    u = np.random.default_rng([SEED, n, seed]).random((n, 5))
    y, number = epidemic(u, output, lowest_contact)
    true = jansen(lambda x: epidemic(x, output, lowest_contact)[0], np.asarray, 5, 2**12)
    rows = []
    for table, kept in (("outbreaks only", number > 1.1), ("all runs", number > 0)):
        result = dsa.analyze(u[kept], y[kept], measure="weighted", n_jobs=1)
        shares = result.table
        gap = np.maximum(shares["score_low"] - true, true - shares["score_high"]).max()
        rows.append(
            {"table": f"{output}, {table}", "an interval is off by 0.03": gap > 0.03}
            | warnings_of(result)
        )
    return rows


def play_whole(design: str, name: str, n: int, seed: int) -> list[dict[str, Any]]:
    """A published model on a design with no empty corner, where any warning is false."""
    model, rng = Published(name), np.random.default_rng([SEED, n, seed, len(name)])
    X = model.inputs(WITH_VERDICT[design](rng, n, model.d, None).clip(*_GRID[[0, -1]]))
    result = dsa.analyze(X, model.function(X), measure="weighted", n_jobs=1)
    return [{"table": f"published, {design}", **warnings_of(result)}]


def corners(run: Callable[..., list[Any]], repeats: int) -> pd.DataFrame:
    """How often each warning on a fit that goes beyond the runs comes."""
    outputs, sizes = ("size", "peak", "duration"), (150, 600, 2_000)
    found = run(play_corner, product(outputs, (0.15, 0.25, 0.3), sizes, range(repeats)))
    found += run(play_whole, product(["random"], MODELS, (50, 200), range(repeats)))
    found += run(play_whole, product(["Morris", "Saltelli", "replicated"], MODELS, [128], [0]))
    groups = pd.DataFrame(row for rows in found for row in rows).groupby("table")
    return groups.sum(min_count=1).assign(tables=groups.size())


def play_rare(event: str, rate: float, n: int, seed: int) -> dict[str, Any]:
    """c acts only in an event of that `rate`, where it has much of the variance. e is idle."""
    X = pd.DataFrame(np.random.default_rng([SEED, n, seed]).random((n, 5)), columns=list("abcde"))
    if event == "flag":  # it acts only where a is high
        X["c"] = X["c"] < rate
        happens = X["c"] & (X["a"] > 0.5)
    else:
        happens = (X["c"] < np.sqrt(rate)) & (X["d"] < np.sqrt(rate))
    result = dsa.analyze(X, 3 * X["a"] + X["b"] + 5 * happens, measure="weighted", n_jobs=1)
    return {
        "event": event,
        "rate": rate,
        "n": n,
        "3 in N": 3 / n,
        "called fixable": "c" in result.fixable,
        "idle one fixable": "e" in result.fixable,
        "or a reason": "fixable" in result.summary or bool(result.fixable),
    }


def rare_events(run: Callable[..., list[Any]], repeats: int) -> pd.DataFrame:
    """How often an input that acts only in a rare event is called fixable."""
    cases = product(("corner", "flag"), (0.02, 0.05), (64, 150), range(10 * repeats))
    return pd.DataFrame(run(play_rare, cases)).groupby(["event", "rate", "n"]).mean()


def main() -> None:
    parts = {part.__name__: part for part in (default_effects, partners, corners, rare_events)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--repeats", type=int, default=2, help="scales the number of tables")
    parser.add_argument("--jobs", type=int, default=-1, help="processes; all cores by default")
    arguments = parser.parse_args()

    def run(play: Callable[..., Any], cases: Any) -> list[Any]:
        return list(Parallel(arguments.jobs)(delayed(play)(*case) for case in cases))

    for name in [arguments.only] if arguments.only else parts:
        table = parts[name](run, arguments.repeats)
        print(f"\n{parts[name].__doc__}\n{table.round(3).to_string()}", flush=True)


if __name__ == "__main__":
    main()
