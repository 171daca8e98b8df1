"""The search for a table's design in the table itself.

The search splits the inputs until each is either in a block, whose units are like a plain sample,
or can be compared between runs that agree in all else. `_Search.account_for` holds the questions,
in the order in which they are asked. Thresholds without a derivation were set by trial on the
designs of benchmarks/designs.py.
"""

from collections.abc import Hashable, Sequence

import numpy as np

from ..._arrays import Floats, Mask, Numbers
from ..grouping import codes_of, components, count, firsts, is_constant_within, joined, labels
from ..notes import Kind, Note
from ..screening.columns import Column
from ..screening.runs import Runs
from ..screening.times import TIME_NAME
from . import repeats
from .design import FEW_UNITS, Block, Comparison, DesignKind, Structure
from .drift import drifts, is_monotone
from .evenness import is_even
from .repeats import settings_of

# Sides are crossed if the table has this share of their combinations. It must pass a half, since a
# half fraction of a factorial has no matching runs.
_FULL = 0.6
# A table without replicates may still repeat a few settings, such as a baseline.
_NEARLY_ALL = 0.98
# With flags alone, this many settings could leave one baseline one at a time by accident.
_FEW_SETTINGS = 5
# An input is compared between matched runs only if they give more than this many contrasts.
_FEW_CONTRASTS = 2
# On a small grid, families run into one another. The sign is one with over a third of the settings.
_LARGEST_FAMILY = 1 / 3
# Two inputs whose ranks correlate above this are one quantity, as in two units of measure.
_SAME_QUANTITY = 0.95

# Where a table shows several kinds, the first of these names it.
_PRECEDENCE = [
    DesignKind.ONE_AT_A_TIME,
    DesignKind.CHAIN,
    DesignKind.MATCHED,
    DesignKind.CROSSED,
    DesignKind.FACTORIAL,
    DesignKind.TIME_STEPS,
    DesignKind.GROUPED,
    DesignKind.REPLICATED,
    DesignKind.SPACE_FILLING,
    DesignKind.INDEPENDENT,
]


def structure_of(runs: Runs) -> Structure:
    return find_structure(runs.varying, is_sorted_by_output(runs), runs.run_ids)


def is_sorted_by_output(runs: Runs) -> bool:
    return runs.sorted_by_other_output or is_monotone(runs.output.values)


def find_structure(
    inputs: Sequence[Column], sorted_by_output: bool, run_ids: Floats | None = None
) -> Structure:
    """Rows that share one of the `run_ids` are one run."""
    search = _Search(inputs, sorted_by_output)
    search.account_for_table(list(range(len(inputs))), run_ids)
    structure = search.structure
    # Balance between crossed sides or among replicates says nothing of the draws themselves.
    structure.is_even = any(
        is_even(search.codes_at(block.inputs, block.units)) for block in structure.blocks
    )
    if structure.is_even:
        search.found(DesignKind.SPACE_FILLING)
    return structure


