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
    fitted: bool = False  # it fits all inputs at once, and scores them by shares of the variance

    @property
    def averages_ties(self) -> bool:
        """Whether a score is the mean over all ways to break the ties, rather than one draw.

        The spread of such a score under no influence depends on the ties of both columns.
        """
        return isinstance(self.formula, Kernel)

    def score(self, planes: "Planes") -> "Floats":
        """One value per input; higher is more influential."""
        if isinstance(self.formula, Kernel):
            return load("classical.fast:from_sums")(planes.sums(), self.formula)
        return load(self.formula)(planes)


def load(function: str) -> Any:
    package = "discrepancy_sa" if function.startswith("fitted.") else __package__
    return resolve_name(f"{package}.{function}")


# Okabe and Ito's colour-blind-safe palette for the paper's measures, and Paul Tol's for the rest.
# Beside each kernel is its pair term in the usual coordinates, with δ = |x − x'| and c = |x − ½|.
MEASURES = {
    "symmetric": Measure(
        "how unevenly the points fill each scatterplot, and the best in the paper",
        "#0072B2",
        Kernel((1, 0, 0, 0), 2),  # 2(1 − δ)
    ),
    "star": Measure(
        "unevenness as seen from the plot's lower left corner",
        "#E69F00",
        Kernel((0.25, -0.5, 0, 0), 0.5),  # 1 − max(x, x')
    ),
    "l2": Measure(
        "unevenness in rectangles anywhere in the plot",
        "#CC79A7",
        Kernel((0.125, 0, 0, 0), 0.5, 1),  # min(x, x')(1 − max(x, x'))
    ),
    "centered": Measure(
        "unevenness as seen from the nearest corner",
        "#009E73",
        Kernel((0.5, 0, 0.5, 0), 0.5),  # 1 + c/2 + c'/2 − δ/2
    ),
    "wraparound": Measure(
        "unevenness as if the plot's opposite edges were joined",
        "#56B4E9",
        Kernel((0.75, 0, 0, 1), 1, 2),  # 3/2 − δ + δ²
    ),
    "modified": Measure(
        "like star, but also counts unevenness along each axis alone",
        "#D55E00",
        Kernel((0.75, -0.5, 0, 0), 0.5),  # 2 − max(x, x')
    ),
    "mixture": Measure(
        "a blend of centered and wraparound",
        "#999933",
        Kernel((0.9375, 0, -0.25, 0.5), 0.75, 1),  # 15/8 − c/4 − c'/4 − 3δ/4 + δ²/2
    ),
    "ersatz": Measure(
        "how many cells of a grid over the plot stay empty",
        "#332288",
        "ersatz:ersatz",
        grid="planes:Planes.grid",
    ),
    "adjusted_ersatz": Measure(
        "like ersatz, but small gaps between the points count as filled",
        "#44AA99",
        "ersatz:adjusted_ersatz",
        grid="ersatz:adjusted_grid",
    ),
    "benford": Measure(
        "turns the points into digits, and compares them with those of evenly spread points",
        "#AA4499",
        "benford:benford",
    ),
    "peeled": Measure(
        "removes the other inputs' trends first, so that weak inputs show",
        "#882255",
        "fitted.peeled.scores:peeled",
        null="fitted.peeled.scores:peeled_null",
        fitted=True,
    ),
    "weighted": Measure(
        "fits a model and gives each input's share of the output's variance, most accurately",
        "#117733",
        "fitted.weighted.shares:weighted",
        shares="fitted.weighted.shares:fit_shares",
        fitted=True,
    ),
}
PAPER_MEASURES = ("symmetric", "star", "l2", "centered", "wraparound", "modified", "ersatz")
KERNELS = {name: one.formula for name, one in MEASURES.items() if isinstance(one.formula, Kernel)}


def find_measure(name: str) -> Measure:
    require_choice(name, MEASURES, "measure")
    return MEASURES[name]
