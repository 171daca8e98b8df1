"""The table of measures. Whatever is entered here appears everywhere.

Functions are named here and loaded on first use, so that `--help` does not wait for Numba.
"""

from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from .._options import require_choice
from .classical.kernels import Kernel

if TYPE_CHECKING:
    from .._arrays import Floats
    from .planes import Planes


@dataclass(frozen=True)
class Measure:
    description: str
    colour: str
    # A classical discrepancy's coefficients, or else "module:function" of `Planes`.
    formula: Kernel | str
    grid: str | None = None  # the function that gives the cells behind plane k's score, for plots
    null: str | None = None  # the function that draws scores without influence, if y's order cannot
    shares: str | None = None  # the function that gives shares of variance, and tests them

    @property
    def fitted(self) -> bool:
        """Whether it fits all inputs at once, and scores them by shares of the variance."""
        return str(self.formula).startswith("fitted.")

    def score(self, planes: "Planes") -> "Floats":
        """One value per input; higher is more influential."""
        if isinstance(self.formula, Kernel):
            return load("classical.fast:from_sums")(planes.sums(), self.formula)
        return load(self.formula)(planes)


def load(function: str) -> Any:
    return resolve_name(f"{__package__}.{function}")


# Okabe and Ito's colour-blind-safe palette for the paper's measures, and Paul Tol's for the rest.
# Above each kernel is its pair term in the usual coordinates, with δ = |x − x'| and c = |x − ½|.
MEASURES = {
    # 2(1 − δ)
    "symmetric": Measure("the paper's best; fits no model", "#0072B2", Kernel((1, 0, 0, 0), 2)),
    # 1 − max(x, x')
    "star": Measure("boxes at the origin", "#E69F00", Kernel((0.25, -0.5, 0, 0), 0.5)),
    # min(x, x')(1 − max(x, x'))
    "l2": Measure("boxes anywhere", "#CC79A7", Kernel((0.125, 0, 0, 0), 0.5, 1)),
    # 1 + c/2 + c'/2 − δ/2
    "centered": Measure("boxes at the nearest corner", "#009E73", Kernel((0.5, 0, 0.5, 0), 0.5)),
    # 3/2 − δ + δ²
    "wraparound": Measure("boxes on a torus", "#56B4E9", Kernel((0.75, 0, 0, 1), 1, 2)),
    # 2 − max(x, x')
    "modified": Measure("star with its margins", "#D55E00", Kernel((0.75, -0.5, 0, 0), 0.5)),
    # 15/8 − c/4 − c'/4 − 3δ/4 + δ²/2
    "mixture": Measure(
        "centered and wraparound blended", "#999933", Kernel((0.9375, 0, -0.25, 0.5), 0.75, 1)
    ),
    "ersatz": Measure(
        "empty cells of a grid", "#332288", "ersatz:ersatz", grid="planes:Planes.grid"
    ),
    "adjusted_ersatz": Measure(
        "the same, with small gaps filled",
        "#44AA99",
        "ersatz:adjusted_ersatz",
        grid="ersatz:adjusted_grid",
    ),
    "benford": Measure("digits against the Newcomb-Benford law", "#AA4499", "benford:benford"),
    "peeled": Measure(
        "each input once the others' trends are taken off",
        "#882255",
        "fitted.peeled:peeled",
        null="fitted.peeled:peeled_null",
    ),
    "weighted": Measure(
        "total, first-order and Shapley shares of variance; the most accurate",
        "#117733",
        "fitted.weighted:weighted",
        shares="fitted.weighted:fit_shares",
    ),
}
PAPER_MEASURES = ("symmetric", "star", "l2", "centered", "wraparound", "modified", "ersatz")
KERNELS = {name: one.formula for name, one in MEASURES.items() if isinstance(one.formula, Kernel)}


def find_measure(name: str) -> Measure:
    require_choice(name, MEASURES, "measure")
    return MEASURES[name]
