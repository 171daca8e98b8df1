"""From scores to a verdict: p-values by the tests that suit the design, and rank ranges."""

from dataclasses import dataclass

import numpy as np

from ..._arrays import Floats, Mask, Numbers
from ..common.level import LEVEL
from ..common.options import Options
from ..common.partitions import labels
from ..designs import design_of
from ..designs.rows import RowDesign
from ..scoring.pairs import PairScores
from ..scoring.scales import to_planes
from ..scoring.scores import Scores
from ..screening.runs import Runs
from .choice import Test, choose_test_of_pairs, choose_tests
from .evidence import Evidence, of_groups
from .rank_ranges import rank_ranges
from .testing import Tester
from .thinning import LARGE

# The fewest runs that must use a conditional input for it to be tested on them alone: a few more
# than the fewest that are analysed at all.
_ENOUGH_USES = 12
_SMALLEST_PAIR = 0.01  # the share of a pair that is worth a flag; a convention


@dataclass
class Verdict:
    """The p-values and rank range of each input, or of each group where the user gave groups."""

    tests: list[Test]  # none if the design allows no verdict
    evidence: Evidence
    rank_low: Numbers
    rank_high: Numbers


@dataclass
class PairVerdict:
    """An entry for each pair of inputs, and whether it is flagged as acting together."""

    test: Test | None  # None if the design allows no verdict
    p_values: Floats
    flagged: Mask


def judge_pairs(scores: PairScores, row_design: RowDesign, options: Options) -> PairVerdict:
    """Return each pair's p-value, and flag the interactions that are significant and sizeable."""
    test = choose_test_of_pairs(row_design, options.measure)
    p_values = scores.p_values if test else np.full(len(scores.values), np.nan)
    # Either input of a pair may line up with what the trends miss.
    smallest = max(_SMALLEST_PAIR, 2 * row_design.aliased_share(row_design.n_rows))
    flagged = (p_values < LEVEL / len(p_values)) & (scores.values > smallest)
    return PairVerdict(test, p_values, flagged)


def reach_verdict(runs: Runs, scores: Scores, tester: Tester, options: Options) -> Verdict:
    """Run the tests that suit the design, and return their p-values with the rank ranges."""
    n_players = len(scores.players)
    tests = choose_tests(tester.row_design, options.measure, options.dependent)
    if not tests:  # then any rank is possible
        lowest, highest = np.full(n_players, 1), np.full(n_players, n_players)
        return Verdict([], Evidence.withheld(n_players), lowest, highest)

    held_out = scores.fit.p_values if scores.fit else None
    evidence = tester.evidence(tests, scores.planes, scores.values, held_out)
    if not options.measure.fitted:
        tests = tests + _retest_conditional_inputs(runs, evidence, options)
    evidence = of_groups(evidence, list(scores.players.values()))
    return Verdict(tests, evidence, *_rank_ranges(scores, tester, options))


def _retest_conditional_inputs(runs: Runs, evidence: Evidence, options: Options) -> list[Test]:
    """Retest each conditional input on the runs that use it, in place; return the tests used."""
    used = []
    for k, column in enumerate(runs.varying):
        if column.applies is None or column.applies.sum() < _ENOUGH_USES:
            continue
        part = runs.take(np.flatnonzero(column.applies))
        names = [one.name for one in part.varying]
        if column.name not in names:
            continue
        row_design = design_of(part, options.design)
        tests = choose_tests(row_design, options.measure)
        if not tests:
            continue
        planes = to_planes(part, "rank", options.seed, options.n_jobs)
        tester = Tester(row_design, options.n_resamples, options.progress)
        of_part = tester.evidence(tests, planes, options.measure.score(planes))
        place = names.index(column.name)
        for old, new in zip(evidence, of_part, strict=True):
            old[k] = new[place]
        used += [test for test in tests if place in test.inputs]
    return used


def _rank_ranges(scores: Scores, tester: Tester, options: Options) -> tuple[Numbers, Numbers]:
    """Return the low and high ends of each rank's 95% range, by rescoring halves of the runs."""
    ordered, rows = scores.planes.in_canonical_order()

    def rescore(half: Numbers) -> Floats:
        if scores.fit is None:
            return options.measure.score(ordered.take(half))
        # To first order, the totals that a fit to that half would give.
        is_kept = np.isin(scores.fit.tested, rows[half], kind="table")
        return scores.values + scores.fit.influence @ is_kept * len(rows) / len(half)

    return rank_ranges(
        scores.values,
        rescore,
        [labels(units[rows]) for units in tester.row_design.resampled_draws],
        options.n_resamples,
        seed=ordered.seed,
        few_halves=options.many_outputs or ordered.n_runs > LARGE,
        progress=options.progress,
    )
