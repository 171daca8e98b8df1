"""The sentences that sum up a result: what was found, and what to do next."""

from collections.abc import Hashable
from math import ceil
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._options import listing
from ...measures.catalogue import is_fitted
from ..common.notes import Kind, Note
from ..designs.kinds import Design, DesignKind
from ..scoring.fixing import FEWEST_DRAWS, MOST_VARIANCE, Fixing
from .excerpt import Excerpt
from .wording import Spelling, agreeing

# The resamples that advice asks for. With the data they make 200 draws, so p-values come out round.
_ADVISED = 199
# An input with a smaller total share is slight. A convention.
SLIGHT_SHARE = 0.01
# N draws miss an event of probability 3/N one time in twenty, since exp(−3) = 0.05.
_RULE_OF_THREE = 3

NO_VERDICT_ON_JOINT_SHARES = (
    "These shares come with no interval and no verdict, since none would be valid."
)


def ask_for_resamples(spelling: Spelling) -> str:
    """Return the advice to set the number of resamples, as a clause."""
    return f"set {spelling.option('n_resamples', _ADVISED)}"


class Findings(NamedTuple):
    """What a result found, by the rows of its table."""

    table: pd.DataFrame  # without the constant inputs
    standouts: list[Hashable]
    missed: list[Hashable]  # found only by the second look
    underrated: dict[Hashable, float]  # ranked far too low, with their rough shares
    leaders_effect: str | None  # a sentence
    fixable: list[Hashable]
    n_draws: int | None = None  # the independent draws behind the fixable inputs
    why_not_fixable: str | None = None  # a few words, if a good fit shows idle inputs
    is_poor_fit: bool = False


def without_resamples(findings: Findings, design: Design, measure: str, spelling: Spelling) -> str:
    """Return the summary of a result that was ranked but not tested."""
    first = list(findings.table.index[findings.table["rank"] == 1])
    return joined(
        f"{listing(first)} {agreeing(first, 'ranks', 'rank')} first; "
        f"{ask_for_resamples(spelling)} to tell inputs from noise.",
        findings.leaders_effect,
        of_fixable(findings.fixable, n_draws=findings.n_draws),
        of_nothing_fixable(findings.why_not_fixable),
        *on_rough_ranking(design, measure, spelling),
    )


def of_fixable(
    fixable: list[Hashable], of_what: str = "the variance", n_draws: int | None = None
) -> str | None:
    """Return the sentences on the fixable inputs, and on how rare an event `n_draws` can miss."""
    if not fixable:
        return None
    they_have = agreeing(fixable, "it has", "together they have")
    rate = f" (one rarer than about {_RULE_OF_THREE} in {n_draws:,})" if n_draws else ""
    return (
        f"{listing(fixable)} can be fixed at one value: {they_have} under {MOST_VARIANCE:.0%} of "
        f"{of_what}, unless {agreeing(fixable, 'it acts', 'they act')} in an event that the runs "
        f"missed{rate}."
    )


def obstacle_to_fixing(idle: list[Hashable], fixing: Fixing, n_draws: int = FEWEST_DRAWS) -> str:
    """Return in a few words why the bounds let none of the `idle` inputs be fixed."""
    lowest = min(fixing.bounds[name] for name in idle)
    if lowest >= 1 and n_draws < FEWEST_DRAWS:
        return f"that takes at least {FEWEST_DRAWS} independent runs"
    if lowest >= 1:
        return f"too few runs try some values of {listing(idle)}"
    if lowest > fixing.miss:
        return f"the smallest share may still be above {MOST_VARIANCE:.0%}; add runs"
    miss = ceil(1_000 * min(fixing.miss, 1)) / 10
    return f"the fit misses up to {miss:g}% of the variance, which may belong to any input"


def of_nothing_fixable(reason: str | None) -> str | None:
    """Return the sentence that gives the `reason` why no input is fixable, if there is one."""
    return reason and f"No input can be called fixable, because {reason}."


def joined(*sentences: str | None) -> str:
    """Join the sentences with spaces, leaving out any that is None."""
    return " ".join(filter(None, sentences))


def with_too_few_resamples() -> str:
    return f"There are too few resamples to tell inputs from noise; use {_ADVISED} or more."


def of_joint_shares(findings: Findings) -> str:
    """Return the summary of shares that allow for dependent inputs."""
    shapley, caution = findings.table["shapley"], NO_VERDICT_ON_JOINT_SHARES
    if not shapley.any():
        return f"The inputs predict nothing of the output; add runs. {caution}"
    first = list(shapley.index[shapley == shapley.max()])
    leads = f"{listing(first)} {agreeing(first, 'ranks', 'rank')} first by Shapley's share."
    return joined(leads, findings.leaders_effect, caution)


