"""What was drawn independently, found in the table itself.

The search splits the inputs until each is either in a block, whose units are like a plain sample,
or can be compared between runs that agree in all else.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Numbers
from ..._options import counted
from . import repeats, spacing
from .columns import Column, named
from .repeats import count, firsts, is_constant_within, labels, settings_of

ONE_AT_A_TIME, DRIFT = "one at a time", "drift"
FEW_UNITS = 8
TIME_NAME = re.compile(r"\W*(t|(time[ _.]?)?steps?|time|ticks?|year|month|week|day|date)\W*", re.I)
_FULL = 0.6  # of all combinations; a half fraction of a factorial has no matching runs


class Block(NamedTuple):
    inputs: list[int]
    units: Numbers  # of each run; these inputs were drawn once for each unit


class Comparison(NamedTuple):
    input: int
    units: Numbers  # of each run; the outputs of a unit are averaged
    groups: Numbers  # of each run; within a group, units differ in this input alone


@dataclass
class Design:
    blocks: list[Block] = field(default_factory=list)
    comparisons: list[Comparison] = field(default_factory=list)
    draws: list[Numbers] = field(default_factory=list)  # each gives the runs' independent units
    findings: list[str] = field(default_factory=list)  # none for a plain sample
    doubt: str | None = None  # why no test is valid
    even: bool = False

    @property
    def notes(self) -> list[str]:
        if self.doubt or not self.findings:
            return []
        return [f"Design: {'; '.join(self.findings)}. Verdicts and rank ranges allow for this."]


def find_design(inputs: Sequence[Column], is_sorted: bool, run_ids: Floats | None = None) -> Design:
    """The table may be sorted by an output. Rows with one of `run_ids` are one run."""
    search = _Search(inputs, is_sorted)
    rows, everything = np.arange(len(inputs[0].values)), list(range(len(inputs)))
    runs = search.runs_over_time() if run_ids is None else labels(run_ids)
    fixed = [] if runs is None else search.constant_within(everything, runs)
    if runs is None or not fixed:
        search.study(everything, rows)
    else:
        search.report(f"{count(runs):,} independent runs, each of {_sizes(runs)} rows")
        search.study(fixed, runs)
        if moving := _without(everything, fixed):
            search.study_within(moving, rows, runs)
    # Balance between crossed sides or among replicates says nothing of the draws themselves.
    search.design.even = any(
        spacing.is_even(search.codes[block.inputs].take(firsts(block.units), axis=1))
        for block in search.design.blocks
    )
    return search.design


class _Search:
    def __init__(self, inputs: Sequence[Column], is_sorted: bool) -> None:
        self.inputs, self.is_sorted, self.design = inputs, is_sorted, Design()
        self.codes = np.array([np.unique(one.values, return_inverse=True)[1] for one in inputs])
        self.n_runs = self.codes.shape[1]

    def report(self, finding: str) -> None:
        self.design.findings.append(finding)

    def constant_within(self, inputs: list[int], units: Numbers) -> list[int]:
        return [k for k in inputs if is_constant_within(self.codes[k], units)]

    def runs_over_time(self) -> Numbers | None:
        """The settings of the other inputs, if each goes through the steps of a time column."""
        for k, column in enumerate(self.inputs if len(self.inputs) > 1 else []):
            is_time = column.is_time or TIME_NAME.fullmatch(str(column.name))
            if is_time and 2 * count(self.codes[k]) <= self.n_runs:
                runs = settings_of(np.delete(self.codes, k, axis=0))
                if 2 * count(runs) <= self.n_runs and not np.ptp(
                    np.bincount(settings_of(self.codes))
                ):
                    return runs
        return None

    def study(self, inputs: list[int], units: Numbers) -> None:
        """Account for these inputs, each of which is constant within `units`."""
        table = self.codes[inputs].take(firsts(units), axis=1)
        if np.count_nonzero(table.max(axis=1) + 1 < table.shape[1]) < min(2, len(inputs)):
            return self._add_block(inputs, units)  # too few ties for any pattern
        settings = settings_of(table)
        distinct, trajectories = table[:, firsts(settings)], repeats.steps(table)
        replicated = trajectories is None and repeats.is_replicated(table, settings)
        is_sweep = (distinct.max(axis=1) > 1).any() or count(settings) > 5
        if is_sweep and repeats.is_one_at_a_time(distinct):
            self.design.doubt = ONE_AT_A_TIME
            return None
        if replicated:
            self.report(f"{count(settings):,} settings, each run {_sizes(settings)} times")
        drawn = settings[units] if replicated else units
        loose, tight = repeats.links(distinct)
        regular = trajectories is None and (replicated or count(settings) > 0.98 * len(settings))
        if regular and (sides := _crossed_sides(distinct, loose)):
            return self._cross([[inputs[k] for k in side] for side in sides], units)

        matches = repeats.matches_of(distinct)
        if trajectories is None and not repeats.has_matches(distinct, matches):
            return self._add_blocks(inputs, drawn, self._tightly_linked(inputs, distinct, tight))
        self._check_drift(inputs, has_cycles=True)
        families = _families(distinct, matches)[settings] if trajectories is None else trajectories
        self._add_families(families[units], settings[units])
        unmatched = []
        for k, groups in zip(inputs, matches, strict=True):
            if len(groups) - count(groups) > 2:
                self.design.comparisons.append(Comparison(k, units, groups[settings][units]))
            else:
                unmatched.append(k)
        return self._add_blocks(unmatched, drawn, unmatched) if unmatched else None

    def study_within(self, inputs: list[int], units: Numbers, groups: Numbers) -> None:
        """Account for inputs that vary within `groups`, where all others are constant."""
        settings = settings_of(self.codes[inputs])
        if len(inputs) > 1 and 2 * count(settings) <= count(units):
            self.report(f"{count(settings):,} settings of {self._named(inputs)}")
            self.study(inputs, settings)
        else:
            self.design.comparisons += [Comparison(k, units, groups) for k in inputs]

    def _cross(self, sides: list[list[int]], units: Numbers) -> None:
        inputs = [k for side in sides for k in side]
        lone = [side[0] for side in sides if len(side) == 1]
        for side in sides:
            self.study_within(side, units, settings_of(self.codes[_without(inputs, side)]))
        if lone:
            grid = count(settings_of(self.codes[lone]))
            self.report(f"a factorial grid of {grid:,} settings of {self._named(lone)}")
        if len(lone) < len(sides):
            self.report("these are crossed")
        elif not self.design.draws:
            self.design.draws.append(units)

    def _add_families(self, families: Numbers, settings: Numbers) -> None:
        sizes = np.bincount(families[firsts(settings)])
        found = counted(int(np.count_nonzero(np.bincount(families) > 1)), "group")
        if 3 * sizes.max() > sizes.sum():  # on a small grid, the groups run into one another
            families, found = settings, counted(count(settings), "setting")
        self.report(f"{found} of runs that differ in one input at a time (Saltelli's or Morris's)")
        self.design.draws.append(families)

    def _tightly_linked(self, inputs: list[int], table: Numbers, tight: np.ndarray) -> list[int]:
        """Inputs that were drawn together; not a label and its code, or one in two units."""
        return [
            inputs[i]
            for i, partners in enumerate(tight)
            if any(
                (self.inputs[inputs[i]].ordered and self.inputs[inputs[j]].ordered)
                and abs(np.corrcoef(table[i], table[j])[0, 1]) < 0.95
                for j in np.flatnonzero(partners)
            )
        ]

    def _add_blocks(self, inputs: list[int], units: Numbers, linked: list[int]) -> None:
        """A `linked` input was drawn once for each of its values; so were those that it fixes."""
        waiting, shared = inputs, []
        for k in sorted(linked, key=lambda k: count(self.codes[k])):
            sets = labels(self.codes[k])
            finer = [j for j in linked if count(self.codes[j]) > 2 * count(sets)]
            if k in waiting and not any(
                is_constant_within(self.codes[k], self.codes[j]) and count(sets) < FEW_UNITS
                for j in finer
            ):
                shared.append(Block(self.constant_within(waiting, sets), sets))
                waiting = _without(waiting, shared[-1].inputs)
        if not shared:
            return self._add_block(inputs, units)
        self._check_drift(inputs)
        if sum(repeats.is_haphazard(block.units) for block in shared) > 1:
            self.design.doubt = DRIFT
        self.design.blocks += shared + [Block(waiting, units)] * bool(waiting)
        together = repeats.joined([block.units for block in shared])
        together = together if count(together) >= FEW_UNITS else shared[0].units
        self.design.draws.append(together)
        names = self._named([k for block in shared for k in block.inputs])
        return self.report(f"{count(together):,} groups of runs that share values of {names}")

    def _add_block(self, inputs: list[int], units: Numbers) -> None:
        self._check_drift(inputs)
        self.design.draws.append(units)
        rows = np.arange(self.n_runs)
        for k in inputs if count(units) < self.n_runs else []:
            if not self.inputs[k].ordered and 2 * count(self.codes[k]) > count(units):
                # A label that names the units matters if they differ at all.
                self.design.comparisons.append(Comparison(k, rows, 0 * rows))
                inputs = _without(inputs, [k])
        self.design.blocks += [Block(inputs, units)] * bool(inputs)
        if count(units) < FEW_UNITS and len(inputs) > 1:
            self.report(f"{count(units)} settings are too few to tell {self._named(inputs)} apart")

    def _check_drift(self, inputs: list[int], has_cycles: bool = False) -> None:
        ordered = [k for k in inputs if self.inputs[k].ordered]
        if spacing.drifts(self.codes[ordered], self.is_sorted, has_cycles):
            self.design.doubt = self.design.doubt or DRIFT

    def _named(self, inputs: list[int]) -> str:
        return named([self.inputs[k] for k in sorted(inputs)], most=4)


def _crossed_sides(table: Numbers, linked: np.ndarray) -> list[list[int]]:
    """Sets of inputs whose settings each meet nearly all settings of the others; or none."""
    everything, n = list(range(len(table))), table.shape[1]
    if 2 * count(table) > n / _FULL:  # an input with so many values is crossed with nothing
        return []
    parts, sides = repeats.components(len(table), *np.nonzero(linked)), []
    for side in (np.flatnonzero(parts == part).tolist() for part in range(count(parts))):
        if rest := _without(everything, side):
            sides += [side] * (
                n > _FULL * count(settings_of(table[side])) * count(settings_of(table[rest]))
            )
    rest = _without(everything, [k for side in sides for k in side])
    return sides + [rest] * bool(rest) if sides else []


def _families(table: Numbers, matches: list[Numbers]) -> Numbers:
    """Settings that stem from one draw: by the values they share, or else by single changes."""
    n = table.shape[1]
    if varied := [labels(row) for row in table if count(row) * 2 * (len(table) + 1) > n]:
        families = repeats.joined([*varied, *matches])
        if np.bincount(families).max() <= 2 * (len(table) + 1):
            return families
    return repeats.joined(matches)


def _sizes(units: Numbers) -> str:
    sizes = np.bincount(units)
    return f"{sizes.min():,}" + f" to {sizes.max():,}" * bool(np.ptp(sizes))


def _without(inputs: list[int], unwanted: list[int]) -> list[int]:
    return sorted(set(inputs) - set(unwanted))
