"""Tables from the designs that modellers run, with a known strong input and known idle ones.

`python -m benchmarks.designs` counts false alarms and power on each, and then prints the table of
`power`. Notebook 17 and the tests draw their tables here too.
"""

import argparse
import warnings
from collections.abc import Callable
from itertools import product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from numpy.random import Generator
from scipy.optimize import differential_evolution, minimize
from scipy.signal import lfilter

import discrepancy_sa as dsa
from discrepancy_sa._arrays import Floats
from discrepancy_sa.measures import MEASURES

from .power import power_table

Model = Callable[[Floats], Floats]

# The first three inputs act, the first most of all.
ACTIVE = ["x1", "x2", "x3"]
MODELS: list[Model] = [
    lambda x: 4 * x[:, 0] + x[:, 1] + 0.5 * x[:, 2],
    lambda x: np.exp(2 * x[:, 0]) * (1 + 0.5 * x[:, 1]) + np.sin(6 * x[:, 2]),
    lambda x: 3 * x[:, 0] ** 2 + (x[:, 1] > 0.5) * x[:, 2],
    lambda x: 4 * np.sqrt(x[:, 0] + 0.01) + 3 * (x[:, 1] - 0.5) * (x[:, 2] - 0.5),
]


def _salib(name: str, rng: Generator, n: int, d: int, **options: object) -> Floats:
    from SALib.sample import fast_sampler, morris, sobol

    problem = {"num_vars": d, "names": [f"x{k}" for k in range(d)], "bounds": [[0, 1]] * d}
    sampler = {"fast": fast_sampler, "morris": morris, "saltelli": sobol}[name]
    with warnings.catch_warnings(action="ignore"):
        return sampler.sample(problem, n, seed=int(rng.integers(1, 2**31)), **options)


def _plain(method: str) -> Callable[..., Floats]:
    return lambda rng, n, d, f: dsa.samplers.sample(n, d, method=method, seed=rng)


def factorial(rng: Generator, n: int, d: int, f: Model) -> Floats:
    levels = max(2, round(n ** (1 / d)))
    return np.array(list(product(np.linspace(0, 1, levels), repeat=d)))


