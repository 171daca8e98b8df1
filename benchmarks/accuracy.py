"""The fast path's error against exact integer arithmetic, up to a million points. Minutes."""

import numpy as np

import discrepancy_sa as dsa
from discrepancy_sa._arrays import Floats
from tests import exact


def point_sets(n: int) -> dict[str, Floats]:
    x, y = dsa.samplers.sample(n, 2, method="random").T
    # Equal values all round the same way, which makes a two-valued output the hardest case.
    tied = np.round(np.c_[x, np.where(x < 0.6, 0.0123, 0.9)] * 2**53) / 2**53
    return {"random": np.c_[x, y], "Sobol'": dsa.samplers.sample(n, 2), "two-valued y": tied}


def main() -> None:
    print("| Points | N | Smallest value | Largest error | Largest relative error |")
    print("|---|--:|--:|--:|--:|")
    for n in (2**10, 2**15, 2**20):
        for name, points in point_sets(n).items():
            truth = exact.of_plane(points)
            errors = {m: abs(exact.F(dsa.discrepancy(points, m)) - truth[m]) for m in truth}
            figures = (
                min(truth.values()),
                max(errors.values()),
                max(errors[m] / truth[m] for m in truth),
            )
            cells = " | ".join(f"{float(figure):.1e}" for figure in figures)
            print(f"| {name} | {n:,} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