class _Search:
    """Fills in a `structure`. Its methods take inputs by their places, and partitions of rows."""

    def __init__(self, columns: Sequence[Column], sorted_by_output: bool) -> None:
        self.columns, self.sorted_by_output = columns, sorted_by_output
        self.codes = np.array([codes_of(column.values) for column in columns])
        self.rows = np.arange(self.codes.shape[1])
        self.structure = Structure([column.name for column in columns], len(self.rows))

    def codes_at(self, inputs: list[int], units: Numbers) -> Numbers:
        """The table of codes of those inputs, with one run for each unit."""
        return self.codes[inputs].take(firsts(units), axis=1)

    def found(self, kind: DesignKind, finding: Note | None = None) -> None:
        self.structure.kind = min(self.structure.kind, kind, key=_PRECEDENCE.index)
        if finding:
            self.structure.findings.append(finding)

    def account_for_table(self, inputs: list[int], run_ids: Floats | None) -> None:
        """First of all, whether a run has several rows."""
        runs = self._runs_over_time(inputs) if run_ids is None else labels(run_ids)
        fixed = [] if runs is None else self._constant_within(inputs, runs)
        if runs is None or not fixed:
            self.account_for(inputs, self.rows)
            return
        self.found(DesignKind.TIME_STEPS, _sizes_note(Kind.RUNS_OF_SEVERAL_ROWS, runs))
        self.account_for(fixed, runs)
        if moving := _without(inputs, fixed):
            self._account_within(moving, self.rows, runs)

    def account_for(self, inputs: list[int], units: Numbers) -> None:
        """Put these inputs, each of which is constant within `units`, in blocks or comparisons."""
        table = self.codes_at(inputs, units)
        n_tied_inputs = np.count_nonzero(table.max(axis=1) + 1 < table.shape[1])
        if n_tied_inputs < min(2, len(inputs)):  # every pattern below is one of repeated values
            self._add_block(inputs, units)
            return

        # Do all runs leave one baseline?
        settings = settings_of(table)
        distinct = table[:, firsts(settings)]
        has_sweeps = (distinct.max(axis=1) > 1).any() or count(settings) > _FEW_SETTINGS
        if has_sweeps and repeats.is_one_at_a_time(distinct):
            self.found(DesignKind.ONE_AT_A_TIME)
            return

        # Are whole settings repeated? Trajectories on a grid repeat some by chance.
        trajectories = repeats.trajectories_of(table)
        replicated = trajectories is None and repeats.is_replicated(table, settings)
        if replicated:
            self.found(DesignKind.REPLICATED, _sizes_note(Kind.REPLICATES, settings))
        drawn = settings[units] if replicated else units

        # Does each setting of some inputs meet each setting of the others?
        loose_links, tight_links = repeats.links(distinct)
        is_regular = replicated or count(settings) > _NEARLY_ALL * len(settings)
        if trajectories is None and is_regular and (sides := _crossed_sides(distinct, loose_links)):
            self._add_sides([[inputs[k] for k in side] for side in sides], units)
            return

        # Do runs differ in one input alone?
        matches = repeats.matches_of(distinct)
        if trajectories is not None or repeats.has_matches(distinct, matches):
            families = trajectories
            if families is None:
                families = _families(distinct, matches)[settings]
            self._check_drift(inputs, has_cycles=True)
            self._add_families(families[units], settings[units])
            unmatched = self._add_matches(inputs, units, [one[settings][units] for one in matches])
            if unmatched:
                self._add_linked_blocks(unmatched, drawn, linked=unmatched)
            return

        # Do some inputs repeat together?
        self._add_linked_blocks(inputs, drawn, self._drawn_together(inputs, distinct, tight_links))

    def _runs_over_time(self, inputs: list[int]) -> Numbers | None:
        """The settings of the other inputs, if each goes through the steps of a time column."""
        n = len(self.rows)
        for k in inputs:
            is_time = self.columns[k].is_time or TIME_NAME.fullmatch(str(self.columns[k].name))
            if not is_time or len(inputs) == 1 or 2 * count(self.codes[k]) > n:
                continue
            runs = settings_of(self.codes[_without(inputs, [k])])
            repeats_of_each_step = np.bincount(settings_of(self.codes[inputs]))
            if 2 * count(runs) <= n and np.ptp(repeats_of_each_step) == 0:
                return runs
        return None

    def _account_within(self, inputs: list[int], units: Numbers, groups: Numbers) -> None:
        """For inputs that vary within `groups`, where all other inputs are constant."""
        settings = settings_of(self.codes[inputs])
        if len(inputs) > 1 and 2 * count(settings) <= count(units):
            self.found(DesignKind.CROSSED, self._settings_note(Kind.SIDE, inputs, settings))
            self.account_for(inputs, settings)
        else:
            self.structure.comparisons += [Comparison(k, units, groups) for k in inputs]

    def _add_sides(self, sides: list[list[int]], units: Numbers) -> None:
        inputs = [k for side in sides for k in side]
        for side in sides:
            self._account_within(side, units, settings_of(self.codes[_without(inputs, side)]))
        factors = [side[0] for side in sides if len(side) == 1]
        if factors:
            grid = settings_of(self.codes[factors])
            self.found(DesignKind.FACTORIAL, self._settings_note(Kind.GRID, factors, grid))
        if len(factors) < len(sides):
            self.found(DesignKind.CROSSED, Note(Kind.CROSSED))
        elif not self.structure.draws:
            self.structure.draws.append(units)

    def _add_families(self, families: Numbers, settings: Numbers) -> None:
        """A family is the runs that stem from one draw."""
        sizes = np.bincount(families[firsts(settings)])
        if sizes.max() > _LARGEST_FAMILY * sizes.sum():
            draws, noun, n_found = settings, "setting", count(settings)
        else:
            draws, noun, n_found = families, "group", int((np.bincount(families) > 1).sum())
        note = Note(Kind.MATCHED_GROUPS, values={"noun": noun}, amounts={"units": n_found})
        self.found(DesignKind.MATCHED, note)
        self.structure.draws.append(draws)

    def _add_matches(self, inputs: list[int], units: Numbers, matches: list[Numbers]) -> list[int]:
        """A comparison for each input with enough matched runs. Returns the others."""
        n_settings, unmatched = count(settings_of(self.codes[inputs])), []
        for k, groups in zip(inputs, matches, strict=True):
            if n_settings - count(groups) > _FEW_CONTRASTS:
                self.structure.comparisons.append(Comparison(k, units, groups))
            else:
                unmatched.append(k)
        return unmatched

    def _drawn_together(self, inputs: list[int], table: Numbers, tight_links: Mask) -> list[int]:
        """Inputs that repeat with another; but not a label and its code, or one in two units."""

        def are_two_quantities(i: int, j: int) -> bool:
            if not (self.columns[inputs[i]].ordered and self.columns[inputs[j]].ordered):
                return False
            return abs(np.corrcoef(table[i], table[j])[0, 1]) < _SAME_QUANTITY

        return [
            inputs[i]
            for i, partners in enumerate(tight_links)
            if any(are_two_quantities(i, j) for j in np.flatnonzero(partners).tolist())
        ]

    def _add_linked_blocks(self, inputs: list[int], units: Numbers, linked: list[int]) -> None:
        """A `linked` input was drawn once for each of its values; so were those that it fixes."""
        waiting, blocks = inputs, []
        for k in sorted(linked, key=lambda k: count(self.codes[k])):
            if k in waiting and not self._is_level_of_finer_input(k, linked):
                draws = labels(self.codes[k])
                blocks.append(Block(self._constant_within(waiting, draws), draws))
                waiting = _without(waiting, blocks[-1].inputs)
        if not blocks:
            self._add_block(inputs, units)
            return

        self._check_drift(inputs)
        if sum(repeats.is_haphazard(block.units) for block in blocks) > 1:
            self.found(DesignKind.CHAIN)
        self.structure.blocks += blocks
        if waiting:
            self.structure.blocks.append(Block(waiting, units))
        together = joined([block.units for block in blocks])
        if count(together) < FEW_UNITS:
            together = blocks[0].units
        self.structure.draws.append(together)
        shared = [k for block in blocks for k in block.inputs]
        self.found(DesignKind.GROUPED, self._settings_note(Kind.SHARED_VALUES, shared, together))

    def _is_level_of_finer_input(self, k: int, linked: list[int]) -> bool:
        """Such as a flag that was drawn with each scenario. Its own few values are no units."""
        n_values = count(self.codes[k])
        finer = (self.codes[j] for j in linked if count(self.codes[j]) > 2 * n_values)
        return n_values < FEW_UNITS and any(is_constant_within(self.codes[k], f) for f in finer)

    def _add_block(self, inputs: list[int], units: Numbers) -> None:
        self._check_drift(inputs)
        self.structure.draws.append(units)
        if count(units) < len(self.rows):
            # A label that names the units matters if the units differ at all.
            names = [
                k
                for k in inputs
                if not self.columns[k].ordered and 2 * count(self.codes[k]) > count(units)
            ]
            one_group = np.zeros_like(self.rows)
            self.structure.comparisons += [Comparison(k, self.rows, one_group) for k in names]
            inputs = _without(inputs, names)
        if inputs:
            self.structure.blocks.append(Block(inputs, units))
        if count(units) < FEW_UNITS and len(inputs) > 1:
            self.structure.findings.append(
                self._settings_note(Kind.TOO_FEW_SETTINGS, inputs, units)
            )

    def _check_drift(self, inputs: list[int], has_cycles: bool = False) -> None:
        ordered = [k for k in inputs if self.columns[k].ordered]
        if drifts(self.codes[ordered], self.sorted_by_output, has_cycles):
            self.found(DesignKind.CHAIN)

    def _constant_within(self, inputs: list[int], units: Numbers) -> list[int]:
        return [k for k in inputs if is_constant_within(self.codes[k], units)]

    def _settings_note(self, kind: Kind, inputs: list[int], units: Numbers) -> Note:
        names: list[Hashable] = [self.columns[k].name for k in sorted(inputs)]
        return Note(kind, tuple(names), amounts={"units": count(units)})