def replicated(rng: Generator, n: int, d: int, f: Model) -> Floats:
    x = rng.random((max(30, n // 8), d))
    x[:, -1] = x[:, -1] > 0.5
    return np.repeat(x, rng.choice([3, 8, 20]), axis=0)


def time_steps(rng: Generator, n: int, d: int, f: Model) -> Floats:
    """The third input is the time."""
    x = np.repeat(rng.random((max(30, n // 10), d)), 10, axis=0)
    x[:, 2] = np.arange(len(x)) % 10 / 9
    return x


def crossed(rng: Generator, n: int, d: int, f: Model) -> Floats:
    """Every other input is a lever of the policies, and the last one has three levels."""
    scenarios, policies = rng.random((max(30, n // 10), d)), rng.random((rng.integers(5, 15), d))
    x = np.repeat(scenarios, len(policies), axis=0)
    x[:, 1::2] = np.tile(policies, (len(scenarios), 1))[:, 1::2]
    x[:, -1] = np.floor(3 * x[:, -1]) / 2
    return x


def one_at_a_time(rng: Generator, n: int, d: int, f: Model) -> Floats:
    sweep = np.linspace(0, 1, max(3, n // 40))
    x = np.tile(rng.uniform(0.3, 0.7, d), (d, len(sweep), 1))
    x[np.arange(d), :, np.arange(d)] = sweep
    return x.reshape(-1, d)


def chain(rng: Generator, n: int, d: int, f: Model) -> Floats:
    """Metropolis's walk in the unit cube."""
    x, size = [rng.random(d)], rng.uniform(0.05, 0.2)
    for step in rng.normal(0, size, (n - 1, d)):
        x.append(x[-1] + step if (np.abs(x[-1] + step - 0.5) < 0.5).all() else x[-1])
    return np.array(x)


def optimiser(rng: Generator, n: int, d: int, f: Model) -> Floats:
    log: list[Floats] = []

    def cost(x: Floats) -> float:
        log.append(x.copy())
        return float(f(x[None])[0])

    if rng.random() < 0.5:
        differential_evolution(cost, [(0, 1)] * d, maxiter=n // (3 * d), popsize=3, tol=0, rng=rng)
    else:
        limits = {"bounds": [(0, 1)] * d, "options": {"maxfev": n}}
        minimize(cost, rng.uniform(0.4, 0.9, d), method="Nelder-Mead", **limits)
    return np.array(log)


WITH_VERDICT: dict[str, Callable[..., Floats]] = {
    "random": _plain("random"),
    "Latin hypercube": _plain("lhs"),
    "Sobol'": _plain("sobol"),
    "factorial": factorial,
    "Morris": lambda rng, n, d, f: _salib("morris", rng, max(10, n // 16), d),
    "Saltelli": lambda rng, n, d, f: _salib("saltelli", rng, n // 8, d, calc_second_order=False),
    "Saltelli, 2nd order": lambda rng, n, d, f: _salib("saltelli", rng, n // 8, d),
    "replicated": replicated,
    "time steps": time_steps,
    "crossed": crossed,
}
WITHOUT_VERDICT: dict[str, Callable[..., Floats]] = {
    "FAST": lambda rng, n, d, f: _salib("fast", rng, max(65, n // 4), d),
    "chain": chain,
    "optimiser": optimiser,
    "one at a time": one_at_a_time,
}
DESIGNS = WITH_VERDICT | WITHOUT_VERDICT


def _named(x: Floats, y: Floats) -> pd.DataFrame:
    return pd.DataFrame(x, columns=[f"x{k + 1}" for k in range(x.shape[1])]).assign(y=y)


def saltelli_in_two(rng: Generator, n: int, d: int, f: Model) -> pd.DataFrame:
    """With or without second order. The inputs are x1, and x4 as the idle one."""
    x = _salib("saltelli", rng, n // 4, 2, calc_second_order=rng.random() < 0.5)
    held = np.column_stack([x[:, 0], np.full((len(x), 2), 0.7)])
    return _named(x, f(held)).rename(columns={"x2": "x4"})


def _in_units(twist: str) -> Callable[..., pd.DataFrame]:
    """From 10 to 16 units, stated in the column `unit`. Each has a level of its own."""

    def runs(rng: Generator, n: int, d: int, f: Model) -> pd.DataFrame:
        n_units = int(rng.integers(10, 17))
        size = max(n // n_units, 24)
        unit, x = np.arange(n_units).repeat(size), rng.random((n_units * size, d))
        if twist == "one sample":
            x = np.tile(x[:size], (n_units, 1))
        if twist == "wandering":  # the last input is the time, and has no trend
            x[:, -1] = np.arange(len(x)) % size
        y = f(x)
        noise = rng.normal(size=n_units)[unit]
        if twist == "signs":
            y = (-1.0) ** unit * (y - y.mean())
        if twist == "wandering":
            wander = lfilter([1], [1, -0.9], rng.normal(size=(n_units, size))).ravel()
            noise += 0.2 * rng.lognormal(0, 0.5, n_units)[unit] * wander
        return _named(x, y + y.std() * noise).assign(unit=unit)

    return runs


# These give the whole table, since its output or its columns are not those of the designs above.
SPECIAL: dict[str, Callable[..., pd.DataFrame]] = {
    "Saltelli, 2 inputs": saltelli_in_two,
    "units, sign differs": _in_units("signs"),
    "units, one sample": _in_units("one sample"),
    "units, wandering noise": _in_units("wandering"),
}


def table(design: str, seed: int, sizes: tuple[int, ...] = (128, 256, 512)) -> pd.DataFrame:
    """Inputs x1, x2, ... and y. Model, size and width vary with the seed; odd seeds add noise."""
    rng = np.random.default_rng([seed, len(design)])
    f, n, d = MODELS[seed // 2 % len(MODELS)], int(rng.choice(sizes)), int(rng.integers(4, 10))
    if design in SPECIAL:
        runs = SPECIAL[design](rng, n, d, f)
    else:
        x = DESIGNS[design](rng, n, d, f)
        runs = _named(x, f(x))
    y = runs["y"].to_numpy()
    return runs.assign(y=y + seed % 2 * 0.3 * y.std() * rng.normal(size=len(y)))


def outcome(runs: pd.DataFrame, measure: str, n_resamples: int = 199) -> dict[str, bool]:
    """What a measure, or "pairs" for `interactions`, concludes, its second look included."""
    units = "unit" if "unit" in runs else None
    if measure == "pairs":
        pairs = dsa.interactions(runs, "y", units=units).table
        named, p_values = pairs.loc[pairs["flagged"], ["a", "b"]].stack(), pairs["p_value"]
    else:
        result = dsa.analyze(runs, "y", measure=measure, n_resamples=n_resamples, units=units)
        named, p_values = [*result.standouts, *result.overlooked], result.table["p_value"]
    return {
        "false alarm": bool(set(named) - set(ACTIVE)),
        "found": "x1" in set(named),
        "withheld": bool(p_values.isna().all()),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--measures", nargs="+", default=[*MEASURES, "pairs"])
    parser.add_argument("--designs", nargs="+", default=[*DESIGNS, *SPECIAL])
    parser.add_argument("--tables", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=1_000)
    parser.add_argument("--resamples", type=int, default=199)
    options = parser.parse_args()

    def play(design: str, seed: int) -> list[dict[str, object]]:
        runs = table(design, options.first_seed + seed)
        return [
            {"design": design, "measure": measure, **outcome(runs, measure, options.resamples)}
            for measure in options.measures
        ]

    tasks = product(options.designs, range(options.tables))
    rows = pd.DataFrame(
        [row for rows in Parallel(-1)(delayed(play)(*t) for t in tasks) for row in rows]
    )
    for kind, shares in rows.groupby(["design", "measure"], sort=False).mean().items():
        by_design = (100 * shares).unstack(sort=False).round().astype(int)
        print(f"\n{kind}, % of {options.tables} tables\n{by_design.to_string()}")
    power = power_table(options.tables, options.first_seed)
    print(f"\nThe default call, % of {options.tables} tables in which x1...\n{power.to_string()}")


if __name__ == "__main__":
    main()