def of_verdict(findings: Findings, design: Design, measure: str, spelling: Spelling) -> str:
    """Return the summary of a tested result: what stands out, and what was not shown."""
    table, standouts, missed, underrated, leaders_effect, fixable, n_draws, obstacle, _ = findings
    has_shares, score_of = measure == "weighted", table["score"].to_dict()
    trusts_shares = has_shares and not findings.is_poor_fit
    slight = [name for name in standouts if trusts_shares and score_of[name] < SLIGHT_SHARE]
    strong = [name for name in standouts if name not in slight]
    sentences: list[str | None] = []
    if underrated:
        sentences.append(of_underrated(underrated, spelling))
    if strong:
        advice = "" if underrated else f", so look at {agreeing(strong, 'it', 'them')} first"
        sentences.append(
            f"{listing(strong)} {agreeing(strong, 'stands', 'stand')} out from noise{advice}."
        )
    elif not (slight or missed):
        sentences.append("No input stands out from noise.")
    sentences.append(leaders_effect)

    if slight := [name for name in slight if name not in fixable]:
        sentences.append(
            f"{listing(slight)} {agreeing(slight, 'stands', 'stand')} out, but with an estimated "
            f"share of under {SLIGHT_SHARE:.0%} of the variance{agreeing(slight, '', ' each')}."
        )
    unsaid = [name for name in missed if name not in underrated]
    if unsaid and underrated:  # the advice has been given
        sentences.append(f"A second look also finds an effect of {listing(unsaid)}.")
    elif unsaid:
        sentences.append(of_missed(unsaid, design, measure, spelling))
    elif not underrated:
        sentences += on_rough_ranking(design, measure, spelling)

    weighted, named = spelling.option("measure", "weighted"), {*standouts, *missed}
    if fixable:
        sentences.append(of_fixable(fixable, n_draws=n_draws))
        if undecided := [name for name in table.index if name not in {*named, *fixable}]:
            was = agreeing(undecided, "was", "were")
            sentences.append(f"{listing(undecided)} {was} not shown to matter, nor to be fixable.")
    elif not named:
        mend = "add runs" if has_shares else f"add runs, or try {weighted}"
        sentences.append(f"That does not make any of them safe to fix at one value; {mend}.")
    elif len(named) < len(table):
        sentences.append(
            "The rest were not shown to matter, which does not make them safe to fix at one value."
        )
    elif not (has_shares or missed or underrated or _is_rough(design, measure)):
        sentences.append(f"To learn how much each matters, use {weighted}.")
    return joined(*sentences, of_nothing_fixable(obstacle))


def of_underrated(shares: dict[Hashable, float], spelling: Spelling) -> str:
    """Return the warning that some ranks are far too low for those inputs' `shares`.

    The shares come from a quick fit, so they are given in tenths, and never as 100%.
    """
    names = list(shares)
    amounts = listing(f"{min(round(share, 1), 0.9):.0%}" for share in shares.values())
    return (
        f"Do not go by these ranks: {listing(names)} {agreeing(names, 'has', 'have')} about "
        f"{amounts} of the variance, far more than an input ranked above "
        f"{agreeing(names, 'it', 'them')}; use {spelling.option('measure', 'weighted')}."
    )


def of_missed(missed: list[Hashable], design: Design, measure: str, spelling: Spelling) -> str:
    """Return the sentence on the inputs that only the second look found."""
    if measure == "weighted":  # only a poor fit gets a second look
        return (
            f"A second look, at the scatterplots alone, finds an effect of {listing(missed)}, "
            "which the fit is too poor to measure."
        )
    rank_is = agreeing(missed, "rank here is", "ranks here are")
    why = "this design's ranking is rough, so " if _is_rough(design, measure) else ""
    return (
        f"A second look finds an effect of {listing(missed)}, whose {rank_is} too low to "
        f"trust; {why}use {spelling.option('measure', 'weighted')}."
    )


def on_rough_ranking(design: Design, measure: str, spelling: Spelling) -> list[str]:
    """Return the advice to use `weighted` if the design makes the ranking rough, as a list."""
    if not _is_rough(design, measure):
        return []
    weighted = spelling.option("measure", "weighted")
    return [f"On this design the ranking is rough; {weighted} gives a better one."]


def _is_rough(design: Design, measure: str) -> bool:
    """Return whether the measure reads scatterplots that have few independent points or levels."""
    is_coarse = design.kind in (DesignKind.MATCHED, DesignKind.FACTORIAL)
    return is_coarse and not is_fitted(measure)


def why_no_verdict(design: Design, excerpt: Excerpt, output: Hashable) -> Note:
    """Return the note on why a chain, or a one-at-a-time design, allows no test."""
    if design.kind == DesignKind.CHAIN:
        return Note(Kind.CHAIN)
    return Note(Kind.ONE_AT_A_TIME, tuple(_by_swing(excerpt)), {"output": output})


def _by_swing(excerpt: Excerpt) -> list[Hashable]:
    """Return the inputs of a one-at-a-time design that move the output, the strongest first."""
    y = excerpt.planes.output.values / 2  # halves, whose differences cannot overflow
    inputs = [pd.Series(axis.values) for axis in excerpt.planes.inputs]
    away = np.array([values != values.mode()[0] for values in inputs])
    at_baseline = ~away.any(axis=0)
    swings = np.array([np.ptp(y[at_baseline | its_runs]) for its_runs in away])
    return [excerpt.names[k] for k in np.argsort(-swings, kind="stable") if swings[k] > 0]