def _crossed_sides(table: Numbers, links: Mask) -> list[list[int]]:
    """Sets of inputs whose settings each meet nearly all settings of the others; or none."""
    everything, n = list(range(len(table))), table.shape[1]
    if 2 * count(table) > n / _FULL:  # an input with so many values is crossed with nothing
        return []
    parts, sides = components(len(table), *np.nonzero(links)), []
    for part in range(count(parts)):
        side = np.flatnonzero(parts == part).tolist()
        rest = _without(everything, side)
        if rest and n > _FULL * count(settings_of(table[side])) * count(settings_of(table[rest])):
            sides.append(side)
    if sides and (rest := _without(everything, [k for side in sides for k in side])):
        sides.append(rest)
    return sides


def _families(table: Numbers, matches: list[Numbers]) -> Numbers:
    """Settings that stem from one draw: by the values they share, or else by single changes."""
    d, n = table.shape
    largest = 2 * (d + 1)  # a family of Saltelli's design with second order
    # An input with a value for each family tells them apart.
    if varied := [labels(row) for row in table if count(row) * largest > n]:
        families = joined([*varied, *matches])
        if np.bincount(families).max() <= largest:
            return families
    return joined(matches)


def _sizes_note(kind: Kind, units: Numbers) -> Note:
    sizes = np.bincount(units)
    amounts = {"units": len(sizes), "smallest": int(sizes.min()), "largest": int(sizes.max())}
    return Note(kind, amounts=amounts)


def _without(inputs: list[int], unwanted: list[int]) -> list[int]:
    return sorted(set(inputs) - set(unwanted))
