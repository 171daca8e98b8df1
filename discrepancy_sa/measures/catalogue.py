"""The table of measures. An entry here appears in the analysis, the command and the benchmark.

Functions are named here and loaded on first use, so that `--help` does not wait for Numba.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, TypeAlias
from zlib import crc32

from .._options import require_choice
from .._references import is_reference, resolve_reference
from .classical.kernels import Kernel

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from .._arrays import Floats, Grid, Numbers
    from .planes import Planes

# A built-in measure's name, a function f(x, y), or "file.py:name" or "module:name" for one.
MeasureLike: TypeAlias = "str | Callable[[Floats, Floats], ArrayLike] | Measure"


@dataclass(frozen=True)
class Measure:
    description: str
    colour: str
    # A classical discrepancy's coefficients; or else a function of `Planes`, or "module:function".
    formula: "Kernel | str | Callable[[Planes], Floats]"
    grid: str | None = None  # the function that gives the cells behind plane k's score, for plots
    null: str | None = None  # the function that scores idle inputs, if shuffling y would not do
    shares: bool = False  # its scores are total shares of variance, from `fitted.weighted`
    fitted: bool = False  # it fits all inputs at once, and scores them by shares of the variance
    name: str = ""  # `find_measure` fills it in

    @property
    def averages_ties(self) -> bool:
        """Whether a score is the mean over all ways to break the ties, not one random tie-break.

        The spread of such a score under no influence depends on the ties of both columns.
        """
        return isinstance(self.formula, Kernel)

    def score(self, planes: "Planes") -> "Floats":
        """Return one score per input; higher means more influential."""
        if isinstance(self.formula, Kernel):
            from .classical.fast import from_sums

            return from_sums(planes.sums(), self.formula)
        formula = _load(self.formula) if isinstance(self.formula, str) else self.formula
        return formula(planes)

    def cells(self, planes: "Planes", k: int) -> "Grid":
        """Return which grid cells are occupied in input k's plane. The measure needs a `grid`."""
        assert self.grid is not None
        return _load(self.grid)(planes, k)

    def null_scorer(self, planes: "Planes") -> "Callable[[Numbers], Floats]":
        """Return a function from a permutation of the runs to each input's score under the null."""
        if self.null:
            return _load(self.null)(planes)
        return lambda order: self.score(planes.like(planes.inputs, planes.output.take(order)))


def _load(function: str) -> Callable:
    """Import "module:function" from `measures`, or with a leading dot, from `discrepancy_sa`."""
    module, _, name = function.partition(":")
    return getattr(import_module(f".{module}", __package__), name)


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
        grid="ersatz:plain_grid",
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
        ".fitted.peeled.scores:peeled",
        null=".fitted.peeled.scores:peeled_null",
        fitted=True,
    ),
    "weighted": Measure(
        "fits a model and gives each input's share of the output's variance, most accurately",
        "#117733",
        ".fitted.weighted.shares:weighted",
        shares=True,
        fitted=True,
    ),
}
PAPER_MEASURES = ("symmetric", "star", "l2", "centered", "wraparound", "modified", "ersatz")
KERNELS = {name: one.formula for name, one in MEASURES.items() if isinstance(one.formula, Kernel)}
# For users' functions: dark shades that no built-in measure has. A name always gets the same one.
_CUSTOM_COLOURS = ("#7A4E2D", "#C2185B", "#37474F", "#6A3D9A", "#00796B", "#8A6D00")


def find_measure(measure: MeasureLike) -> Measure:
    """Return the `Measure` for a built-in name, a user's function, or a reference to one."""
    if isinstance(measure, Measure):
        return measure
    if isinstance(measure, str) and is_reference(measure):
        function = resolve_reference(measure)
        if not callable(function):
            raise ValueError(f"{measure!r} must name a function f(x, y), to serve as a measure")
        return _custom_measure(function, measure.rpartition(":")[2])
    if callable(measure):
        return _custom_measure(measure, _function_name(measure))
    require_choice(measure, MEASURES, "measure")
    return replace(MEASURES[measure], name=measure)


def colour_of(name: str) -> str:
    """Return the plot colour of the built-in measure, or the user's function, with that name."""
    if name in MEASURES:
        return MEASURES[name].colour
    return _CUSTOM_COLOURS[crc32(name.encode()) % len(_CUSTOM_COLOURS)]


def is_fitted(name: str) -> bool:
    """Return whether the named measure fits all inputs at once; False for a user's function."""
    return name in MEASURES and MEASURES[name].fitted


def _custom_measure(function: "Callable[[Floats, Floats], ArrayLike]", name: str) -> Measure:
    from .custom import OnCoordinates

    if name in MEASURES:
        raise ValueError(f"the function {name!r} has the name of a built-in measure; rename it")
    return Measure("your own function", colour_of(name), OnCoordinates(function, name), name=name)


def _function_name(function: object) -> str:
    if isinstance(function, partial) and not hasattr(function, "__name__"):
        return _function_name(function.func)
    return getattr(function, "__name__", type(function).__name__)
