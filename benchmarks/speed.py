"""Speed and memory beside SALib, SciPy and dcor: `make bench`. Answers are compared first."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from scipy.stats import qmc

import discrepancy_sa as dsa
from discrepancy_sa._arrays import Floats
from discrepancy_sa.measures import PAPER_MEASURES

from .timing import Call, extra_megabytes, machine, seconds, timed

D = 10
SECOND_RELEASE = "54938b3"
# The best of two calls, after a small one that does the imports and starts any lasting workers.
CHEAP_RUNS = """
import sys, tempfile, timeit
import discrepancy_sa as dsa

def run(n_runs):
    with tempfile.TemporaryDirectory() as folder:
        path = folder + "/runs.csv" if sys.argv[2] == "True" else None
        ranges, n_jobs = {"a": (0, 1), "b": (0, 1)}, int(sys.argv[1])
        runs = dsa.run_model(lambda a, b: a + b, ranges, n_runs, n_jobs=n_jobs, save_to=path)
    assert runs["y"].equals(runs["a"] + runs["b"])

run(8)
print(min(timeit.repeat(lambda: run(100_000), number=1, repeat=2)))
"""


class Line(NamedTuple):
    work: str
    ours: float
    other: float
    unit: str
    as_speedup: bool = False

    def __str__(self) -> str:
        ratio = self.other / self.ours
        if self.as_speedup:
            shown = f"{ratio:,.{0 if ratio > 20 else 1}f}× faster"
        else:
            shown = f"{1 / ratio:.2f}×"
        cells = [self._amount(self.ours), self._amount(self.other), shown]
        if np.isnan(self.other):  # nothing to compare with
            cells[1:] = "", ""
        return f"| {self.work} | {' | '.join(cells)} |"

    def _amount(self, value: float) -> str:
        if self.unit == "s" and value < 1:
            return f"{1e3 * value:.3g} ms"
        return f"{value:.3g} s" if self.unit == "s" else f"{value:,.1f} {self.unit}"


def table(n: int) -> tuple[Floats, Floats]:
    X = np.random.default_rng(0).random((n, D))
    X[0], X[1] = 0, 1  # SALib scales by the bounds and we by the extremes: now they are the same
    return X, X @ np.arange(D) + 8 * X[:, 0] * X[:, 1]


def ours(X: Floats, y: Floats, measure: str = "wraparound") -> pd.Series:
    return dsa.analyze(X, y, measure=measure, scale="minmax").table["score"]


def salib(X: Floats, y: Floats) -> Floats:
    from SALib.analyze import discrepancy

    problem = {"num_vars": D, "names": [f"x{k}" for k in range(D)], "bounds": [[0, 1]] * D}
    return discrepancy.analyze(problem, X, y, method="WD")["s_discrepancy"]


def argsort_columns(X: Floats) -> None:
    for column in X.T:
        np.argsort(column)


def warm_analysis(n: int, measure: str = "wraparound") -> Call:
    ours(*table(5_000), measure)
    return partial(ours, *table(n), measure)


def warm_weighted(n: int, d: int) -> Call:
    X = np.random.default_rng(0).random((n, d))
    y = dsa.Metafunction.random(d)(X)
    dsa.analyze(X[:50, :3], y[:50], measure="weighted")
    return partial(dsa.analyze, X, y, measure="weighted")


def warm_salib(n: int) -> Call:
    salib(*table(100))
    return partial(salib, *table(n))


def against_salib() -> Iterator[Line]:
    for n in (5_000, 20_000):
        X, y = table(n)
        assert_allclose(ours(X, y) / ours(X, y).sum(), salib(X, y), rtol=1e-6)
        times = seconds(partial(ours, X, y), partial(salib, X, y), budget=6)
        yield Line(f"`analyze`, N = {n:,}, against SALib", *times, "s", as_speedup=True)
    memory = [extra_megabytes(partial(prepare, 20_000)) for prepare in (warm_analysis, warm_salib)]
    yield Line("Extra memory, N = 20,000, against SALib", *memory, "MB")


def against_scipy() -> Iterator[Line]:
    X, _ = table(5_000)
    for threads in (1, 2):
        for name, points in (
            ("Direct formula, d = 10", X),
            ("One plane", X[:, :2].copy()),
        ):
            mine = partial(dsa.discrepancy, points, "wraparound", n_jobs=threads)
            theirs = partial(qmc.discrepancy, points, method="WD", workers=threads)
            assert_allclose(mine(), theirs(), rtol=1e-6)
            work = f"{name}, N = 5,000, against SciPy with `workers={threads}`"
            yield Line(work, *seconds(mine, theirs, budget=1), "s", as_speedup=True)


def against_dcor() -> Iterator[Line]:
    import dcor

    x, y = np.random.default_rng(0).random((2, 100_000))
    y = (x + y) / 2
    points = np.c_[x, y]
    # Σ|Δx||Δy| is the hard part of both: dcor's covariance gives it, and so our measure.
    n, dx, dy = len(x), _mean_distances(x), _mean_distances(y)
    calls = [partial(dcor.distance_covariance_sqr, x, y, method=m) for m in ("avl", "mergesort")]
    for call in calls:
        both = call() + 2 * dx @ dy / n - dx.mean() * dy.mean()
        singles = np.mean((1 + 2 * x - 2 * x * x) * (1 + 2 * y - 2 * y * y))
        symmetric = 16 / 9 - 2 * singles + 4 * (1 - dx.mean() - dy.mean() + both)
        assert_allclose(dsa.discrepancy(points), symmetric, rtol=1e-8)
    mine, *theirs = seconds(partial(dsa.discrepancy, points), *calls, budget=1)
    yield Line("One plane, N = 100,000, against dcor's faster method", mine, min(theirs), "s", True)


def _mean_distances(values: Floats) -> Floats:
    order, n = np.argsort(values), len(values)
    ordered, means = values[order], np.empty(n)
    means[order] = (
        (2 * np.arange(1, n + 1) - n) * ordered - 2 * ordered.cumsum() + ordered.sum()
    ) / n
    return means


def shared_work() -> Iterator[Line]:
    X, y = table(20_000)
    six = partial(dsa.compare, X, y, measures=PAPER_MEASURES[:6], scale="minmax")
    assert_allclose(six()["wraparound"], ours(X, y))
    times = seconds(six, partial(ours, X, y), budget=1)
    yield Line("Six classical measures against one, N = 20,000", *times, "s")
    for n in (1_000, 100_000):
        default = partial(dsa.analyze, *table(n))
        times = seconds(partial(default, measure="peeled"), default, budget=1)
        yield Line(f"`peeled` against the default measure, N = {n:,}", *times, "s")


def verdicts() -> Iterator[Line]:
    # Idle inputs give the second look its work, and a faint wave makes it take all of its draws.
    X = table(100_000)[0]
    y = X[:, :4] @ np.arange(1, 5) + 0.1 * np.sin(24 * np.pi * X[:, 4])
    for measure in ("symmetric", "peeled"):
        plain = partial(dsa.analyze, X, y, measure=measure)
        times = seconds(partial(plain, n_resamples=199), plain)
        yield Line(f"`{measure}` with 199 resamples against none, N = 100,000", *times, "s")


def shares() -> Iterator[Line]:
    from .peers import gaussian_process
    from .published import Published

    runs = Published("WingWeight").runs(400, seed=0)
    times = seconds(
        partial(dsa.analyze, *runs, measure="weighted"), partial(gaussian_process, *runs)
    )
    yield Line("`weighted`, N = 400, against a Gaussian process", *times, "s", as_speedup=True)
    for n, d in ((2_000, 100), (100_000, D), (400_000, D)):
        work = f"`weighted`, N = {n:,}, d = {d}"
        yield Line(work, *seconds(warm_weighted(n, d), budget=0), np.nan, "s")
        yield Line("Its extra memory", extra_megabytes(partial(warm_weighted, n, d)), np.nan, "MB")


def many_outputs() -> Iterator[Line]:
    X, _ = table(1_000)
    Y = X @ np.random.default_rng(1).random((D, 500))

    def loop() -> list[pd.Series]:
        return [dsa.analyze(X, y, n_resamples=199).table["score"] for y in Y.T]

    dsa.analyze_outputs(X, Y[:, :5], n_resamples=2)
    together, ours_took = timed(dsa.analyze_outputs, X, Y, n_resamples=199, progress=False)
    apart, loop_took = timed(loop)
    assert_allclose(together.scores.T, apart, rtol=0)
    yield Line(
        "`analyze_outputs`, 500 outputs, N = 1,000, against a loop", ours_took, loop_took, "s"
    )


def reading() -> Iterator[Line]:
    X, y = table(300_000)
    runs = pd.DataFrame(X).add_prefix("x").assign(y=y)
    with tempfile.TemporaryDirectory() as folder:
        for marks, name in (({}, "points"), ({"sep": ";", "decimal": ","}, "commas")):
            runs.to_csv(path := Path(folder, "runs.csv"), index=False, **marks)
            assert dsa.read_runs(path).equals(runs)
            times = seconds(partial(dsa.read_runs, path), partial(pd.read_csv, path, **marks))
            yield Line(f"`read_runs`, N = 300,000, decimal {name}, against pandas", *times, "s")


def running() -> Iterator[Line]:
    """`run_model` beside the release before it had a lock, a record and workers of its own."""
    root = Path(__file__).parent.parent
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "release.zip")
        export = ["git", "archive", "--output", str(archive), SECOND_RELEASE, "discrepancy_sa"]
        has_history = shutil.which("git") and not subprocess.run(export, cwd=root).returncode
        if has_history:
            shutil.unpack_archive(archive, folder)
        for n_jobs, is_saved in product((1, 2), (False, True)):
            now = _seconds_of_runs(root, n_jobs, is_saved)
            then = _seconds_of_runs(Path(folder), n_jobs, is_saved) if has_history else np.nan
            work = f"`run_model`, N = 100,000, `n_jobs={n_jobs}`{', saved' if is_saved else ''}"
            yield Line(f"{work}, against {SECOND_RELEASE} (target: 1.5×)", now, then, "s")


def _seconds_of_runs(package_in: Path, n_jobs: int, is_saved: bool) -> float:
    command = [sys.executable, "-c", CHEAP_RUNS, str(n_jobs), str(is_saved)]
    return float(subprocess.check_output(command, cwd=package_in))


def large_tables() -> Iterator[Line]:
    X, y = table(10**6)
    full, ersatz, sorting = seconds(
        partial(ours, X, y), partial(ours, X, y, "ersatz"), partial(argsort_columns, X)
    )
    yield Line("`analyze`, N = 1e6, against `np.argsort`", full, sorting, "s")
    yield Line("S-ersatz, N = 1e6, against `np.argsort`", ersatz, sorting, "s")
    memory = extra_megabytes(partial(warm_analysis, 10**6))
    yield Line("Extra memory, N = 1e6, against the table", memory, X.nbytes / 1e6, "MB")
    times = seconds(warm_analysis(10**7), partial(ours, X, y), budget=6)
    yield Line("Time, N = 1e7 against 1e6", *times, "s")
    more = extra_megabytes(partial(warm_analysis, 10**7))
    yield Line("Extra memory, N = 1e7 against 1e6", more, memory, "MB")


def whole_programs() -> Iterator[Line]:
    def python(*arguments: str) -> Call:
        call = partial(
            subprocess.run, [sys.executable, *arguments], check=True, capture_output=True
        )
        call()
        return call

    (taken,) = seconds(python("-c", "import discrepancy_sa as d; d.benchmark.run()"))
    yield Line("The paper's benchmark in a new process", taken, np.nan, "s")
    with tempfile.TemporaryDirectory() as folder:
        X, y = table(1_000)
        pd.DataFrame(X).add_prefix("x").assign(y=y).to_csv(path := Path(folder, "runs.csv"))
        (taken,) = seconds(python("-m", "discrepancy_sa", str(path), "--output", "y"), budget=5)
    yield Line("The command on 1,000 runs", taken, np.nan, "s")


def main() -> None:
    print(machine(), "\n\n| Work | Ours | Other | Ratio |\n|---|--:|--:|--:|")
    peers = (against_salib, against_scipy, against_dcor)
    for part in (
        *peers,
        shared_work,
        verdicts,
        shares,
        many_outputs,
        reading,
        running,
        large_tables,
        whole_programs,
    ):
        for line in part():
            print(line, flush=True)


if __name__ == "__main__":
    main()
