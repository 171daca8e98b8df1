"""The sentences that sum up a result: what was found, and what to do next."""

from collections.abc import Hashable

import numpy as np

from .._options import listing
from .designs.design import Design, DesignKind
from .excerpt import Excerpt
from .inference.evidence import LEVEL
from .notes import Kind, Note
from .wording import Spelling, agreeing

# The resamples that advice asks for. With the data they make 200 draws, so p-values come out round.
_ADVISED = 199


def ask_for_resamples(spelling: Spelling) -> str:
    return f"set {spelling.option('n_resamples', _ADVISED)}"


def without_resamples(first: list[Hashable], spelling: Spelling) -> str:
    return (
        f"{listing(first)} {agreeing(first, 'ranks', 'rank')} first; "
        f"{ask_for_resamples(spelling)} to tell inputs from noise."
    )


def with_too_few_resamples() -> str:
    return f"There are too few resamples to tell inputs from noise; use {_ADVISED} or more."


def of_verdict(standouts: list[Hashable]) -> str:
    level = f"at the {LEVEL:.0%} level, allowing for the number of inputs"
    if not standouts:
        return f"No input stands out from noise, {level}."
    return f"{listing(standouts)} {agreeing(standouts, 'stands', 'stand')} out from noise, {level}."


def why_no_verdict(design: Design, excerpt: Excerpt, output: Hashable) -> Note:
    if design.kind == DesignKind.CHAIN:
        return Note(Kind.CHAIN)
    return Note(Kind.ONE_AT_A_TIME, tuple(_by_swing(excerpt)), {"output": output})


def _by_swing(excerpt: Excerpt) -> list[Hashable]:
    """The inputs that move the output, by how far it goes when each alone leaves the baseline."""
    y = excerpt.planes.output.values / 2  # halves, whose differences cannot overflow
    away = np.array([axis.values != _commonest(axis.values) for axis in excerpt.planes.inputs])
    at_baseline = ~away.any(axis=0)
    swings = np.array([np.ptp(y[at_baseline | its_runs]) for its_runs in away])
    return [excerpt.names[k] for k in np.argsort(-swings, kind="stable") if swings[k] > 0]


def _commonest(values: np.ndarray) -> float:
    distinct, sizes = np.unique(values, return_counts=True)
    return distinct[sizes.argmax()]
